"""A wrong series or parameter gets the file, the key and the remedy."""

import json
from pathlib import Path

import pytest

from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.scaffold import write_series
from support.commands import run

ARROW = {"from": "a", "to": "b", "mean_hours": 1}


@pytest.mark.parametrize(
    ("right", "wrong", "key", "remedy"),
    [
        ("downtime_hours = 12", "downtime = 12", "kinds.TO-3.downtime", 'Did you mean "downtime_hours"?'),
        ("source =", "sorce =", "sorce", 'Did you mean "source"?'),
        ("days = 30", "days = -30", "strategies.standard.intervals.TO-3.days", "Give a number above 0"),
        ("days = 30", "days = 2", "strategies.standard.intervals.TO-3", "out of order"),
        ("days = 30,", "", "strategies.standard.intervals.TO-3", "Add hours, days"),
        ("days = 30", 'days = "30,5"', "strategies.standard.intervals.TO-3.days", "Give a number"),
        ("days = 30", "days = true", "strategies.standard.intervals.TO-3.days", "Give a number"),
        ("KR = { years", "KP-9 = { years", "strategies.standard.intervals.KP-9", "Choose from: TO-2"),
        ("downtime_hours = 24", "", "kinds.PR-1.downtime_hours", "Add it"),
        ('"TR-1"', '"то 3"', "kinds.PR-1", "already taken by TO-3"),
        ('["traction motor",', '["motor",', "kinds.KR.renews", "Choose from: traction motor"),
        ("[-10, 10]", "[10, -10]", "kinds.TO-3.tolerance_percent[1]", "Give 0 or less"),
        ('"planned"', '"planed"', "kinds.TO-2.class", 'Choose from: "unplanned"'),
        ('= "standard"', '= "usual"', "default_strategy", "Choose from: standard"),
        ('"PR-1", "KR"]', '"PR-1", "TO-2"]', "chain", "Keep each once"),
        ("aliases = []", 'aliases = ["ЧМЭ3"]', "aliases", "Choose another name"),
        ("# [models.lifecycle-stages]", "[models.lifecycle-stage]", "models.lifecycle-stage", "Choose from"),
        (
            "# [models.lifecycle-stages]",
            "[models.lifecycle-stages]\ninitial = 2",
            "models.lifecycle-stages.initial",
            "Give 1 or less",
        ),
    ],
)
def test_a_wrong_series(right, wrong, key, remedy):
    file = write_series("X1", Path("mine"))
    file.write_text(file.read_text(encoding="utf-8").replace(right, wrong), encoding="utf-8")
    [failure] = load_registry([file.parent]).failures
    assert str(failure.message).startswith(f'{file}, key "{key}": ')
    assert remedy in str(failure.message)


@pytest.mark.parametrize(
    ("model", "params", "key", "remedy"),
    [
        ("ktu-schedule", {"yeras": 5}, "yeras", 'Did you mean "years"?'),
        ("ktu-schedule", {"series": "X9"}, "series", "ChME3, ChS2"),
        ("ktu-schedule", {"strategy": 9}, "strategy", "Choose from: 1, 2, 3, 4"),
        ("ktu-schedule", {"series": "M62"}, "daily_km", "Add the daily run"),
        ("ktu-schedule", {"target_ktu": 0.96, "mttr_hours": 10}, "target_ktu", "leave Ktu 0.956527"),
        ("ktu-schedule", {"mtbf_hours": 900}, "mttr_hours", "Add it"),
        ("ktu-schedule", {"downtime_hours": {"TO-9": 1}}, "downtime_hours.TO-9", "Choose from: TO-1"),
        ("ktu-schedule", {"downtime_hours": {"TO-2": 80}}, "downtime_hours", "Shorten the downtimes"),
        ("ktu-schedule", {"intervals": {"TO-3": {"years": 1}}}, "intervals.TO-3", "out of order"),
        ("ktu-schedule", {"intervals": {"TO-1": {"days": 1}}}, "downtime_hours.TO-1", "Add it"),
        ("pm-availability", {"pm_interval_hours": -1}, "pm_interval_hours", "or more"),
        ("pm-availability", {"life": {"distribution": "weibul"}}, "life.distribution", "Choose from"),
        ("pm-availability", {"life": {"distribution": "gamma", "shape": 2}}, "life", "shape, scale"),
        (
            "pm-availability",
            {"life": {"distribution": "normal", "mu": 9, "sigma": 7}},
            "life.sigma",
            "truncated_normal",
        ),
        ("pm-availability", {"pm_cost": 5}, "failure_cost", "Add this one"),
        ("lifecycle-stages", {"stages": [{"name": "x", "a": 1.2, "b": 1}]}, "stages[1].a", "Give 1 or less"),
        ("wagon-markov", {"transitions": [ARROW, ARROW]}, "transitions[2]", "Keep one"),
        ("wagon-markov", {"transitions": [ARROW], "start": "c"}, "start", "Choose from: a, b"),
    ],
)
def test_a_wrong_parameter(model, params, key, remedy):
    Path("p.json").write_text(json.dumps(params), encoding="utf-8")
    result = run("model", model, "--params", "p.json", "--json", "-")
    assert (result.exit_code, result.stdout) == (2, "")
    assert f'p.json, key "{key}": ' in result.stderr
    assert remedy in result.stderr
    assert not Path(f"{model}.html").exists()


def test_the_message_is_translated_whole():
    Path("p.toml").write_text("years = -1", encoding="utf-8")
    result = run("model", "ktu-schedule", "--params", "p.toml", "--lang", "uk")
    assert "p.toml, ключ «years»: значення -1 не підходить. Укажіть 0,1 або більше." in result.stderr
