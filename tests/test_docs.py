"""The manual against the product."""

import re
from pathlib import Path

import pytest
from openpyxl import Workbook

from rolling_stock.cli import command_line
from rolling_stock.domain.settings import Settings
from support.catalogues import ROOT
from support.commands import report_json, run

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def text_of(*pages):
    return "\n".join(page.read_text(encoding="utf-8") for page in pages)


def first_toml(text):
    return re.search(r"```toml\n(.*?)```", text, re.DOTALL)[1]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_every_command_flag_and_setting_is_documented():
    commands = command_line().commands
    flags = {
        flag for one in commands.values() for param in one.params for flag in param.opts if flag[0] == "-"
    }
    words = [*(f"rolling-stock {name}" for name in commands), *flags, *Settings.model_fields]
    manual = text_of(*PAGES)
    assert [word for word in words if word not in manual] == []


def test_every_key_of_the_report_is_documented_and_the_sample_settings_work(cases):
    manual = text_of(ROOT / "docs" / "report.md", ROOT / "docs" / "indicators.md")
    Path("rolling-stock.toml").write_text(first_toml(manual), encoding="utf-8")
    for folder in ("plugins", "templates"):
        Path(folder).mkdir()
    Path("our-log.toml").write_text("# The columns have their usual names.")
    data = report_json(cases / "depot" / "log.csv", "--fleet", cases / "depot" / "fleet.csv")
    keys = [*data, *data["indicators"], *data["indicators"]["fleet"]]
    assert [key for key in keys if key not in manual] == []


def test_the_ukrainian_guide_leads_to_a_report():
    guide = text_of(ROOT / "docs" / "guide-uk.md")
    tables = re.findall(r"(?:^\|.*\n)+", guide, re.MULTILINE)
    for name, table in zip(["журнал.xlsx", "парк.xlsx"], tables, strict=False):
        workbook = Workbook()
        for line in table.splitlines():
            if "---" not in line:
                workbook.active.append([cell.strip() for cell in line.split("|")[1:-1]])
        workbook.save(name)
    Path("rolling-stock.toml").write_text(first_toml(guide), encoding="utf-8-sig")
    result = run(*re.search(r"^rolling-stock (report .*)", guide, re.MULTILINE)[1].split(), "--strict")
    assert result.exit_code == 0, result.stderr
    assert "2 одиниці рухомого складу, 1 відмова" in Path("report-2025-03.html").read_text(encoding="utf-8")
