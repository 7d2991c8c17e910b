"""Imports run one way, and the core knows no plugin."""

import ast
import re
import subprocess
import sys

import pytest

import rolling_stock
from rolling_stock import plugin_api, stats
from rolling_stock.plugin_api.registry import load_registry
from support.catalogues import ROOT

# Modules directly in the package tie the stages together, and rank as "top".
STAGES = [
    "domain",
    "stats",
    "intake",
    "store",
    "analysis",
    "plugin_api",
    "simulation",
    "report",
    "top",
    "cli",
]
CORE = sorted((ROOT / "rolling_stock").rglob("*.py"))
PLUGINS = sorted((ROOT / "plugins").rglob("*.py"))


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def rank(name):
    return STAGES.index(name if name in STAGES else "top")


def test_each_stage_imports_only_earlier_ones():
    backward = [
        f"{file.relative_to(ROOT)} imports {name}"
        for file in CORE
        if file.name != "__main__.py"
        for name in imports(file)
        if name.startswith("rolling_stock_plugins")
        or (
            name.startswith("rolling_stock.")
            and rank(name.split(".")[1]) > rank(file.relative_to(ROOT).parts[1])
        )
    ]
    assert backward == []


def test_stats_knows_nothing_of_databases_or_pages():
    names = {name.split(".")[0] for file in CORE if file.parent.name == "stats" for name in imports(file)}
    assert "numpy" in names
    assert not names & {"duckdb", "jinja2", "matplotlib"}


def test_plugins_import_only_the_public_api():
    public = {f"{module.__name__}.{name}" for module in (plugin_api, stats) for name in module.__all__}
    used = {name for file in PLUGINS for name in imports(file) if name.split(".")[0] == "rolling_stock"}
    assert used and used <= public


def test_the_core_names_no_model_and_no_series():
    registry = load_registry()
    names = re.compile(
        "|".join([*registry.models, *(name for name in registry.catalog if not name.islower())])
    )
    assert [file.name for file in CORE if names.search(file.read_text(encoding="utf-8"))] == []


def test_help_loads_no_heavy_library():
    script = (
        "import sys; from rolling_stock.cli import command_line;"
        "command_line()(['--help'], standalone_mode=False);"
        "sys.exit(str({'numpy', 'pandas', 'duckdb', 'pydantic', 'babel'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == "set()\n"


@pytest.mark.parametrize("name", rolling_stock.__all__)
def test_every_public_name_loads(name):
    assert getattr(rolling_stock, name).__doc__
