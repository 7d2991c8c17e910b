"""One ZIP holds the whole depot, and restoring it leaves the old depot or the new."""

import gzip
import json
import os
import random
import shutil
from pathlib import Path
from zipfile import ZipFile

import duckdb
import pytest

import rolling_stock
from rolling_stock.runs.backups.saving import AUTOMATIC_KEPT, backups, save_automatically, save_before_upgrade
from rolling_stock.runs.open_depot import swapping
from rolling_stock.runs.open_depot.settings import load_settings
from support.catalogues import ROOT
from support.commands import run
from support.logs import HEADER, write

SERIES = 'name = "Ел9"\nsource = "ours"\n[kinds.X]\nclass = "planned"'


def depot(unit="1101", plugins="plugins"):
    Path(plugins).mkdir(exist_ok=True)
    write(Path(plugins, f"own-{unit}.toml"), SERIES)
    write("mapping.toml", '[values.kind]\n"Р" = "unplanned"')
    settings = f"depot_name = '{unit}' # ours\nmapping = 'mapping.toml'\nplugins_dirs = ['{plugins}']"
    write("rolling-stock.toml", settings)
    rolling_stock.ingest(write("log.csv", HEADER, f"{unit},Ел9,Р,2025-03-04 08:00,2025-03-04 18:00"))


def files(folder=Path()):
    kept = (
        one
        for one in folder.rglob("*")
        if one.is_file() and "backups" not in one.parts and one.suffix != ".csv"
    )
    return {one.relative_to(folder): one.read_bytes() for one in kept}


@pytest.fixture
def backup(tmp_path, monkeypatch):
    """Of the depot in `old`. The test goes on in an empty folder."""
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "old")
    depot()
    Path("reports").mkdir()
    write("reports/report-2025-03.html", "signed")
    assert run("backup", "--out", tmp_path / "b.zip").exit_code == 0
    monkeypatch.chdir(tmp_path / "new")
    return tmp_path / "b.zip"


def changed(backup, members):
    with ZipFile(backup) as old, ZipFile(new := backup.with_name("changed.zip"), "w") as archive:
        for name, data in ({one: old.read(one) for one in old.namelist()} | members).items():
            if data is not None:
                archive.writestr(name, data)
    return new


def test_the_same_report_on_another_computer_though_a_series_lay_outside(tmp_path, monkeypatch):
    for name in ("old", "new"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "old")
    depot(plugins=tmp_path / "series")
    first = rolling_stock.make_report().page.read_bytes()
    run("backup")
    [saved] = backups()
    shutil.rmtree(tmp_path / "series")
    monkeypatch.chdir(tmp_path / "new")
    assert run("restore", tmp_path / "old" / saved.path).exit_code == 0
    assert Path("report-2025-03.html").read_bytes() == first == rolling_stock.make_report().page.read_bytes()
    assert "# ours" in Path("rolling-stock.toml").read_text("utf-8")


def test_what_was_there_is_kept_aside_and_later_reports_stay(backup):
    depot("2202")
    before = files()
    Path("reports").mkdir()
    write("reports/report-2025-04.html", "later")
    assert run("restore", backup).exit_code == 0
    assert files() == files(backup.parent / "old") | {Path("reports/report-2025-04.html"): b"later\n"}
    [aside] = Path("backups").iterdir()
    assert {one.relative_to(aside): one.read_bytes() for one in aside.rglob("*.*")} == before


@pytest.mark.parametrize("moves", range(10))
def test_stopped_after_any_move_it_is_the_new_depot_when_next_opened(backup, monkeypatch, moves):
    depot("2202")
    left = iter(range(moves))

    def stopping(source, target):
        if next(left, None) is None:
            raise KeyboardInterrupt
        source.replace(target)

    with monkeypatch.context() as patch:
        patch.setattr(swapping, "put_in_place", stopping)
        run("restore", backup)
    assert load_settings().depot_name == "1101" and files() == files(backup.parent / "old")


@pytest.mark.parametrize(
    ("members", "words"),
    [
        ({"../escaped.txt": b""}, "outside"),
        ({"C:/escaped.txt": b""}, "outside"),
        ({"files\\..\\..\\escaped.txt": b""}, "outside"),
        ({"files/Nul .csv": b""}, "outside"),
        ({".restoring/plan.json": b""}, "outside"),
        ({"rolling-stock.toml": b'plugins_dirs = [".."]'}, "outside"),
        ({"rolling-stock.toml": b'db = "/elsewhere.duckdb"'}, "outside"),
        ({"mapping.toml": None}, "lacks mapping.toml"),
        ({"depot.duckdb": b"nothing"}, "store in it is damaged"),
        ({"rolling-stock-backup.json": None}, "no backup"),
        ({"rolling-stock-backup.json": json.dumps({"format": 99})}, "newer version"),
        ({"plugins/own.py": b"print(1)"}, "holds code"),
        ({"rolling-stock.toml": b'templates_dirs = ["t"]', "t/report.html": b""}, "holds code"),
    ],
)
def test_a_bad_archive_changes_nothing(backup, members, words):
    depot("2202")
    before, result = files(), run("restore", changed(backup, members))
    assert (result.exit_code, files()) == (2, before) and words in result.stderr
    assert not list(backup.parent.glob("escaped*"))


def test_code_is_restored_once_the_user_agrees(backup):
    assert run("restore", changed(backup, {"plugins/own.py": b""}), input="yes\n").exit_code == 0
    assert Path("plugins/own.py").exists()


def test_a_spoilt_archive_is_refused_or_restored_whole(backup):
    data, chance = backup.read_bytes(), random.Random(1)
    for _ in range(40):
        at = chance.choice([chance.randrange(len(data)), len(data) - 1 - chance.randrange(400)])
        backup.write_bytes(data[:at] + bytes([data[at] ^ 1 << chance.randrange(8)]) + data[at + 1 :])
        assert run("restore", backup).exit_code in (0, 2) and files() in ({}, files(backup.parent / "old"))


def test_a_damaged_store_is_not_saved():
    depot()
    data = bytearray(Path("depot.duckdb").read_bytes())
    for at in range(12288 + 100, len(data), 2**18):
        data[at] ^= 255
    Path("depot.duckdb").write_bytes(data)
    result = run("backup")
    assert (result.exit_code, backups()) == (2, []) and "damaged" in result.stderr


def test_a_store_in_use_is_not_replaced(backup):
    depot("2202")
    with duckdb.connect("depot.duckdb"):
        assert run("restore", backup).exit_code == 2
    assert load_settings().depot_name == "2202"


def test_an_earlier_releases_backup_replaces_the_store_alone_and_is_saved_before_its_upgrade():
    depot()
    old = Path("old.duckdb")
    old.write_bytes(gzip.decompress((ROOT / "tests/released/6af0d6a/store/depot.duckdb.gz").read_bytes()))
    assert run("restore", old).exit_code == 0 and load_settings().depot_name == "1101"
    save_before_upgrade()
    with ZipFile(backups()[0].path) as archive:
        assert archive.read("depot.duckdb") == old.read_bytes() != Path("depot.duckdb").read_bytes()


def test_only_the_programs_own_backups_are_thinned():
    depot()
    run("backup")
    for _ in range(AUTOMATIC_KEPT + 2):
        save_automatically()
    assert sorted(one.is_automatic for one in backups()) == [False, *[True] * AUTOMATIC_KEPT]


def test_a_file_that_an_antivirus_holds_for_a_moment(monkeypatch):
    real, held = os.replace, set()

    def replace(source, target):
        if target not in held:
            held.add(target)
            raise PermissionError(13, "held")
        real(source, target)

    monkeypatch.setattr(os, "replace", replace)
    depot()
    assert "1101" in run("export").stdout and held


def test_two_reports_of_one_name_both_stay_however_often_it_is_restored(backup):
    Path("reports").mkdir()
    write("reports/report-2025-03.html", "ours")
    for _ in range(2):
        run("restore", backup)
    pages = {one.name: one.read_text() for one in Path("reports").iterdir()}
    assert pages == {"report-2025-03.html": "ours\n", "report-2025-03-2.html": "signed\n"}
