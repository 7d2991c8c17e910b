"""What every registered model owes the report."""

import dataclasses
import re
from datetime import datetime
from pathlib import Path

import pytest

from rolling_stock.domain.validation import validated
from rolling_stock.language.catalogues import catalogue_folders, load_language
from rolling_stock.plugin_api import Figure, Finding, InputError, NoData, Table
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.render.json_output import plain
from rolling_stock.report.render.page import model_page
from support.analysis_builder import analyse

pytestmark = pytest.mark.parametrize("name", load_registry().models)

START = datetime(2025, 3, 3)
THIN_LOGS = [
    [{"start": START, "timed": False}],
    [{"series": "ChME3", "start": START}],
    [{"series": "wagon", "kind": "DR", "kind_class": "planned", "start": START, "finish": START}],
    [
        {
            "series": "M62",
            "kind_class": "storage",
            "start": datetime(2025, 3, 1),
            "finish": datetime(2025, 5, 1),
        }
    ],
]


@pytest.fixture(scope="module")
def thin_analyses(catalog):
    return [analyse("2025-03", records, catalog=catalog) for records in THIN_LOGS]


def check(model, outcome):
    language = load_language("uk", catalogue_folders([model]))
    assert dataclasses.is_dataclass(outcome.result)
    assert plain(outcome.result, language)
    assert outcome.blocks
    assert language.say(model.title) in model_page(model.title, outcome.blocks, language)
    for block in outcome.blocks:
        if isinstance(block, Figure):
            assert block.origin, block.label
        if isinstance(block, Table):
            assert all(len(row) == len(block.columns) for row in block.rows), block.title
        if isinstance(block, Finding) and block.level == "action":
            assert (block.hours_at_stake or block.money_at_stake or 0) >= 0, block.text


def test_the_defaults_make_a_worked_example(name, registry):
    model = registry.models[name]
    check(model, model.calculate(model.params(), registry.catalog))


def test_it_runs_on_a_simulated_depot(name, registry, outcomes):
    check(registry.models[name], outcomes[name])


def test_a_thin_log_gives_a_result_or_says_what_it_lacks(name, registry, thin_analyses):
    model = registry.models[name]
    for analysis in thin_analyses:
        try:
            check(model, model.estimate(analysis, model.options()))
        except NoData as lack:
            assert len(str(lack.reason)) > 20


def test_unknown_keys_are_refused(name, registry):
    model = registry.models[name]
    for schema in (model.params, model.options, model.series_table):
        with pytest.raises(InputError, match="no_such_key"):
            validated(schema, {"no_such_key": 1}, "file.toml")


def test_the_docs_name_every_parameter(name, registry):
    model = registry.models[name]
    pages = (file.read_text(encoding="utf-8") for file in (Path(__file__).parents[2] / "docs").rglob("*.md"))
    page = "".join(text for text in pages if re.search(f"^#+ .*{name}", text, re.MULTILINE))
    assert [key for key in (*model.params.model_fields, *model.options.model_fields) if key not in page] == []
