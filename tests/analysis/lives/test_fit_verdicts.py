"""What the analysis and the report make of logs whose nature is known."""

import numpy as np
import pandas as pd
import pytest

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.language.catalogues import load_language
from rolling_stock.plugin_api.blocks import Finding, LineChart, Table
from rolling_stock.report.render.json_output import plain
from rolling_stock.report.sections.reliability import reliability_blocks
from support.analysis_builder import WHOLE, connect
from support.simulated_depot import CATALOG, analyse_simulated

FIRST, HOURS = pd.Timestamp("2020-01-01"), 43_000


def connection_for(ages_by_unit, built=FIRST, renewals=()):
    """A log of diesel failures that take no time, at the given hours."""
    rows = [
        (str(unit), "unplanned", age) for unit, ages in enumerate(ages_by_unit) for age in ages if age < HOURS
    ]
    rows += [(str(unit), "PR-3", age) for unit in range(len(ages_by_unit)) for age in renewals]
    log = pd.DataFrame(rows, columns=["unit", "kind", "hours"])
    log["start"] = (FIRST + pd.to_timedelta(log.pop("hours"), "h")).dt.floor("s")
    units = [{"series": "ChME3", "unit": str(unit), "built": built} for unit in range(len(ages_by_unit))]
    opening = {"series": "ChME3", "unit": "0", "kind_class": "idle", "start": FIRST, "timed": False}
    connection = connect([opening], units)
    connection.register("log", log)
    connection.execute("""
        INSERT INTO records BY NAME
        SELECT *, 'ChME3' AS series, if(kind = 'PR-3', 'planned', kind) AS kind_class, 'diesel' AS component,
               false AS timed FROM log""")
    return connection


def analyse(*log, **options):
    return Analysis(connection_for(*log, **options), CATALOG, Month(2024, 11), stated=WHOLE)


def power_law(rng, units, shape, expected):
    return HOURS * (np.cumsum(rng.exponential(size=(units, 3 * expected + 10)), axis=1) / expected) ** (
        1 / shape
    )


def said(blocks):
    return " ".join(str(block.text) for block in blocks if isinstance(block, Finding))


def table_of(blocks):
    [table] = [block for block in blocks if isinstance(block, Table) and block.limit]
    return [
        {str(column.title): cell for column, cell in zip(table.columns, row, strict=True)}
        for row in table.rows
    ]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def test_wear_out_of_new_units_is_no_trend(rng):
    analysis = analyse(np.cumsum(12_000 * rng.weibull(3, (200, 12)), axis=1))
    [fit] = analysis.fits
    assert (fit.verdict, fit.life.distribution) == ("renewal", "weibull")
    assert str(table_of(reliability_blocks(analysis))[0]["How it fails"]) == "Wears out"


def test_a_few_bad_units_are_no_trend(rng):
    means = np.repeat([300, 9000], [3, 60])[:, None]
    [fit] = analyse(np.cumsum(means * rng.exponential(size=(63, 250)), axis=1)).fits
    assert fit.verdict == "renewal"
    assert fit.trend_p_value > 0.05


def test_an_ageing_unit_gets_the_power_law_and_plain_words(rng):
    analysis = analyse(power_law(rng, 30, 2, 15))
    [fit] = analysis.fits
    assert (fit.verdict, fit.life) == ("worsening", None)
    assert fit.ageing.power_law.params == pytest.approx({"shape": 2, "scale": HOURS / 15**0.5}, rel=0.12)
    assert "diesel: repairs do not renew it" in said(reliability_blocks(analysis))


def test_without_build_dates_age_counts_from_the_logs_start(rng):
    [fit] = analyse(power_law(rng, 30, 0.5, 15), built=None).fits
    assert (fit.verdict, fit.ageing.age_from) == ("improving", "log")


def test_a_unit_that_worsens_in_spite_of_its_renewals_is_found(rng):
    [fit] = analyse(power_law(rng, 60, 2.5, 6), renewals=range(2000, HOURS, 2000)).fits
    assert (fit.verdict, fit.ageing.age_from) == ("worsening", "build")


def test_too_few_failures_give_one_line_and_no_law():
    analysis = analyse([[100, 900], [4000]])
    assert [(fit.verdict, fit.failures, fit.life) for fit in analysis.fits] == [("too-few", 3, None)]
    assert len(reliability_blocks(analysis)) == 1


def test_a_mean_far_beyond_the_ages_seen_is_not_shown(rng):
    repeats = [[100, 100 + gap] for gap in np.geomspace(0.1, 2000, 8)]
    analysis = analyse([*repeats, *[[200]] * 60], built=None)
    assert analysis.fits[0].life.mean > 100 * HOURS
    assert table_of(reliability_blocks(analysis))[0]["Mean life, h"] is None


def test_one_very_long_life_does_not_squeeze_the_survival_chart(rng):
    blocks = reliability_blocks(analyse([np.cumsum(rng.exponential(10, 300))]))
    [chart] = [block for block in blocks if isinstance(block, LineChart)]
    assert all(25 < max(line.x) < 60 for line in chart.lines)


def test_the_section_is_short_and_the_same_every_time(tmp_path):
    runs = [analyse_simulated(tmp_path / name, 40, 6, 2)[1] for name in "ab"]
    assert plain(runs[0].fits, load_language("en")) == plain(runs[1].fits, load_language("en"))
    blocks = reliability_blocks(runs[0])
    assert 3 <= sum(isinstance(block, LineChart) for block in blocks) <= 4
    assert len(blocks) <= 9


def test_intensity_by_age_shares_failures_and_hours_among_the_years_of_age():
    connection = connection_for([[100, 9000, 9100]], built=pd.Timestamp("2010-01-01"))
    table = Analysis(connection, CATALOG, Month(2021, 12), stated=WHOLE).intensity_by_age()
    assert table[["age_years", "up_hours", "failures"]].to_numpy().tolist() == [[10, 8784, 1], [11, 8760, 2]]
    assert table["failure_rate_per_1000h"].tolist() == pytest.approx([1 / 8.784, 2 / 8.76])
    assert table["failure_rate_per_million_km"].isna().all()


def test_intensity_by_km_is_that_by_hours_at_the_daily_run(tmp_path):
    _, analysis = analyse_simulated(tmp_path, 60, 4, 1)
    shunters = analysis.intensity_by_age().query("series == 'ChME3' and failures > 0")
    km_an_hour = 1000 * shunters["failure_rate_per_1000h"] / shunters["failure_rate_per_million_km"]
    assert km_an_hour.to_numpy() == pytest.approx(110 / 24, rel=0.17)
