import math
import re
from pathlib import Path

import pytest

from rolling_stock.analysis.diagnosis.changes import Change
from rolling_stock.language.text import Language
from rolling_stock.plugin_api import Finding, NormGap, PlannedWork
from rolling_stock.report.render.views import make_section
from rolling_stock.report.sections.actions import rank_actions
from rolling_stock.report.sections.planned_work import verdict
from rolling_stock.report.sections.summary import Headline
from support.analysis_builder import analyse
from support.commands import report_json, run


@pytest.fixture
def log(cases):
    return cases / "depot" / "log.csv"


def test_the_top_five_actions_are_ranked_by_hours_or_their_worth_in_money():
    # An hour of unplanned repair costs 100.
    analysis = analyse("2025-03", [{"start": "2025-03-01 00:00", "finish": "2025-03-01 10:00", "cost": 1000}])
    findings = [
        Finding("unmeasured", "action"),
        *(Finding(f"{hours} h", "action", hours_at_stake=hours) for hours in (1, 2, 4, 8)),
        Finding("300 in money", "action", money_at_stake=300),
        Finding("only a note", hours_at_stake=99),
    ]
    section = make_section("advice", "Advice", findings, Language())
    actions = rank_actions(analysis, [section])
    assert [action.text for action in actions.top] == ["8 h", "4 h", "300 in money", "2 h", "1 h"]
    assert actions.elsewhere == [section]


def test_news_goes_before_a_larger_standing_gain():
    analysis = analyse("2025-03", [{"start": "2025-03-01 00:00", "finish": "2025-03-01 10:00"}])
    findings = [Finding("standing", "action", hours_at_stake=500), Finding("new", "action", news=True)]
    actions = rank_actions(analysis, [make_section("advice", "Advice", findings, Language())])
    assert [action.text for action in actions.top] == ["new", "standing"]


def test_the_depots_own_norms_and_name_come_from_the_settings(log):
    Path("rolling-stock.toml").write_text('depot_name = "North <b>"\n[norms]\nmtbf_hours = 500\n')
    data = report_json(log)
    assert data["summary"]["failure_rate_per_1000h"]["norm"] == 2
    assert data["summary"]["availability"]["norm"] is None
    assert data["summary"]["mttr_hours"]["last_month"]["earlier"] == 32
    assert data["settings"] == {"norms": {"mtbf_hours": 500}}
    page = Path("report-2025-03.html").read_text(encoding="utf-8")
    assert "North &lt;b&gt;" in page and "norms.mtbf_hours = 500" in page


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ("langauge = 'uk'", "langauge"),
        ("[norms]\nktu = 96", "norms.ktu"),
        ("[models.no-such]\na = 1", "no-such"),
        ("[models.maintenance-plan]\nbays = -1", "bays"),
        ("templates_dirs = ['nowhere']", "nowhere"),
        ("db = ", "syntax"),
    ],
)
def test_a_wrong_setting_is_refused_by_name(log, settings, words):
    Path("rolling-stock.toml").write_text(settings)
    result = run("report", log)
    assert result.exit_code == 2
    assert "rolling-stock.toml" in result.stderr and words in result.stderr
    assert not Path("depot.duckdb").exists()


@pytest.mark.parametrize(("footer", "exit_code"), [("Our footer", 0), ("{{ nothing }}", 1), ("{% if %}", 1)])
def test_a_users_template_extends_the_built_in_one_and_cannot_lose_the_report(log, footer, exit_code):
    Path("own").mkdir()
    Path("own/report.html").write_text(
        '{% extends "builtin/report.html" %}{% block footer %}' + footer + "{% endblock %}"
    )
    Path("rolling-stock.toml").write_text("templates_dirs = ['own']")
    result = run("report", log, "--out", "page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert result.exit_code == exit_code
    assert "Where the hours went" in page
    assert "template cannot be used" in result.stderr if exit_code else "Our footer" in page


def test_a_log_of_one_bare_row_gives_a_report_with_no_stray_words():
    Path("one.csv").write_text("unit,kind,start\n7,unplanned,2025-03-05\n")
    data = report_json("one.csv", "--out", "one.html", "--xlsx", "one.xlsx")
    assert {model["status"] for model in data["models"].values()} == {"no-data"}
    assert not re.search(r"\b(None|nan|NaN|NaT|inf)\b", Path("one.html").read_text(encoding="utf-8"))


def first_page():
    page = Path("report-2025-03.html").read_text(encoding="utf-8")
    return page[page.index('<section id="summary">') :].split("</section>")[0]


@pytest.mark.parametrize(("end", "verdict", "hours"), [("12:00", "met", 12), ("18:00", "missed", 18)])
def test_the_verdict_is_on_planned_work_whatever_the_life_long_ktu(end, verdict, hours):
    Path("log.csv").write_text(
        "unit,series,kind,start,end\n"
        f"1,ChME3,TO-3,2025-03-05 00:00,2025-03-05 {end}\n"
        "1,ChME3,unplanned,2025-03-10 08:00,2025-03-20 08:00\n"
    )
    summary = report_json("log.csv")["summary"]
    assert summary["planned_work"] == {"verdict": verdict, "allowed_hours": 12, "actual_hours": hours}
    assert summary["ktu"]["value"] < summary["ktu"]["norm"]
    assert ("missed" in first_page()) == ("took too long" in first_page()) == (verdict == "missed")
    assert ">missed<" not in first_page()
    Path("rolling-stock.toml").write_text("[norms]\nktu = 0.9\n")
    report_json("log.csv")
    assert ">missed<" in first_page()


def test_an_indicator_that_the_log_cannot_give_takes_no_row():
    Path("one.csv").write_text("unit,kind,start\n7,unplanned,2025-03-05\n")
    summary = report_json("one.csv")["summary"]
    assert summary["mttr_hours"]["value"] is None and summary["planned_work"]["verdict"] is None
    assert "MTBF, h" in first_page() and "MTTR, h" not in first_page()


def test_the_sparkline_does_not_bridge_unknown_months():
    unknown = Change(None, None)
    row = Headline("ktu", "", "", "", 3, None, unknown, unknown, [1, math.nan, math.nan, 2, 3])
    assert row.sparkline_runs == [[("92", "3.0"), ("84", "12.0")], [("60", "21.0")]]


def test_a_missed_norm_names_only_the_series_that_missed_it():
    analysis = analyse("2025-03", [{"start": "2025-03-01 00:00", "finish": "2025-03-01 10:00"}])
    works = {"A": PlannedWork("met", 10, 10, []), "B": PlannedWork("missed", 10, 30, [])}
    [finding] = verdict(
        analysis, [NormGap(name, 700, 0.9, 0.9, [], planned_work=works[name]) for name in works]
    )
    assert "norm (B): 30 h against 10 h" in str(finding.text)
