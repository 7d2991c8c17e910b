"""A Ukrainian user's first day, in a real Chromium. The steps follow each other in one folder, so they are one test."""

import tomllib
from datetime import datetime, timedelta

import pytest

from support.app import Running
from support.browser import check_access, give, press, settle, visiting
from support.commands import run

DROP = """([name, bytes]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
    document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true}));
}"""


def usual_log():
    """Half a year of a TO-3 every 20 days, which stops in the middle of July."""
    lines = ["Серія;Номер тепловоза;Вид ремонту;Дата постановки;Дата випуску;Вузол"]
    for day in range(195):
        start = datetime(2025, 1, 1, 8) + timedelta(day)
        kinds = [(1200 + day % 20, "ТО-3", 10, "")] + [(1200 + day * 7 % 19, "НР", 5, "дизель")] * (
            day % 4 == 1
        )
        for unit, kind, hours, component in kinds:
            end = start + timedelta(hours=hours)
            lines.append(f"ЧМЕ3;{unit};{kind};{start:%d.%m.%Y %H:%M};{end:%d.%m.%Y %H:%M};{component}")
    return "\r\n".join(lines).encode("cp1251")


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("app") / "Депо", LANGUAGE="", LC_ALL="uk_UA.UTF-8") as running:
        yield running


@pytest.fixture(scope="module")
def page(browser, app):
    with visiting(browser, app) as opened:
        yield opened


def download(page, name):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    return started.value.path().read_bytes()


def an_empty_folder_offers_the_demo_and_the_blank_workbook(page):
    assert "token" not in page.url
    assert page.get_by_role("button", name="Показати демонстраційний звіт").is_visible()
    assert download(page, "Завантажити бланк журналу").startswith(b"PK")
    check_access(page)


def one_click_leads_from_a_dropped_log_to_the_last_whole_months_report(page, app):
    with page.expect_navigation():
        page.evaluate(DROP, ["журнал.csv", list(usual_log())])
    settle(page)
    assert "Журнал ремонтів" in page.inner_text("h2") and "01.01.2025 08:00" in page.inner_text("table")
    assert page.locator(".asks").count() == 0 and not (app.folder / "depot.duckdb").exists()
    check_access(page)
    press(page, "Зберегти й відкрити звіт")
    assert "/reports/2025-06" in page.url and "7 відмов" in page.inner_text("main")
    assert download(page, "Завантажити сторінку") == (app.folder / "reports/report-2025-06.html").read_bytes()
    assert download(page, "Завантажити книгу Excel").startswith(b"PK")
    assert [path.name for path in app.folder.glob("files/*/*")] == ["журнал.csv"]
    page.get_by_role("link", name="На головну сторінку").click()
    assert "липень 2025 (неповний)" in page.inner_text("#month")
    check_access(page)


def settings_are_checked_and_keep_comments(page, app):
    file = app.folder / "rolling-stock.toml"
    file.write_text(before := "# Наше депо\n[norms]\nktu = 0.9 # наказ 12\n", encoding="utf-8")
    page.get_by_role("link", name="Налаштування").click()
    page.get_by_label("Назва депо").fill("ТЧ-1 <b>")
    page.get_by_label("Кількість ремонтних стійл").fill("3")
    page.get_by_label("Субота").check()
    page.locator("[name='norms.ktu']").fill("95")
    press(page, "Зберегти налаштування")
    assert (
        "Нічого не збережено" in page.get_by_role("alert").inner_text() and file.read_text("utf-8") == before
    )
    check_access(page)
    page.locator("[name='norms.ktu']").fill("0,95")
    press(page, "Зберегти налаштування")
    text = file.read_text("utf-8")
    saved = tomllib.loads(text)
    assert "# Наше депо" in text and "ktu = 0.95 # наказ 12" in text and saved["depot_name"] == "ТЧ-1 <b>"
    assert saved["models"] == {
        "maintenance-plan": {"bays": 3, "weekdays": ["mon", "tue", "wed", "thu", "fri", "sat"]}
    }


def a_series_starts_from_the_figures_in_force_and_keeps_those_not_edited(page, app, monkeypatch):
    page.get_by_role("link", name="ЧМЕ3").click()
    interval = page.get_by_label("ТО-3: Період", exact=True).first
    assert interval.input_value() == "45" and "Період: 19,6 діб" in page.inner_text("table")
    check_access(page)
    interval.fill("-1")
    press(page, "Зберегти серію")
    assert "ТО-3: Період" in page.get_by_role("alert").inner_text() and not (app.folder / "plugins").exists()
    interval.fill("1,5")
    page.get_by_label("ТО-3: Одиниця часу").first.select_option("months")
    press(page, "Зберегти серію")
    intervals = tomllib.loads((app.folder / "plugins/ChME3.toml").read_text("utf-8"))["strategies"]["2"][
        "intervals"
    ]
    assert (intervals["TO-3"], intervals["KR-2"]) == ({"months": 1.5}, {"years": 17})
    monkeypatch.chdir(app.folder)
    assert run("plugins").exit_code == 0


def a_correction_is_shown_first_and_can_be_undone(page, app, tmp_path, monkeypatch):
    header, first, second, _, *rest = usual_log().split(b"\r\n")
    (tmp_path / "журнал.csv").write_bytes(
        b"\r\n".join([header, first, second.replace(b"18:00", b"19:00"), *rest])
    )
    page.goto(app.origin)
    give(page, tmp_path / "журнал.csv")
    assert page.locator(".counts dd").all_inner_texts()[:3] == ["0", "1", "1"]
    page.get_by_role("button", name="Зберегти й відкрити звіт").dblclick()
    page.wait_for_url("**/reports/*")
    page.goto(f"{app.origin}/history")
    assert page.get_by_role("button", name="Скасувати імпорт").count() == 2
    check_access(page)
    monkeypatch.chdir(app.folder)
    assert "19:00" in run("export").stdout
    press(page, "Скасувати імпорт 2")
    assert "19:00" in run("export").stdout
    press(page, "Так, скасувати")
    assert "19:00" not in run("export").stdout


def the_language_can_be_changed_and_the_program_closed(page, app):
    press(page, "English")
    assert page.inner_text("h1") == "Imports and backups"
    press(page, "Close the program")
    assert app.process.wait(20) == 0


def test_the_first_day(page, app, tmp_path, monkeypatch):
    an_empty_folder_offers_the_demo_and_the_blank_workbook(page)
    one_click_leads_from_a_dropped_log_to_the_last_whole_months_report(page, app)
    settings_are_checked_and_keep_comments(page, app)
    a_series_starts_from_the_figures_in_force_and_keeps_those_not_edited(page, app, monkeypatch)
    a_correction_is_shown_first_and_can_be_undone(page, app, tmp_path, monkeypatch)
    the_language_can_be_changed_and_the_program_closed(page, app)
