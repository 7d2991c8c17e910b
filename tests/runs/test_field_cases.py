"""Trouble of the kinds seen in real logs, on invented data. Each case runs its steps in a copy of its folder."""

import json
import shutil
from pathlib import Path

import pytest

from support.commands import run
from support.logs import read_csv

CASES = [
    case | {"folder": listing.parent / case["id"]}
    for listing in sorted((Path(__file__).parents[1] / "cases").glob("*/cases.json"))
    for case in json.loads(listing.read_text(encoding="utf-8"))
]


def value_at(data, path):
    for key in path.split("/"):
        items = {str(index): item for index, item in enumerate(data)} if isinstance(data, list) else data
        data = (items or {}).get(key)
    return data


def holds(found, wanted):
    if not isinstance(wanted, dict):
        return found == (pytest.approx(wanted, rel=1e-4) if type(wanted) in (int, float) else wanted)
    if "between" in wanted:
        return found is not None and wanted["between"][0] <= found <= wanted["between"][1]
    if "one_of" in wanted or "none_of" in wanted:
        return found in wanted["one_of"] if "one_of" in wanted else found not in wanted["none_of"]
    if "each" in wanted:
        return bool(found) and all(holds(item, wanted["each"]) for item in found)
    if "has" in wanted:
        return any(holds(item, wanted["has"]) for item in found or ())
    return isinstance(found, dict) and all(holds(found.get(key), value) for key, value in wanted.items())


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['group']}-{case['id']}")
def test_field_case(case):
    shutil.copytree(case["folder"], ".", dirs_exist_ok=True)
    *earlier, last = case["steps"]
    for step in earlier:
        assert run(*step).exit_code == 0
    result = run(*last, *["--json", "-"] * ("expect" in case), *["--strict"] * ("warns" in case))
    assert [word for word in case.get("says", ()) if word not in result.output] == []
    if case.get("must_refuse") or (case.get("may_refuse") and result.exit_code == 2):
        assert result.exit_code == 2
        return
    assert result.exit_code == case.get("warns", 0), result.stderr
    if "may_warn" in case and all(word in result.stderr for word in case["may_warn"]):
        assert "Warning" in result.stderr
        return
    for path, wanted in case.get("expect", {}).items():
        found = value_at(json.loads(result.stdout), path)
        assert holds(found, wanted), f"{path} is {found}, not {wanted}"
    if "records" in case:
        assert len(read_csv(run("export").stdout)) == case["records"]
