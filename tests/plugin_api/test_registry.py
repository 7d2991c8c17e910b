import pytest

from rolling_stock.plugin_api import InputError
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.scaffold import write_model

SERIES = 'name = "{name}"\nsource = "invented"\n{more}\n[kinds.A]\nclass = "planned"\n'


def folder_with(tmp_path, files):
    folder = tmp_path / "plugins"
    folder.mkdir()
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


@pytest.mark.parametrize(
    ("series", "kind", "name", "code", "kind_class"),
    [
        ("чмэ3", "ТР-1", "ChME3", "PR-1", "planned"),
        ("ЧME3", "TO-З", "ChME3", "TO-3", "planned"),
        ("2ТЭ10М", "пр 1", "TE10", "TR-1", "planned"),
        ("2М62", "СР", "M62", "SR", "planned"),
        ("вагон", "ТР-1", "wagon", "TOV-1", "unplanned"),
    ],
)
def test_the_usual_spellings_are_known(series, kind, name, code, kind_class):
    found = load_registry().catalog.find(series)
    assert (found.name, found.find_kind(kind), found.kinds[code].kind_class) == (name, code, kind_class)


def test_the_built_in_plugins_all_load():
    registry = load_registry()
    assert not registry.failures
    assert [name for name, one in registry.catalog.items() if one.strategies] == [
        "ChME3",
        "M62",
        "TE10",
        "wagon",
    ]


@pytest.mark.parametrize(
    ("code", "said"),
    [
        ("raise RuntimeError('boom')", "boom"),
        ("import sys; sys.exit(3)", "SystemExit"),
        ("def broken(", "SyntaxError"),
        ("@hookimpl\ndef register_model(): return []", "register_model"),
        ("@hookimpl\ndef register_models(): return [1]", "instances of Model"),
        ("@hookimpl\ndef register_readers(): return [1]", "instances of Reader"),
        ("@hookimpl\ndef register_series(): return 1 / 0", "ZeroDivisionError"),
    ],
)
def test_a_broken_plugin_is_named_and_the_rest_load(tmp_path, code, said):
    files = {
        "bad.py": f"from rolling_stock.plugin_api import hookimpl\n{code}",
        "good.toml": SERIES.format(name="X1", more=""),
    }
    registry = load_registry([folder_with(tmp_path, files)])
    [failure] = registry.failures
    assert failure.name == "bad"
    assert said in str(failure.message)
    assert "X1" in registry.catalog
    assert "ktu-schedule" in registry.models


def test_a_taken_name_names_both_files(tmp_path):
    registry = load_registry([folder_with(tmp_path, {"mine.toml": SERIES.format(name="ЧМЭ3", more="")})])
    [failure] = registry.failures
    assert all(word in str(failure.message) for word in ("mine.toml", '"name"', "ChME3.toml"))


def test_a_depot_can_replace_built_in_norms(tmp_path):
    folder = folder_with(tmp_path, {"mine.toml": SERIES.format(name="M62", more="replaces = true")})
    registry = load_registry([folder, folder / ".." / "plugins"])
    assert not registry.failures
    assert list(registry.catalog["M62"].kinds) == ["A"]


def test_a_missing_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="nowhere"):
        load_registry([tmp_path / "nowhere"])


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("position = 'last'", "whole number"),
        ("options = dict", "Parameters"),
        ("name = 'ktu-schedule'", "taken"),
    ],
)
def test_a_malformed_model_is_refused_and_prints_nothing_into_the_json(tmp_path, capsys, line, said):
    file = write_model("mine", tmp_path / "plugins")
    code = file.read_text(encoding="utf-8").replace("options = Options", line)
    file.write_text(code + "print('loaded')", encoding="utf-8")
    [failure] = load_registry([file.parent]).failures
    assert said in str(failure.message)
    assert capsys.readouterr().out == ""
