from datetime import datetime

from openpyxl import load_workbook

from support.commands import run


def sheet_titled(workbook, title):
    [sheet] = [sheet for sheet in workbook if sheet["A1"].value == title]
    header, *rows = sheet.iter_rows(min_row=3, values_only=True)
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_numbers_and_dates_are_real_and_unknown_is_blank(cases):
    log, fleet = cases / "depot" / "log.csv", cases / "depot" / "fleet.csv"
    assert run("report", log, "--fleet", fleet, "--xlsx", "tables.xlsx").exit_code == 0
    workbook = load_workbook("tables.xlsx")
    march, _, january = sheet_titled(workbook, "Month by month")
    assert (march["Month"], march["MTBF, h"], march["Failures"]) == (datetime(2025, 3, 1), 825.6, 5)
    assert (january["MTBF, h"], january["95 % interval: from"]) == (None, 0)
    stays = sheet_titled(workbook, "Each unit's stays this month")
    assert {"From": datetime(2025, 3, 18, 6, 15), "To": datetime(2025, 3, 18, 12, 15)}.items() <= stays[
        -1
    ].items()


def test_tables_are_in_full_and_text_is_never_a_formula(hostile_report, hostile_texts):
    workbook = load_workbook(hostile_report / "report.xlsx")
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert set(hostile_texts) <= {
        cell.value.strip() for cell in cells if cell.data_type == "s" and cell.value
    }
    assert len(sheet_titled(workbook, "Each unit's stays this month")) == 28
