"""The report in a real Chromium."""

import io
import re
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from pypdf import PdfReader

from rolling_stock.simulation import simulate
from support.browser import chromium
from support.commands import run
from support.simulated_depot import CATALOG

SIGNATURE = {"en": "Depot chief", "uk": "Начальник депо"}


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def demos(tmp_path_factory):
    folders = {language: tmp_path_factory.mktemp("demo") for language in SIGNATURE}
    for language, folder in folders.items():
        assert run("demo", "--out", folder, "--lang", language).exit_code == 0
    return {language: folder / "report.html" for language, folder in folders.items()}


@pytest.fixture
def demo(demos):
    """The markup is the same in both languages. Only what depends on the words' length is tried in each."""
    return demos["uk"]


@contextmanager
def opened(browser, file, width=1200, **options):
    """Fails on any console error, dialog or request for something other than the file."""
    context = browser.new_context(viewport={"width": width, "height": 800}, **options)
    page, trouble = context.new_page(), []
    page.on("console", lambda message: message.type in ("error", "warning") and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url != file.as_uri() and trouble.append(request.url))
    page.goto(file.as_uri())
    yield page
    context.close()
    assert trouble == []


def scrolls_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > document.documentElement.clientWidth")


def serious_violations(page):
    violations = Axe().run(page).response["violations"]
    return [one for one in violations if one["impact"] in ("serious", "critical")]


def printed(page):
    return PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages


@pytest.mark.parametrize("language", SIGNATURE)
def test_fits_a_phone_with_no_serious_accessibility_violation(browser, demos, language):
    assert demos[language].stat().st_size < 3_000_000
    with opened(browser, demos[language], width=390) as page:
        page.locator("#unfold").click()
        assert not scrolls_sideways(page)
        if language == "uk":
            assert serious_violations(page) == []


def test_every_link_and_id_is_sound(browser, demo):
    with opened(browser, demo) as page:
        ids = page.eval_on_selector_all("[id]", "all => all.map(one => one.id)")
        links = page.eval_on_selector_all("body [href]", "all => all.map(one => one.getAttribute('href'))")
        assert len(ids) == len(set(ids))
        assert {link.removeprefix("#") for link in links} <= set(ids)
        assert 1 <= page.locator(".actions li a:not(.unit)").count() <= 5


def test_tables_sort_by_value_and_filter(browser, demo):
    with opened(browser, demo) as page:
        page.locator("#indicators summary").click()
        block = page.locator("#indicators .table").last
        header, cells = block.locator("th").nth(5), block.locator("tbody tr:visible td:nth-child(6)")
        for descending in (False, True):
            header.locator("button").click()
            shown = [int(re.sub(r"\D", "", text)) for text in cells.all_inner_texts()]
            assert shown == sorted(shown, reverse=descending) != shown[::-1]
        block.locator("input").fill("2024")
        assert cells.count() == 1


def test_a_fall_that_a_measure_explains_is_no_further_news(demos):
    english, ukrainian = (demos[code].read_text(encoding="utf-8") for code in ("en", "uk"))
    assert "has worked. " in english and "дав результат. " in ukrainian


def test_reads_the_same_without_javascript(browser, demo):
    texts = []
    for enabled in (True, False):
        with opened(browser, demo, java_script_enabled=enabled) as page:
            texts.append(page.locator("td").all_inner_texts())
    assert texts[0] == texts[1] != []


@pytest.mark.parametrize("language", SIGNATURE)
def test_prints_on_a4_with_a_first_page_that_stands_alone(browser, demos, language):
    with opened(browser, demos[language]) as page:
        next_title = page.locator("#summary + section h2").inner_text()
        pages = printed(page)
        page.locator("#unfold").click()
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 800})
        assert not scrolls_sideways(page)
    assert (round(pages[0].mediabox.width), round(pages[0].mediabox.height)) == (595, 842)
    assert len(pages) <= 5
    assert SIGNATURE[language] in pages[0].extract_text()
    assert next_title in pages[1].extract_text()


def test_users_text_stays_text(browser, hostile_report, hostile_texts):
    with opened(browser, hostile_report / "report.html", width=390) as page:
        page.locator("#unfold").click()
        assert (page.locator("script").count(), page.locator("img").count()) == (1, 0)
        assert set(hostile_texts) <= set(page.locator("td").all_text_contents())
        assert hostile_texts[3] in page.locator("svg text").all_text_contents()
        assert not scrolls_sideways(page)


def test_a_link_unfolds_the_appendix_which_prints_after_the_month(browser, demo):
    with opened(browser, demo) as page:
        assert page.locator("details[open]").count() == 0
        month = len(printed(page))
        page.evaluate("location.hash = document.querySelector('#methods .finding').id")
        page.locator("#methods .finding").first.wait_for(state="visible", timeout=5000)
        assert page.locator("#methods h2").inner_text() in printed(page)[month].extract_text()


def test_a_units_name_opens_its_card_by_mouse_and_keyboard(browser, demo):
    with opened(browser, demo) as page:
        card, name = page.locator("dialog:visible"), page.locator("section .calendar a.unit").first
        page.locator("section .finding a.unit").first.click()
        card.locator("button").click()
        assert card.count() == 0
        name.press("Enter")
        assert card.locator("h2").inner_text() == name.inner_text()
        assert card.locator("table").count() == 3
        violations = Axe().run(page, context="dialog[open]").response["violations"]
        assert [one for one in violations if one["impact"] in ("serious", "critical")] == []
        page.keyboard.press("Escape")
        assert card.count() == 0 and name.evaluate("one => one === document.activeElement")
        assert page.locator("section .calendar th[scope=row]:not(:has(a))").count() == 0


def test_a_large_fleet_with_long_texts_stays_on_five_pages_and_under_3_mb(browser):
    depot = simulate(1000, 2, 3, Path("depot"), CATALOG)
    log = pd.read_csv(depot.log, dtype=str)
    failed = log["component"].notna()
    log["fault"] = log["cause"] = log["component"] + " довгий опис" * 100
    log.loc[failed, "component"] += " з довгою назвою" * 20
    log.to_csv(depot.log, index=False)
    result = run("report", depot.log, "--fleet", depot.fleet, "--lang", "uk", "--out", "large.html")
    assert result.exit_code == 0, result.stderr
    assert Path("large.html").stat().st_size < 3_000_000
    with opened(browser, Path("large.html").resolve()) as page:
        assert page.locator("dialog").count() > 55
        sheets = printed(page)
        assert len(sheets) <= 5 and SIGNATURE["uk"] in sheets[0].extract_text()
