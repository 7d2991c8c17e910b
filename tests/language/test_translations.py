from datetime import datetime
from pathlib import Path
from string import Formatter

import pytest

from rolling_stock.domain.month import Month
from rolling_stock.language.catalogues import load_language
from rolling_stock.language.text import trn
from support.catalogues import PLUGINS, ROOT, marked_text
from support.commands import run

OWNERS = {"core": ([ROOT / "rolling_stock", ROOT / "templates"], [])}
OWNERS |= {plugin.name: ([plugin], [plugin]) for plugin in PLUGINS}


def fields(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name}


@pytest.mark.parametrize("owner", OWNERS)
def test_ukrainian_is_complete_and_keeps_every_value(owner):
    sources, folders = OWNERS[owner]
    translations = load_language("uk", folders).translations
    marked = marked_text(*sources)
    assert [template for template in marked if template not in translations] == []
    for template, forms in marked.items():
        assert len(translations[template]) == (3 if len(forms) == 2 else 1), template
        # Ukrainian's first form also serves 21 and 31, so it must show the number.
        assert all(fields(form) == fields(forms[-1]) for form in translations[template]), template


def test_no_translation_outlives_its_text():
    marked = marked_text(ROOT / "rolling_stock", ROOT / "templates", ROOT / "plugins")
    assert [
        template for template in load_language("uk", PLUGINS).translations if template not in marked
    ] == []


@pytest.mark.parametrize(
    ("value", "spec", "english", "ukrainian"),
    [
        (-12345.678, ",.1f", "−12,345.7", "−12 345,7"),
        (560.9499999999999, ".1f", "561.0", "561,0"),
        (2.5, ",d", "3", "3"),
        (-0.001, ".1f", "0.0", "0,0"),
        (0.0099996, "sig3", "0.0100", "0,0100"),
        (float("nan"), ".1f", "—", "—"),
        (Month(2025, 3), "", "March 2025", "березень 2025"),
        (datetime(2025, 3, 4, 7, 30), "", "2025-03-04 07:30", "04.03.2025 07:30"),
        (trn("{count:,d} failure", "{count:,d} failures", 21), "", "21 failures", "21 відмова"),
        (trn("{count:,d} failure", "{count:,d} failures", 3), "", "3 failures", "3 відмови"),
        (trn("{count:,d} failure", "{count:,d} failures", 12), "", "12 failures", "12 відмов"),
    ],
)
def test_numbers_dates_and_plurals(value, spec, english, ukrainian):
    assert load_language("en").say(value, spec) == english
    assert load_language("uk").say(value, spec).replace("\u00a0", " ") == ukrainian


def test_the_terminal_follows_the_settings_language(cases):
    Path("rolling-stock.toml").write_text('language = "uk"')
    assert "У журналі немає даних" in run("report", cases / "depot" / "log.csv", "--month", "2020-01").stderr


def test_a_plugin_folder_can_bring_a_third_language(cases):
    Path("extra/locale").mkdir(parents=True)
    Path("extra/locale/pl.po").write_text('msgid "Summary"\nmsgstr "Podsumowanie"\n', encoding="utf-8")
    result = run(
        "report", cases / "depot" / "log.csv", "--plugins-dir", "extra", "--lang", "pl", "--out", "pl.html"
    )
    assert result.exit_code == 0
    page = Path("pl.html").read_text(encoding="utf-8")
    assert "Podsumowanie" in page and "marzec 2025" in page
