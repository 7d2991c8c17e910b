"""Money, gaps in monthly lines, links to units, and the appendix."""

import io
import re

import pytest
from openpyxl import load_workbook

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Language, tr
from rolling_stock.plugin_api import Catalog, Column, Finding, Heading, Line, LineChart, Table
from rolling_stock.plugin_api.blocks import Stay, Timeline
from rolling_stock.report.render.charts import draw
from rolling_stock.report.render.page import model_page
from rolling_stock.report.render.views import divided, make_section
from rolling_stock.report.render.workbook import workbook_bytes

MARCH = Month(2025, 3)


@pytest.mark.parametrize(
    ("currency", "amount", "text"),
    [("грн.", 1234.5, "1,235 грн."), ("€", 0.25, "0.25 €"), (None, 1234.5, "1,235"), ("€", None, "—")],
)
def test_money_has_the_stated_currency_or_none(currency, amount, text):
    assert Language(currency=currency).say(tr("{sum:money}", sum=amount)).replace("\u00a0", " ") == text


def test_money_stays_a_number_in_the_workbook():
    language = Language(currency='d"')
    section = make_section("a", "A", [Table("T", [Column("Cost", "money")], [(12.5,)])], language)
    cell = load_workbook(io.BytesIO(workbook_bytes([], MARCH, [section], language))).worksheets[1]["A4"]
    assert (cell.value, cell.number_format) == (12.5, '#,##0.00\\ \\d\\"')


@pytest.mark.parametrize(("months", "strokes"), [((0, 1, 2, 3), 1), ((0, 1, 3, 4), 2), ((0, 3, 6, 9), 1)])
def test_a_missing_month_breaks_the_line(months, strokes):
    line = Line("", [MARCH.shifted(n) for n in months], [1, 3, 2, 4])
    svg = draw(LineChart("", [line]), Language(), "c")
    [path] = re.findall(r'<path d="([^"]*)"[^>]*stroke-width: 1.5', svg)
    assert path.count("M") == strokes


def test_a_name_with_no_card_is_plain_text():
    page = model_page("", [Finding(tr("See {unit}.", unit=Catalog().unit_label("", "<7>")))], Language())
    assert "See &lt;7&gt;.</p>" in page


def test_what_follows_a_heading_for_the_appendix_keeps_its_anchor():
    blocks = [Finding("now"), Heading("More", appendix=True), Finding("later")]
    month, rest = divided(make_section("a", "A", blocks, Language()))
    assert (month.blocks, month.appendix) == ((blocks[0],), False)
    assert (rest.title, rest.appendix, rest.shown[0][1]["id"]) == ("More", True, "a-2")


def test_a_timeline_is_drawn_in_whole_days():
    page = model_page("", [Timeline("T", MARCH, ["row"], ["Idle"], [Stay(0, 1.5, 3.2, 0)])], Language())
    assert 'row</th><td></td><td colspan="3" title="Idle">' in page
