"""Each broken or missing file has a way out, and settings are saved without harm."""

import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Language
from rolling_stock.runs.edit.series import save_series, series_form
from rolling_stock.runs.edit.settings import mark_month, save_settings, settings_form
from rolling_stock.runs.edit.toml_files import edited, leaves
from rolling_stock.runs.open_depot.folder import default_folder
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.troubles import do_without, file_trouble, go_back
from support.commands import run
from support.logs import HEADER, write

FILES = {
    "rolling-stock.toml": 'mapping = "mapping.toml"\nplugins_dirs = ["plugins"]',
    "mapping.toml": 'date_order = "day-first"',
    "plugins/own.toml": 'name = "Own"\nsource = "ours"\n[kinds]',
}
HARMS = {
    "deleted": Path.unlink,
    "garbled": lambda path: path.write_text("= ["),
    "mistyped": lambda path: path.write_text("nonsense = 1"),
}


@pytest.mark.parametrize("way_out", [go_back, do_without])
@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("name", FILES)
def test_each_file_has_two_ways_out(name, harm, way_out):
    Path("plugins").mkdir()
    for one, text in FILES.items():
        write(one, text)
    assert file_trouble() is None
    HARMS[harm](Path(name))
    trouble = file_trouble()
    assert trouble.path == Path(name) and Path(name).name in str(trouble.cause)
    way_out(trouble)
    assert file_trouble() is None and len(list(Path("backups").glob("*/*"))) == (harm != "deleted")
    assert (way_out is do_without) or Path(name).read_text() == FILES[name] + "\n"
    assert (load_settings().mapping is None) == (way_out is do_without and name == "mapping.toml")


KEYS = [
    ("language",),
    ("norms", "ktu"),
    ("norms", "mtbf"),
    ("models", "a", "x"),
    ("models", "a", "y"),
    ("models", "b", "x"),
]


@given(
    st.lists(st.sampled_from(KEYS), unique=True),
    st.dictionaries(st.sampled_from(KEYS), st.sampled_from([2, None])),
)
def test_an_edit_among_dotted_keys_moves_no_other(keys, edits):
    text = "# ours\n" + "".join(f"{'.'.join(key)} = 1\n" for key in keys)
    after = edited(text, edits)
    wanted = {key: value for key, value in (dict.fromkeys(keys, 1) | edits).items() if value}
    assert leaves(tomllib.loads(after)) == wanted and "# ours" in after


def test_holidays_are_typed_and_shown_with_the_day_first():
    save_settings({"models.maintenance-plan.holidays": ["01.01, 8.03; 13.04.2026"]})
    [entry] = [one for group in settings_form().values() for one in group if one.name.endswith("holidays")]
    assert entry.texts == ["01.01, 08.03, 13.04.2026"]


def test_marking_a_month_cuts_it_out_of_a_stated_range():
    write("rolling-stock.toml", '[coverage]\nmissing = ["2025-02..2025-04"]')
    mark_month(Month(2025, 3), "covered")
    coverage = load_settings().coverage
    assert (coverage.covered, coverage.missing) == (
        ("2025-03",),
        ("2025-02-01..2025-02-28", "2025-04-01..2025-04-30"),
    )


def test_a_new_series_takes_the_kinds_that_its_stored_rows_have():
    run("ingest", write("log.csv", HEADER, "7,Ел9,ТО-3,2025-03-04 08:00,2025-03-04 18:00"))
    typed = {
        "kinds.+1": ["ТО-3"],
        "kinds.+1.downtime_hours": ["8"],
        "strategies.standard.intervals.+1": ["20"],
    }
    save_series(series_form("Ел9", None), typed, Language())
    assert '"2025-03-24' in run("report", "--json", "-").stdout.replace("2025-04", "2025-03")


@pytest.mark.parametrize(
    ("existing", "found"), [(None, "OneDrive/Документи"), ("Documents", "Documents"), (".", ".")]
)
def test_the_depot_is_found_where_documents_were_before_they_moved(tmp_path, monkeypatch, existing, found):
    for folder in ("OneDrive/Документи/rolling-stock", "Documents"):
        (tmp_path / folder).mkdir(parents=True)
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    monkeypatch.setattr("platformdirs.user_documents_path", lambda: tmp_path / "OneDrive/Документи")
    if existing:
        (tmp_path / existing / "rolling-stock").mkdir()
        write(tmp_path / existing / "rolling-stock/depot.duckdb")
    assert default_folder() == tmp_path / found / "rolling-stock"
