"""Whatever a release offered is still there, and what was written for it still runs."""

import json
import os
import shutil
from pathlib import Path

import pytest

from released import surface
from support.commands import run

RELEASES = sorted(Path(__file__).parent.glob("*/surface.json"))
every_release = pytest.mark.parametrize("release", RELEASES, ids=lambda file: file.parent.name)


def recorded(release, part):
    return json.loads(release.read_text(encoding="utf-8"))[part]


def lost(then, now):
    """What is gone, and what has become required."""
    missing = [
        (name, item)
        for name, items in then.items()
        for item in items
        if not {item, item.removesuffix(" required")} & set(now.get(name, ()))
    ]
    demanded = [
        (name, item)
        for name, items in then.items()
        for item in now.get(name, ())
        if item.endswith(" required") and item not in items and _has_parent(item, items)
    ]
    return missing + demanded


def _has_parent(key, keys):
    """A required key inside a table that is itself new asks nothing of old files."""
    parent = key.split()[0].rpartition(".")[0]
    return not parent or parent in {one.split()[0] for one in keys}


def still_callable(then, now):
    def positional(parameters):
        return [one.split()[0] for one in parameters if " positional" in one]

    def named(parameters):
        return {one.split()[0]: one.split(maxsplit=2)[2] for one in parameters}

    old, new = named(then), named(now)
    return (
        positional(now)[: len(positional(then))] == positional(then)
        and all(name in new and default in ("required", new[name]) for name, default in old.items())
        and all(name in old for name, default in new.items() if default == "required")
    )


@pytest.fixture(scope="module")
def depot(tmp_path_factory):
    """The released depot's folder after its report, and the keys of all that was written."""
    folder, before = shutil.copytree(surface.DEPOT, tmp_path_factory.mktemp("released") / "depot"), Path.cwd()
    os.chdir(folder)
    try:
        return folder, surface.outputs()
    finally:
        os.chdir(before)


@every_release
@pytest.mark.parametrize("part", [surface.commands, surface.file_keys])
def test_flags_and_the_keys_of_files_stay(release, part):
    assert lost(recorded(release, part.__name__), part()) == []


@every_release
def test_python_names_and_their_signatures_stay(release):
    then, now = recorded(release, "python_names"), surface.python_names()
    assert [name for name in then if name not in now] == []
    assert [name for name, old in then.items() if old and not still_callable(old, now[name] or [])] == []


@every_release
def test_json_keys_and_the_columns_of_tables_stay(release, depot):
    then, now = recorded(release, "outputs"), depot[1]
    assert lost(then, now) == []
    for export in ("export", "export --register"):
        assert now[export][: len(then[export])] == then[export]


def test_a_model_a_catalogue_and_a_template_of_the_first_release_make_their_page(depot):
    page = (depot[0] / "report-2025-12.html").read_text(encoding="utf-8")
    blocks = ["[title]", "[head]", "[header]", "[summary] Головне за місяць", "[content]", "[footer] 0,5 uk"]
    assert [text for text in [*blocks, "Перепис таблиць", "Count the tables."] if text not in page] == []


def test_a_model_of_the_second_release_has_its_calendar_and_its_part_of_a_card(depot):
    page = (depot[0] / "report-2025-12.html").read_text(encoding="utf-8")
    assert [text for text in ("Survey of tables", "Surveyed days", "Surveyed unit") if text not in page] == []


@pytest.mark.parametrize(
    "name",
    ["base.html", "blocks.html", "model.html", "report.html", "style.css", "summary.html", "tables.js"],
)
def test_a_template_can_replace_the_built_in_one_of_its_name(name, cases):
    Path("ours").mkdir()
    Path("rolling-stock.toml").write_text('templates_dirs = ["ours"]')
    macro = "{% macro blocks(section) %}[ours]{% endmacro %}"
    Path("ours", name).write_text(macro if name == "blocks.html" else "[ours]")
    in_report = name in ("report.html", "summary.html", "blocks.html")
    command = ["report", cases / "depot" / "log.csv"] if in_report else ["model", "lifecycle-stages"]
    run(*command, "--out", "page.html")
    assert "[ours]" in Path("page.html").read_text(encoding="utf-8")


def test_a_series_and_a_reader_of_the_first_release_work():
    plugins = ["--plugins-dir", surface.DEPOT / "plugins"]
    Path("log.tilde").write_text(
        "unit~series~kind~start~end\n101~ВЛ60К~ТО3~2025-03-01 08:00~2025-03-01 20:00\n", encoding="utf-8"
    )
    data = json.loads(run("report", "log.tilde", *plugins, "--json", "-").stdout)
    assert data["indicators"]["by_series"]["VL60"]["planned_hours"] == 12
    Path("params.toml").write_text('series = "VL60"\nyears = 1\ndaily_km = 100')
    result = run("model", "ktu-schedule", "--params", "params.toml", *plugins, "--json", "-")
    # Eleven visits of 12 h, one every 730 h, and the twelfth at the year's very end.
    assert json.loads(result.stdout)["result"]["ktu"] == pytest.approx(1 - 12 * 12 / 8760)


def test_exit_codes_stay(cases):
    log, doubtful = cases / "depot" / "log.csv", cases / "depot" / "problems" / "three-bad-rows.csv"
    Path("broken").mkdir()
    Path("broken", "plugin.py").write_text("raise RuntimeError")
    assert run("ingest", log, "--strict").exit_code == 0
    assert run("ingest", doubtful, "--db", "warned.duckdb").exit_code == 0
    assert run("ingest", doubtful, "--db", "strict.duckdb", "--strict").exit_code == 1
    assert run("plugins", "--plugins-dir", "broken").exit_code == 1
    assert run("ingest", "absent.csv").exit_code == 2
    assert run("report", "--no-such-flag").exit_code == 2


@pytest.mark.parametrize(
    ("now", "works"),
    [
        (["a positional_or_keyword required", "b keyword_only 1", "c keyword_only None"], True),
        (["a positional_or_keyword 0", "b positional_or_keyword 1"], True),
        (["a positional_or_keyword required"], False),
        (["a keyword_only required", "b keyword_only 1"], False),
        (["a positional_or_keyword required", "b keyword_only 2"], False),
        (["a positional_or_keyword required", "b keyword_only 1", "c keyword_only required"], False),
    ],
)
def test_a_changed_signature_is_noticed(now, works):
    assert still_callable(["a positional_or_keyword required", "b keyword_only 1"], now) == works


def test_a_lost_or_newly_required_key_is_noticed():
    then = {"file": ["a required", "b", "b.c"]}
    assert lost(then, {"file": ["a", "b", "b.c", "d", "d.e required"]}) == []
    assert lost(then, {"file": ["a required", "b", "b.f required"]}) == [
        ("file", "b.c"),
        ("file", "b.f required"),
    ]
