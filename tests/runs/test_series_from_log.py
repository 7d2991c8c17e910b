import tomllib
from datetime import date, timedelta
from pathlib import Path

import pytest

from support.commands import report_json, run


def write_log(series, visits=12):
    rows = [
        f"{unit};{series};{'ТР-1' if n % 4 == 3 else 'ТО-3'};{date(2024, 1, unit) + timedelta(30 * n)} 08:00;12"
        for unit in range(1, 7)
        for n in range(visits - 2 * (unit == 4))
    ]
    Path("log.csv").write_text("\n".join(["unit;series;kind;start;downtime_hours", *rows]), encoding="utf-8")


@pytest.mark.parametrize(("typed", "name"), [("ВЛ80с", "VL80"), ("Ел 9", "Ел 9")])
def test_the_draft_loads_and_is_no_norm_until_the_user_says_so(typed, name):
    write_log(typed)
    before = report_json("log.csv", "--db", "our.duckdb")["models"]
    assert run("new-series", typed, "--from-log", "--db", "our.duckdb").exit_code == 0
    file = Path("plugins", f"{name}.toml")
    text = file.read_text(encoding="utf-8")
    intervals = tomllib.loads(text)["strategies"]["practice"]["intervals"]
    assert list(intervals.values()) == [{"days": days, "assumed": True} for days in (29.5, 120)]

    after = report_json("log.csv", "--plugins-dir", "plugins")["models"]
    assert after["maintenance-plan"] == before["maintenance-plan"]
    assert {visit["basis"] for visit in after["maintenance-plan"]["result"]["visits"]} == {"practice"}
    assert (before["ktu-schedule"]["status"], after["ktu-schedule"]["status"]) == ("no-data", "no-data")
    page = max(Path().glob("report-*.html")).read_text(encoding="utf-8")
    assert "later than usual" in page and "overdue visit" not in page

    file.write_text(text.replace("\npractice = true", ""), encoding="utf-8")
    assert report_json("--plugins-dir", "plugins")["models"]["ktu-schedule"]["status"] == "ok"


def test_units_with_no_series_are_planned_by_practice():
    write_log("")
    assert (
        report_json("log.csv")["models"]["maintenance-plan"]["result"]["practice"][""]["TO-3"]["days"] == 29.5
    )


def test_refusals_say_what_is_lacking():
    def refusal(name):
        result = run("new-series", name, "--from-log")
        assert result.exit_code == 2 and not Path("plugins").exists()
        return result.stderr

    assert "depot.duckdb" in refusal("X9")
    write_log("X9", visits=1)
    run("ingest", "log.csv")
    assert "Its series: X9" in refusal("VL80")
    assert "too few planned repairs" in refusal("X9")
