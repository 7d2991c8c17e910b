"""A depot's year in a real Chromium, with no file edited by hand. The steps follow each other in one folder."""

import re
from datetime import datetime, timedelta

import pytest

from rolling_stock.language.catalogues import load_language
from rolling_stock.language.text import Message
from support import browser as pages
from support.app import Running
from support.logs import query, workbook

CODE = "uk"
HEADERS = ["Серія", "Номер тепловоза", "Вид ремонту", "Дата постановки", "Дата випуску", "Депо"]
# September has 720 hours on each of 10 units, 10 failures of 5 hours and 10 visits of 12.
SIGNED_KTU, CORRECTED_KTU = 1 - 170 / 7200, 1 - 218 / 7200


def said(template, **values):
    return load_language(CODE).say(Message(template, values))


def ktu(value):
    return said("{value:.4f}", value=value)


def month_rows(month, first_unit=1200, depot="ТЧ-1"):
    rows = []
    for number in range(20):
        start = datetime(2025, month, 1, 8) + timedelta(hours=35 * number)
        kind, hours = ("ТО-3", 12) if number % 2 else ("НР", 5)
        rows.append(["ЧМЕ3", first_unit + number // 2, kind, start, start + timedelta(hours=hours), depot])
    return rows


def corrected():
    rows = [row for month in (7, 8, 9) for row in month_rows(month)]
    rows[40][4] += timedelta(hours=24)
    rows[42][4] += timedelta(hours=24)
    return rows


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("year") / "Депо", "--lang", CODE) as running:
        yield running


@pytest.fixture(scope="module")
def page(browser, app):
    with pages.visiting(browser, app) as opened:
        yield opened


def look(page):
    """At a page that anyone can use, which names no flag or key."""
    pages.check_access(page)
    text = page.evaluate("document.querySelector('main').textContent")
    assert re.findall(r"--[a-z]+|\[[a-z][\w.-]*\]|\b[a-z]+_[a-z]+\b", text) == []
    return page.inner_text("main")


def press(page, name, **values):
    pages.press(page, said(name, **values))


def drop(page, app, name, rows):
    page.goto(app.origin)
    pages.give(page, workbook(name, {"Журнал": [HEADERS, *rows]}).resolve())
    return look(page)


def visit(page, app, path=""):
    page.goto(app.origin + path)
    return look(page)


def hours(folder):
    return query("SELECT count(*), sum(epoch(finish - start)) / 3600 FROM records", folder / "depot.duckdb")[
        0
    ]


def september_is_signed(page, app, signed):
    drop(page, app, "журнал.xlsx", [row for month in (7, 8, 9) for row in month_rows(month)])
    press(page, "Store and open the report")
    assert ktu(SIGNED_KTU) in page.inner_text("main")
    signed["bytes"] = (app.folder / "reports/report-2025-09.html").read_bytes()
    assert said("Up to date") in visit(page, app)


def its_correction_is_shown_first_and_makes_a_new_edition(page, app):
    overhaul = ["ЧМЕ3", 1209, "ПР-3", datetime(2025, 10, 30), None, "ТЧ-1"]
    change = f"{ktu(SIGNED_KTU)} → {ktu(CORRECTED_KTU)}"
    shown = drop(page, app, "журнал.xlsx", [*corrected(), *month_rows(10)[:-2], overhaul])
    assert "50 → 98" in shown and change in shown and page.locator(".changes tr").count() == 2
    press(page, "Store and open the report")
    assert visit(page, app).count(said("Out of date")) == 1
    press(page, "Write a new edition")
    assert change in page.inner_text(".caveats")
    assert said("Out of date") not in visit(page, app)


def an_older_copy_changes_nothing_and_another_depots_file_is_a_question(page, app):
    before = hours(app.folder)
    drop(page, app, "журнал.xlsx", [*month_rows(7), *month_rows(8)[:5]])
    assert page.locator(".asks").count() == 1 and page.locator(".changes").count() == 0
    press(page, "Discard these files")
    assert "ТЧ-9" in drop(page, app, "сусіди.xlsx", month_rows(10, 3300, "ТЧ-9"))
    press(page, "Store and open the report")
    assert hours(app.folder) == before
    page.get_by_label(said("Yes, count them together with the stored rows")).check()
    page.reload()
    press(page, "Store and open the report")
    assert hours(app.folder) == (before[0] + 20, before[1] + 170)


def the_wrong_file_is_undone_redone_and_undone(page, app):
    rows = hours(app.folder)[0]
    for step, change in (("Undo", -20), ("Redo", 0), ("Undo", -20)):
        before = hours(app.folder)
        visit(page, app, "/history")
        press(page, f"{step} import {{number}}", number=3)
        assert "сусіди.xlsx" in look(page) and hours(app.folder) == before
        press(page, f"Yes, {step.lower()} it")
        assert hours(app.folder)[0] == rows + change
    assert said("Out of date") in visit(page, app)  # October's last edition had the neighbours in it.


def the_end_of_an_open_repair_is_asked_for(page, app):
    before = hours(app.folder)
    assert said("When did these repairs end?") in drop(page, app, "листопад.xlsx", month_rows(11))
    page.locator("[name='end.0']").fill("03.11.2025 00:00")
    press(page, "Store and open the report")
    assert "/reports/2025-11" in page.url and hours(app.folder) == (before[0] + 20, before[1] + 170 + 96)


def a_series_is_edited_and_reset(page, app):
    visit(page, app, "/settings")
    page.locator("a[href^='/series']").click()
    downtime = page.locator("[name='kinds.TO-3.downtime_hours']")
    norm = downtime.input_value()
    downtime.fill("30")
    press(page, "Save the series")
    look(page)
    assert said("The settings or a series have changed since.") in visit(page, app)
    visit(page, app, "/series?name=ChME3")
    page.get_by_text(said("Reset this series")).click()
    press(page, "Put my figures aside")
    assert downtime.input_value() == norm != "30"
    assert said("The settings or a series have changed since.") not in visit(page, app)


def a_month_is_marked_and_a_table_of_lives_is_fitted(page, app):
    for mark, share in (("missing", said("marked missing")), ("", "100")):
        page.locator("#marked").select_option("2025-08")
        page.locator("[name=mark]").select_option(mark)
        press(page, "Mark the month")
        assert share in page.locator(".months td").nth(7).inner_text()
    visit(page, app, "/lives")
    lives = [[said("Life"), said("Failure")], *([100 * n, n % 4 > 0] for n in range(1, 13))]
    pages.give(page, workbook("ресурс.xlsx", {"a": lives}).resolve())
    assert page.locator("svg").count() > 0


def a_damaged_store_comes_back_from_the_programs_own_backup(page, app):
    before, store = hours(app.folder), app.folder / "depot.duckdb"
    store.write_bytes(store.read_bytes()[:20_000])
    assert said("The depot needs mending") in visit(page, app)
    with page.expect_navigation():
        page.locator("button[value=back]").click()
    pages.settle(page)
    assert said("Files and reports") in look(page) and hours(app.folder) == before


def a_measure_is_noted_from_the_report_and_judged_in_the_next(page, app):
    visit(page, app)
    page.locator(".editions a").first.click()
    page.locator("a[href^='/measures']").last.click()
    look(page)
    page.locator("#date").fill("2025-09-01")
    page.locator("#text").fill("<b>Нові</b> ущільнення")
    page.locator("#units").fill("1200, 1201")
    press(page, "Save the measure")
    assert "<b>Нові</b> ущільнення" in look(page) and "1201" in look(page)
    visit(page, app)
    page.get_by_role("button", name=said("Write a new edition")).first.click()
    pages.settle(page)
    assert f"«<b>Нові</b> ущільнення»: {said('too early to tell')}" in page.inner_text("#alerts")
    visit(page, app, "/measures")
    page.locator("#date").fill("2025-10-01")
    page.locator("#text").fill("Помилка")
    press(page, "Save the measure")
    page.get_by_role("button", name=said("Remove")).last.click()
    assert "ущільнення" in look(page) and "Помилка" not in look(page)


def the_year_ahead_is_drawn_up_with_a_what_if(page, app):
    visit(page, app, "/year-ahead")
    page.locator("#traffic_percent").fill("1000")
    page.locator("#month").select_option("2025-09")
    page.locator("[id='strategies.ChME3']").select_option("3")
    press(page, "Draw up the programme")
    assert said("Change in traffic, %") in page.inner_text("[role=alert]")
    assert (page.input_value("#month"), page.input_value("#traffic_percent")) == ("2025-09", "1000")
    page.locator("#traffic_percent").fill("")
    press(page, "Draw up the programme")
    assert "модернізований" in look(page) and "ТО-3" in look(page)
    assert app.ask("/reports/year-ahead/xlsx").status == 200


def the_guide_opens_with_its_pictures(page, app):
    page.goto(app.origin + "/guide")
    pages.check_access(page)
    widths = page.evaluate("[...document.images].map(one => one.naturalWidth)")
    assert len(widths) > 3 and min(widths) > 0


def the_depot_moves_to_a_new_folder_with_its_signed_report(browser, page, app, signed, tmp_path):
    visit(page, app, "/history")
    press(page, "Save a backup")
    states = visit(page, app).count(said("Up to date"))
    [backup] = app.folder.glob("backups/depot-*.zip")
    with Running(tmp_path / "Нове", "--lang", CODE) as new, pages.visiting(browser, new) as there:
        visit(there, new, "/history")
        pages.give(there, backup)
        look(there)
        press(there, "Yes, restore it")
        assert look(there).count(said("Up to date")) == states > 0
    assert hours(new.folder) == hours(app.folder)
    assert (new.folder / "reports/report-2025-09.html").read_bytes() == signed["bytes"]


def test_a_year(browser, page, app, tmp_path):
    signed = {}
    september_is_signed(page, app, signed)
    its_correction_is_shown_first_and_makes_a_new_edition(page, app)
    an_older_copy_changes_nothing_and_another_depots_file_is_a_question(page, app)
    the_wrong_file_is_undone_redone_and_undone(page, app)
    the_end_of_an_open_repair_is_asked_for(page, app)
    a_series_is_edited_and_reset(page, app)
    a_month_is_marked_and_a_table_of_lives_is_fitted(page, app)
    a_damaged_store_comes_back_from_the_programs_own_backup(page, app)
    a_measure_is_noted_from_the_report_and_judged_in_the_next(page, app)
    the_year_ahead_is_drawn_up_with_a_what_if(page, app)
    the_guide_opens_with_its_pictures(page, app)
    the_depot_moves_to_a_new_folder_with_its_signed_report(browser, page, app, signed, tmp_path)


def test_a_folder_that_cannot_be_written_is_copied_to_another(browser, tmp_path):
    (tmp_path / "closed").mkdir()
    # Rights do not hold the administrator back, and a file in the place of the app's own folder does.
    for name in (".app", "rolling-stock.toml"):
        (tmp_path / "closed" / name).write_text('depot_name = "ТЧ-1"', encoding="utf-8")
    with Running(tmp_path / "closed", "--lang", CODE) as app, pages.visiting(browser, app) as page:
        assert said("The folder cannot be written to") in look(page)
        page.locator("#folder").fill(str(tmp_path / "open"))
        press(page, "Go on there")
        visit(page, app, "/settings")
        assert page.locator("#depot_name").input_value() == "ТЧ-1"
