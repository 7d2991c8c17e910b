"""Logs that need a mapping reach a report by choices alone, in a real Chromium."""

import pytest

from support.app import Running
from support.browser import check_access, give, press, visiting
from support.commands import run


def foreign_log(path, month):
    rows = [
        f"{4100 + day % 3};{('Awaria', 'Rewizja')[day % 2]};{day:02}/{month:02}/2025 08:00;"
        f"{day:02}/{month:02}/2025 15:00;wyciek oleju <img src=x onerror=alert(1)>"
        for day in range(1, 11)
    ]
    path.write_text("\n".join(["Pojazd;Rodzaj;Przyjęto;Wydano;Usterka <i>", *rows]), encoding="utf-8")
    return path


def test_foreign_headers_and_kinds_are_asked_about_once(browser, new_app, tmp_path, monkeypatch):
    app = new_app
    with visiting(browser, app) as page:
        give(page, foreign_log(tmp_path / "marzec.csv", 3))
        fields = ("Unit number", "Kind of repair", "Start", "End", "Fault")
        guessed = [page.get_by_label(one, exact=True).locator(":checked").inner_text() for one in fields]
        assert guessed == ["Pojazd", "Rodzaj", "Przyjęto", "Wydano", "Usterka <i>"]
        assert page.get_by_role("button", name="Store").count() == 0
        check_access(page)
        press(page, "Apply the answers")
        page.get_by_label("Order of dates").select_option("day-first")
        press(page, "Apply the answers")
        page.get_by_label("Awaria").select_option(label="Unplanned repair")
        page.get_by_label("Rewizja").select_option(label="Planned repair")
        press(page, "Apply the answers")
        page.get_by_text("Which component does a word point to?").click()
        page.get_by_label('The word "oleju"').select_option("oleju")
        assert not (app.folder / "mapping.toml").exists()
        press(page, "Store and open the report")
        assert "/reports/2025-03" in page.url and "5 failures" in page.inner_text("main")

        page.goto(app.origin)
        give(page, foreign_log(tmp_path / "another name.csv", 4))
        assert page.locator(".asks").count() == 0 and page.locator(".counts dd").first.inner_text() == "10"
        assert "<img src=x" in page.inner_text("table") and page.locator("main img, main i").count() == 0
        press(page, "Discard these files")
        assert list(app.folder.glob(".app/incoming/*")) == []
    monkeypatch.chdir(app.folder)
    assert "10 stored" in run("ingest", foreign_log(tmp_path / "maj.csv", 5)).stdout
    assert run("export").stdout.count(",oleju,") == 20


def test_it_asks_whether_to_replace_when_it_cannot_tell(browser, app, tmp_path):
    rows = [f"{unit},unplanned,2024-03-{unit} 08:00,2024-03-{unit} 09:00" for unit in range(11, 21)]
    for name, kept in (("first.csv", rows), ("second.csv", rows[:4] + rows[5:])):
        (tmp_path / name).write_text("\n".join(["unit,kind,start,end", *kept]))
    assert run("ingest", tmp_path / "first.csv", "--db", app.folder / "depot.duckdb").exit_code == 0
    with visiting(browser, app) as page:
        give(page, tmp_path / "second.csv")
        page.get_by_label("Replace: this is a new edition").check()
        press(page, "Apply the answers")
        assert page.locator(".counts dd").all_inner_texts()[:3] == ["0", "0", "1"]


def answer_excavators(page):
    for code in ("PM02", "PM04", "PM05", "PM06", "PM13"):
        page.get_by_label(f'"{code}"').select_option("planned")
    page.get_by_label('"PM01"').select_option("unplanned")
    press(page, "Apply the answers")


def answer_toronto(page):
    page.get_by_label("Kind of repair").select_option(label="No such column: every row is a failure")
    page.locator("summary", has_text="Which rows count?").click()
    page.get_by_label("Keep only some rows").select_option(label="Code")
    press(page, "Apply the answers")
    page.get_by_label('Unit number "0"').select_option("unknown")
    page.get_by_label("keep only these values").fill("EU*, ER*")
    for code in ("EUNT", "EUCD", "EUOE", "EUME", "ERNT", "ERCD", "ERME"):
        for box in page.get_by_label(f'"{code}"').all():
            box.uncheck()


@pytest.mark.parametrize(
    ("log", "answer", "month", "failures"),
    [
        ("excavators.csv", answer_excavators, "2009-06", 16),
        ("ttc-subway-delay-data-2024.xlsx", answer_toronto, "2024-12", 90),
    ],
    ids=["excavators", "toronto"],
)
def test_a_public_log_reaches_its_report(browser, public_data, tmp_path, log, answer, month, failures):
    with Running(tmp_path, "--lang", "en") as app, visiting(browser, app) as page:
        give(page, public_data / "logs" / log)
        answer(page)
        page.get_by_label("Month of the report").select_option(month)
        press(page, "Store and open the report")
        assert f"{failures} failures" in page.inner_text("main")
