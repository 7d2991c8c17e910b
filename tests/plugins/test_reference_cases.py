import json
from pathlib import Path

import pytest

from rolling_stock.runs.model import run_model

CASES = json.loads((Path(__file__).parents[1] / "cases" / "models.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['model']}-{case['source']}")
def test_the_published_and_computed_values_hold(case):
    result = run_model(case["model"], case["params"])
    for key, expected in case["expect"].items():
        assert result[key] == pytest.approx(expected, abs=case["tolerance"])
