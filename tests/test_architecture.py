"""Imports run one way, and the core knows no plugin."""

import ast
import inspect
import re
import subprocess
import sys
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

import rolling_stock
from rolling_stock import plugin_api, stats
from rolling_stock.plugin_api.registry import load_registry
from support.catalogues import ROOT

# Each place imports only from itself and those before it. Places on one line stand side by side.
PLACES = [
    "language",
    "domain",
    "stats",
    "intake.staging",
    "intake.text",
    "intake.files",
    "intake.mapping",
    "intake.shape",
    "intake.columns",
    "intake.values",
    "intake.identity",
    "intake.checks",
    "intake.forms",
    "store",
    "analysis",
    "plugin_api",
    "simulation",
    "report.render",
    "report.sections",
    "report.composition report.model_runs report.cards report.indicator_json",
    "importing",
    "orchestrator",
    "runs",
    "app",
    "cli api",
    "__init__ __main__",
]
CORE = sorted((ROOT / "rolling_stock").rglob("*.py"))
PLUGINS = sorted((ROOT / "plugins").rglob("*.py"))


def imports(file):
    """Those inside functions, and those for types alone, count too."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def import_graph(root):
    """Each file of the packages in `root`, with those of them that it imports."""
    files = {
        ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): file
        for file in root.glob("rolling_stock*/**/*.py")
    }

    def home(name):
        return files.get(name) or files.get(name.rpartition(".")[0])

    return {file: set(filter(None, map(home, imports(file)))) for file in files.values()}


def circle(graph):
    try:
        TopologicalSorter(graph).prepare()
    except CycleError as error:
        return [file.name for file in error.args[1]]
    return None


def neighbours(graph):
    """The same imports between what stands side by side in a folder, with each folder taken whole."""
    between = defaultdict(set)
    for file, used_files in graph.items():
        for used in used_files - {file}:
            depth = next(n for n, (a, b) in enumerate(zip(file.parts, used.parts, strict=False), 1) if a != b)
            between[Path(*file.parts[:depth])].add(Path(*used.parts[:depth]))
    return between


def rank(file):
    name = ".".join(file.relative_to(ROOT / "rolling_stock").with_suffix("").parts)
    fitting = (
        n for n, places in enumerate(PLACES) for one in places.split() if f"{name}.".startswith(f"{one}.")
    )
    return next(fitting, None)


def test_every_file_has_a_place():
    # A folder of folders keeps an `__init__.py` that only says what it is for.
    assert [file for file in CORE if rank(file) is None and list(imports(file))] == []


def test_each_place_imports_only_earlier_ones():
    graph = import_graph(ROOT)
    assert sum(map(len, graph.values())) > len(CORE)
    assert [(file, used) for file in graph for used in graph[file] if rank(used) > rank(file)] == []
    assert [file for file in CORE for name in imports(file) if name.startswith("rolling_stock_plugins")] == []


@pytest.mark.parametrize("root", [ROOT, ROOT / "plugins"], ids=["core", "plugins"])
def test_no_files_or_folders_import_each_other_in_a_circle(root):
    assert circle(neighbours(import_graph(root))) is None


@pytest.mark.parametrize(
    ("imported", "found"),
    [
        ({"a": "b", "b": "c", "c": "a"}, {"a.py", "b.py", "c.py"}),
        ({"one/a": "two.b", "two/b": "", "two/c": "one.d", "one/d": ""}, {"one", "two"}),
        ({"top": "runs.a", "runs/a": "", "runs/b": "top"}, {"top.py", "runs"}),
        ({"top": "runs.a", "runs/a": "", "runs/b": "runs.a"}, set()),
    ],
)
def test_a_circle_is_found_between_folders_and_through_a_function(tmp_path, imported, found):
    for name, used in imported.items():
        file = tmp_path / "rolling_stock" / f"{name}.py"
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(f"def late():\n    import rolling_stock.{used}" if used else "")
    assert set(circle(neighbours(import_graph(tmp_path))) or ()) == found


def test_the_analysis_and_the_report_know_nothing_of_reading_files():
    later = [file for file in CORE if file.relative_to(ROOT).parts[1] in ("analysis", "report")]
    reaching = [file for file in later for name in imports(file) if name.startswith("rolling_stock.intake")]
    assert later and reaching == []


def test_sections_know_no_file_format():
    sections = [file for file in CORE if file.parent.name == "sections"]
    used = {name.split(".")[0] for file in sections for name in imports(file)}
    assert sections and not used & {"jinja2", "matplotlib", "xlsxwriter", "json"}


def test_every_model_has_the_same_files_for_the_same_jobs():
    jobs = {"params", "calculation", "page", "estimation", "section"}
    folders = [Path(inspect.getfile(type(model))).parent for model in load_registry().models.values()]
    assert folders and [one for one in folders if not jobs <= {file.stem for file in one.glob("*.py")}] == []


def test_stats_knows_nothing_of_databases_or_pages():
    names = {name.split(".")[0] for file in CORE if "stats" in file.parts[-3:] for name in imports(file)}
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


def test_reading_a_log_loads_no_numerical_library(cases):
    script = (
        f"import sys, rolling_stock; rolling_stock.ingest({str(cases / 'depot' / 'log.csv')!r});"
        "sys.exit(str({'numpy', 'pandas', 'scipy', 'matplotlib'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr == "set()\n"
