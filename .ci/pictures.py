"""Draws the manual's pictures anew from simulated data: python .ci/dev.py pictures"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from rolling_stock.language.catalogues import load_language
from rolling_stock.language.text import Message
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.simulation.story import depot_with_a_story
from support import browser as pages
from support.app import Running
from support.catalogues import ROOT

FOLDERS = {"uk": ROOT / "docs" / "pictures-uk", "en": ROOT / "docs" / "pictures"}
IN_ENGLISH = {"home", "preview", "report"}


def draw(browser, code: str, scratch: Path) -> None:
    language = load_language(code)
    depot, measure = depot_with_a_story(scratch / "simulated", load_registry().catalog, language)

    def press(name: str) -> None:
        pages.press(page, language.say(Message(name, {})))

    def shoot(name: str, selector: str = "main", height: int = 760) -> None:
        if code == "uk" or name in IN_ENGLISH:
            page.evaluate("scrollTo(0, 0)")
            box = page.locator(selector).first.bounding_box()
            clip = box | {"height": min(box["height"], height)}
            page.screenshot(path=FOLDERS[code] / f"{name}.png", clip=clip, full_page=True)

    with Running(scratch / "depot", "--lang", code) as app, pages.visiting(browser, app) as page:
        shoot("home")
        page.goto(app.origin + "/measures")
        for name, value in (("date", measure.date), ("text", measure.text), ("component", measure.component)):
            page.locator(f"#{name}").fill(str(value))
        press("Save the measure")
        shoot("measure")
        page.goto(app.origin)
        pages.give(page, depot.log, depot.fleet, depot.mileage)
        shoot("preview")
        press("Store and open the report")
        shoot("report", "#summary", 1400)
        shoot("alerts", "#alerts")
        page.goto(app.origin + "/year-ahead")
        page.locator("#traffic_percent").fill("20")
        shoot("year-ahead")
        page.goto(app.origin + "/history")
        shoot("history")


if __name__ == "__main__":
    with pages.chromium() as launched:
        for language_code in FOLDERS:
            with TemporaryDirectory() as folder:
                draw(launched, language_code, Path(folder))
