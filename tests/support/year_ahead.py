"""A programme drawn up in December, beside the simulated year that followed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rolling_stock.domain.series import Catalog
from rolling_stock.language.text import Language
from rolling_stock.plugin_api import Peers
from rolling_stock.report.render.json_output import plain
from rolling_stock.simulation.planted import Planted
from rolling_stock_plugins.failure_forecast import FailureForecast
from rolling_stock_plugins.repair_programme.cohort import is_heavy
from rolling_stock_plugins.repair_programme.estimation import estimate
from rolling_stock_plugins.repair_programme.params import Options
from support.simulated_depot import CATALOG, analyse_month, analyse_simulated

FREQUENT = 30


@dataclass
class Compared:
    count_errors: dict
    """As a share, for each kind with at least 30 visits."""
    heavy_drift: float
    """The most that heavy repairs, summed month by month, are off."""
    heavy_error: float
    textbook_error: float
    ktu_error: float
    ktu_in_range: bool
    waves: int


def in_two_batches(seed):
    """Shunters and main-line locomotives, each bought within one year."""
    ages = np.random.default_rng(seed).uniform(0, 15, 2)
    return Catalog(
        one.model_copy(update={"simulation": one.simulation.model_copy(update={"age_years": (age, age + 1)})})
        for one, age in zip((CATALOG["ChME3"], CATALOG["M62"]), ages, strict=True)
    )


def compare(folder, seed, *, punctual=False, batches=False):
    catalog = in_two_batches(seed) if batches else CATALOG
    truth, december = analyse_simulated(
        folder, 60, 11, seed, catalog, "2024-12", planted=Planted(punctual=punctual)
    )
    forecast = FailureForecast()
    result = plain(forecast.estimate(december, forecast.options()).result, Language())
    programme = estimate(december, Options(), Peers(result=lambda _: result))

    log = pd.read_csv(truth.log, parse_dates=["start"]).query("start >= '2025'")
    made = log.groupby(["series", "kind"])["start"].apply(
        lambda days: np.bincount(days.dt.month - 1, minlength=12)
    )
    came = {
        (one.series, one.kind): made.get((one.series, one.kind), np.zeros(12)) for one in programme.visits
    }
    heavy = [
        one
        for one in programme.visits
        if is_heavy(catalog[one.series], one.kind) and one.textbook is not None
    ]

    def error(count):
        """Of each series' heavy repairs together."""
        return sum(
            abs(sum(count(one) - came[name, one.kind].sum() for one in heavy if one.series == name))
            for name in catalog
        )

    ktu = analyse_month(truth, "2025-12", catalog).indicators(months=12)["ktu"].item()
    return Compared(
        {
            f"{one.series} {one.kind}": one.count / total - 1
            for one in programme.visits
            if (total := came[one.series, one.kind].sum()) >= FREQUENT
        },
        abs(np.cumsum(sum(one.by_month - came[one.series, one.kind] for one in heavy))).max(),
        error(lambda one: one.count),
        error(lambda one: one.textbook),
        programme.ktu - ktu,
        programme.ranges["ktu"][0] <= ktu <= programme.ranges["ktu"][1],
        sum(one.wave is not None for one in programme.overhauls),
    )
