"""`rolling-stock fit` and `rolling_stock.fit`, as a user calls them."""

import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from click.testing import CliRunner
from scipy import stats

import rolling_stock
from rolling_stock.cli import command_line

HARD = json.loads((Path(__file__).parents[1] / "cases" / "hard_fits.json").read_text(encoding="utf-8"))
HARD = {case["id"]: case for case in HARD if case["distribution"] != "mcf"}
GROUPED = pd.DataFrame({"time": [5, 30, 10, 50, 7], "failed": [0, 1, 1, 1, 0], "group": list("qbaba")})


def run(table, *options):
    if isinstance(table, pd.DataFrame):
        table.to_csv("lives.csv", index=False)
    path = "lives.csv" if isinstance(table, pd.DataFrame) else str(table)
    return CliRunner().invoke(command_line(), ["fit", path, *options], catch_exceptions=False)


def fits(table, *options):
    result = run(table, "--json", "-", *options)
    assert result.exit_code == 0, result.stderr
    document = json.loads(result.stdout)
    assert document["schema"] == 1
    return document["fits"]


def table_of(case):
    failures, censored, entry = case["failures"], case["right_censored"], case.get("entry")
    table = pd.DataFrame({"time": failures + censored, "failed": [1] * len(failures) + [0] * len(censored)})
    return table.assign(entry=entry["failures"] + entry["right_censored"]) if entry else table


@pytest.mark.parametrize("name", [name for name, case in HARD.items() if "expect" in case])
def test_hard_samples_with_an_estimate(name):
    case = HARD[name]
    [fit] = fits(table_of(case), "--distribution", case["distribution"])
    assert fit["params"] == pytest.approx(case["expect"], rel=1e-8)
    assert fit["loglik"] == pytest.approx(case["loglik"], rel=1e-10)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("one_failure_last", "largest time"), ("no_failures", "no failures"), ("zero_failure", "time 0")],
)
def test_hard_samples_with_none(name, cause):
    [fit] = fits(table_of(HARD[name]), "--distribution", "weibull")
    assert (fit["status"], fit["params"], fit["loglik"], fit["intervals"]) == ("no-estimate", {}, None, {})
    assert cause in fit["reason"]


@pytest.mark.parametrize(
    "name", ["deep_left_truncation", "large_shape", "zero_failure", "one_failure_last", "no_failures"]
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_hard_sample_gets_a_page_for_all_laws(name):
    result = run(table_of(HARD[name]), "--out", "fit.html")
    assert result.exit_code == 0
    assert Path("fit.html").read_text(encoding="utf-8").count("<svg") == (0 if name == "no_failures" else 3)


@pytest.mark.parametrize(
    ("file", "law", "params", "loglik"),
    [
        ("locomotive_controls", "lognormal", [5.1169, 0.7055], None),
        ("shock_absorbers", "weibull", [3.16047, 27718.7], -123.9954),
        ("shock_absorbers", "lognormal", [10.14477, 0.53007], -124.6085),
        ("bearing_cage", "weibull", [2.035319, 11792.178], None),
        ("generator_fans", "weibull", [1.05845, 26296.8], -135.1527),
    ],
)
def test_published_results(public_data, file, law, params, loglik):
    fit, *_ = fits(public_data / "life" / f"{file}.csv", "--distribution", law)
    assert list(fit["params"].values()) == pytest.approx(params, rel=1e-5)
    assert loglik is None or fit["loglik"] == pytest.approx(loglik, abs=6e-5)


def test_all_laws_are_ranked_best_first_and_ties_are_admitted():
    table = table_of(HARD["ties_at_cutoff"])
    scores = [fit["aicc"] for fit in fits(table)]
    assert len(scores) == 8
    assert scores == sorted(scores)
    assert "The data cannot tell these apart" in run(table).stdout


def test_a_group_with_no_estimate_leaves_the_others_alone():
    found = {fit["group"]: fit for fit in fits(GROUPED, "--distribution", "exponential")}
    assert {name: fit["params"].get("scale") for name, fit in found.items()} == {"a": 17, "b": 40, "q": None}
    assert list(found) == ["q", "b", "a"]
    assert found["q"]["mtbf_lower_bound"] == pytest.approx(5 / -np.log(0.05))


def test_rows_with_no_group_make_a_group_of_their_own():
    found = fits(GROUPED.assign(group=[None, "b", None, "b", "a"]), "--distribution", "exponential")
    assert {fit["group"]: fit["params"].get("scale") for fit in found} == {"b": 40, "a": None, None: 15}


def test_many_groups_get_one_table_in_which_names_stay_text():
    table = pd.DataFrame({"time": range(1, 61), "failed": 1, "group": [f"<b>{n % 6}" for n in range(60)]})
    assert "Each group's best fit" in run(table, "--out", "fit.html").stdout
    assert "&lt;b&gt;5" in Path("fit.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("time", -12, "negative"),
        ("time", "soon", "not a number"),
        ("time", None, "not a number"),
        ("entry", 99, "entry comes after the exit"),
        ("entry", -1, "0 or more"),
        ("failed", 2, "1"),
        ("count", 0.5, "whole number"),
    ],
)
def test_a_bad_row_is_named(column, value, cause):
    table = pd.DataFrame({"time": [5, 8, 13], "failed": 1, "entry": 0, "count": 1}, dtype=object)
    table.loc[1, column] = value
    result = run(table)
    assert result.exit_code == 2
    assert "row 3" in result.stderr or "line 3" in result.stderr
    assert cause in result.stderr
    with pytest.raises(rolling_stock.InputError, match=f"Row 1: .*{cause}"):
        rolling_stock.fit(table)


def test_an_unknown_distribution_is_refused():
    result = run(GROUPED, "--distribution", "cauchy")
    assert result.exit_code == 2
    assert "Choose from" in result.stderr


def test_the_python_call_gives_a_row_a_group():
    table = rolling_stock.fit(GROUPED, distribution="exponential", by="group")
    assert table["group"].tolist() == table.index.tolist() == ["a", "b", "q"]
    assert table["scale"].tolist() == pytest.approx([17, 40, np.nan], nan_ok=True)
    assert table.loc["b", "scale_se"] == pytest.approx(40 / np.sqrt(2))
    assert table["status"].tolist() == ["ok", "ok", "no-estimate"]
    assert "no failures" in table.loc["q", "reason"]


def test_the_python_call_and_the_command_agree():
    lives = table_of(HARD["ties_at_cutoff"])
    table = rolling_stock.fit(lives, None, intervals="auto")
    for (_, row), fit in zip(table.iterrows(), fits(lives), strict=True):
        assert row["distribution"] == fit["distribution"]
        assert [row["b10_low"], row["b10_high"]] == pytest.approx(fit["intervals"]["b10"])


def test_several_keys_and_a_missing_one_keep_their_rows():
    lives = pd.DataFrame({"km": [1, 2, 4, 8], "series": ["x", None, "x", "x"], "part": [1, 1, 2, 1]})
    table = rolling_stock.fit(lives, "exponential", by=["series", "part"])
    assert table["scale"].tolist() == pytest.approx([4.5, 4, 2])
    assert table["part"].tolist() == [1, 2, 1]


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (GROUPED.rename(columns={"failed": "gone"}), {}, '"gone" might'),
        (GROUPED, {"by": "series"}, 'needs a column "series"'),
        (GROUPED[:0], {}, "empty"),
        (GROUPED, {"intervals": "bootstrap"}, "auto, profile, wald"),
        (GROUPED.rename(columns={"group": "status"}), {"by": "status"}, "Rename yours"),
        (GROUPED.assign(time=pd.to_timedelta(GROUPED["time"], "h")), {}, "not a number"),
    ],
)
def test_a_table_that_could_be_misread_is_refused(frame, options, message):
    with pytest.raises(rolling_stock.InputError, match=message):
        rolling_stock.fit(frame, **options)


def test_an_output_may_not_replace_the_input():
    assert run(GROUPED, "--json", "lives.csv").exit_code == 2
    assert pd.read_csv("lives.csv").equals(GROUPED)


def test_a_hidden_sheet_of_lives_is_named():
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet("Draft")):
        for row in (["time", "failed"], [10, 1], [20, 1], [35, 1]):
            sheet.append(row)
    book["Draft"].sheet_state = "hidden"
    book.save("lives.xlsx")
    result = CliRunner().invoke(command_line(), ["fit", "lives.xlsx", "--distribution", "weibull"])
    assert (result.exit_code, '"Draft" is hidden' in result.stderr) == (0, True)


FIELD = Path(__file__).parents[1] / "cases" / "field"


def test_the_shock_absorbers_modes_agree_with_scipy(public_data):
    found = fits(public_data / "life" / "shock_absorbers.csv", "--distribution", "weibull")
    assert [(fit["mode"], fit["failures"]) for fit in found] == [(None, 11), ("Mode1", 7), ("Mode2", 4)]
    lives = pd.read_csv(public_data / "life" / "shock_absorbers.csv")
    for fit in found[1:]:
        sample = stats.CensoredData.right_censored(lives["km"], lives["mode"] != fit["mode"])
        shape, _, scale = stats.weibull_min.fit(sample, 3, floc=0, scale=30_000)
        assert fit["params"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


MODES = pd.DataFrame(
    {
        "time": [10, 20, 30, 40, 50, 60, 70],
        "failed": [1, 1, 1, 0, 1, 1, 0],
        "mode": ["Вал", "вал ", "seal", "seal", None, "seal", None],
        "group": list("aaaaabb"),
    }
)


def test_each_mode_of_each_group_follows_all_modes_together():
    found = [
        (fit["group"], fit["mode"], fit["params"]["scale"])
        for fit in fits(MODES, "--distribution", "exponential")
    ]
    assert found == [
        ("a", None, 37.5),
        ("b", None, 130),
        ("a", "Вал", 75),
        ("a", "seal", 150),
        ("b", "seal", 130),
    ]
    assert "Failures with no mode: 1" in run(MODES).stderr


def test_another_modes_inexact_failure_ends_a_life_midway():
    table = pd.DataFrame({"left": [10, 20, 50], "right": [10, 40, None], "mode": ["a", "b", None]})
    assert fits(table, "--distribution", "exponential")[1]["params"]["scale"] == 10 + 30 + 50


def test_the_python_call_keeps_to_a_row_a_group_unless_it_is_given_the_modes():
    table = rolling_stock.fit(MODES, "exponential")
    assert (table["scale"].tolist(), table.attrs["unused_columns"]) == (pytest.approx([37.5, 130]), ["mode"])
    with pytest.warns(UserWarning, match="no mode: 1"):
        table = rolling_stock.fit(MODES, "exponential", columns={"mode": "mode"})
    assert table["scale"].tolist() == pytest.approx([37.5, 130, 75, 150, 130])
    assert table["mode"].fillna("").tolist() == ["", "", "Вал", "seal", "seal"]


def test_free_text_in_place_of_modes_is_cut_short():
    table = pd.DataFrame({"time": range(1, 61), "failed": 1, "cause": [f"<i>text {n}" for n in range(60)]})
    result = run(table, "--distribution", "exponential", "--out", "fit.html")
    assert "Only the 20 commonest" in result.stderr
    assert "<i>" not in Path("fit.html").read_text(encoding="utf-8")


def test_that_no_law_fits_is_said_first_and_only_then():
    rng = np.random.default_rng(1)
    three = pd.DataFrame({"time": rng.weibull(8, 150) * np.repeat([100, 1000, 3000], 50)})
    assert run(three).stdout.startswith("No law fits")
    assert run(three, "--json", "-").stderr.startswith("No law fits")
    assert run(three, "--distribution", "weibull").stdout.startswith("This law does not fit")
    assert run(three[:50]).stdout.startswith("Failures: 50")
    assert run(pd.concat([three.assign(group="x"), three[:50].assign(group="y")])).stdout.startswith(
        'No law that was tried fits: "x".'
    )


def test_two_populations_get_a_mixture_with_its_b10_and_its_plots():
    file = FIELD / "fit-mixture" / "lives.csv"
    result, best = run(file, "--out", "fit.html"), fits(file)[0]
    assert result.stdout.startswith("No single law fits")
    assert f"B10 of {best['b10']:.4g}" in result.stdout
    assert Path("fit.html").read_text(encoding="utf-8").count("<svg") == 3
    table = rolling_stock.fit(pd.read_csv(file), None)
    assert (table["distribution"].iloc[0], table["b10"].iloc[0]) == (
        "weibull_mixture",
        pytest.approx(best["b10"]),
    )


def test_only_the_group_with_two_populations_gets_a_mixture():
    two = pd.read_csv(FIELD / "fit-mixture" / "lives.csv")
    lives = pd.concat([two[two["time"] > 1000].assign(group="one"), two.assign(group="two")])
    assert rolling_stock.fit(lives, None).groupby("group").size().to_dict() == {"one": 8, "two": 9}


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_inspections_get_turnbulls_curve():
    assert run(FIELD / "fit-inspections" / "lives.csv", "--out", "fit.html").exit_code == 0
    assert "Turnbull" in Path("fit.html").read_text(encoding="utf-8")


def test_a_law_keeps_its_colour_in_every_chart():
    run(FIELD / "fit-counts" / "lives.csv", "--out", "fit.html")
    entries = re.findall(r'color: (#\w+)"></span>([^<]+)', Path("fit.html").read_text(encoding="utf-8"))
    laws = [entry for entry in entries if not entry[1].startswith("Observed")]
    assert (len(laws), len(set(laws))) == (1 + 3 + 3, 3)
