"""What the app hands out for Excel is read back, and what it shows names no flag or key."""

import errno
import re
from pathlib import Path

import openpyxl
import pytest
from xlsxwriter import Workbook

from rolling_stock.language.catalogues import load_language
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.export import export_workbook
from rolling_stock.simulation import simulate
from support.commands import run
from support.logs import HEADER, column, contents, load, write


def saved(what, code):
    Path(f"{what}.xlsx").write_bytes(export_workbook(what, load_language(code).plain))
    return Path(f"{what}.xlsx")


@pytest.mark.parametrize("code", ["uk", "en"])
def test_the_log_and_the_register_come_back_as_they_were(code):
    depot = simulate(20, 2, 1, Path("simulated"), load_registry().catalog, language="uk", detailed=True)
    odd = [
        "unit,series,kind,start,end,km_since_repair,engine_hours,repairer,id,note",
        "9,ChME3,waiting,2025-03-01,unknown,40,7,цех,Н-1,=1+1",
        "8,ChME3,planned,2025-03-01 08:00,2025-03-01 09:00,40,7,цех,Н-2,",
    ]
    last = write(
        "last.csv", "unit,series,in_service,last PR-3,km since PR-3", "9,ChME3,2001-02-03,2020-04-05,600"
    )
    load(depot.log, write("odd.csv", *odd), fleet=depot.fleet)
    load(fleet=last)
    load(saved("log", code), fleet=saved("register", code), db="back.duckdb")
    for back, first in zip(contents("back.duckdb")[:2], contents()[:2], strict=True):
        assert [one for one in back if one not in first] == [one for one in first if one not in back] == []


@pytest.mark.parametrize("code", ["uk", "en"])
def test_rows_set_aside_are_mended_in_a_workbook(code):
    sound = [f"110{n},ЧМЕ3,НР,0{n}.03.2025 08:00,0{n}.03.2025 12:00" for n in (1, 2, 3)]
    load(write("log.csv", HEADER, *sound, "1104,ЧМЕ3,НР,14.03.2025 08:00,04.03.2025 12:00"))
    book = openpyxl.load_workbook(saved("set-aside", code))
    *cells, problem = book.active[2]
    assert "14.03.2025 08:00" in problem.value
    cells[-1].value = "14.03.2025 12:00"
    book.save("mended.xlsx")
    assert load(Path("mended.xlsx")).warnings == [] and len(column("unit")) == 4 and contents()[2] == []


def test_a_full_disk_under_xlsxwriter_is_said_so(monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Workbook, "_store_workbook", full)
    load(write("log.csv", HEADER, "1,ЧМЕ3,НР,01.03.2025 08:00,01.03.2025 12:00"))
    result = run("report", "--xlsx", "tables.xlsx")
    assert result.exit_code == 2 and "disk is full" in result.stderr


def test_only_the_methods_of_a_report_name_flags_and_keys():
    rows = [
        f"110{day % 5},ЧМЕ3,НР,{day:02d}.0{month}.2025 08:00," for month in (1, 3) for day in range(1, 29)
    ]
    write("log.csv", HEADER, *rows, ",ЧМЕ3,НР,05.03.2025 09:00,", "1101,ЧМЕ3,Мийка,06.03.2025 09:00,")
    assert "[coverage]" in run("report", "log.csv", "--lang", "uk").stderr
    page = Path("report-2025-03.html").read_text("utf-8").split('id="methods"')[0]
    words = re.sub(r"(?s)<(style|script|svg).*?</\1>|<[^>]*>", " ", page)
    assert re.findall(r"--\w+|\[\w[\w.-]*\]|\w+_\w+|\w+\.toml", words) == []
