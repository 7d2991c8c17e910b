"""The forecasts of the fleet and of each component, from the log."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rolling_stock.plugin_api import HOURS_PER_MONTH, Analysis, NoData, tr
from rolling_stock_plugins.failure_forecast.calculation import Forecasts
from rolling_stock_plugins.failure_forecast.counts import Floats
from rolling_stock_plugins.failure_forecast.forecasting import FEWEST_MONTHS, Forecast, forecast
from rolling_stock_plugins.failure_forecast.levels import AHEAD
from rolling_stock_plugins.failure_forecast.params import Options

# Older months would carry under 1 % of the weight.
_HISTORY_MONTHS = 120
_ROWS_A_BATCH = 200

# A component is exposed in the series known to have it. Rare ones often share a history, which is forecast once.
_HISTORIES = """
WITH counts AS (
    SELECT component, date_diff('month', $start, month) AS place, sum(failures)::DOUBLE AS failures
    FROM component_months WHERE month >= $start AND failures > 0 GROUP BY ALL
), histories AS (
    SELECT component, list(place ORDER BY place) AS places, list(failures ORDER BY place) AS failures
    FROM counts GROUP BY ALL
), owners AS (
    SELECT component, list(DISTINCT series ORDER BY series) AS series FROM component_months
    WHERE component <> '' GROUP BY ALL
)
SELECT series, coalesce(places, []) AS places, coalesce(failures, []) AS failures, list(component) AS names
FROM owners LEFT JOIN histories USING (component) GROUP BY ALL ORDER BY 1, 2, 3
"""
_KEYS = """
SELECT DISTINCT series, component, component_key FROM events WHERE kind_class = 'unplanned' AND component IS NOT NULL
"""


class _Months:
    """The months of the history. Days that the log does not cover are no exposure."""

    def __init__(self, analysis: Analysis) -> None:
        first = analysis.since(_HISTORY_MONTHS)
        self.starts = pd.date_range(first.start, analysis.month.start, freq="MS")
        months = [first.shifted(shift) for shift in range(len(self.starts) + AHEAD)]
        self.hours = np.array([month.hours for month in months])
        self.covered = np.array([analysis.coverage.share(month) for month in months[:-AHEAD]])

    def forecast(self, failures: Floats, up_hours: Floats, service_level: float) -> list[Forecast]:
        size = up_hours / np.maximum(self.hours[:-AHEAD] * self.covered, 1e-12)
        # Through a hole, the fleet is taken to be as it was last seen.
        last_seen = np.maximum.accumulate(np.where(self.covered > 0, np.arange(len(self.covered)), 0))
        return forecast(
            failures, size[:, last_seen], self.hours / HOURS_PER_MONTH, service_level, self.covered
        )


def estimate(analysis: Analysis, options: Options) -> Forecasts:
    months = _Months(analysis)
    fleet = analysis.monthly_indicators().set_index("month").reindex(months.starts).fillna(0)
    if np.count_nonzero(months.covered) < FEWEST_MONTHS or not fleet["failures"].any():
        raise NoData(
            tr("A forecast needs a log of at least {months} months, with failures.", months=FEWEST_MONTHS)
        )
    failures, up_hours = (fleet[[key]].to_numpy(float).T for key in ("failures", "up_hours"))
    [total] = months.forecast(failures, up_hours, options.service_level)
    parts = dict(sorted(_components(analysis, months, options.service_level), key=lambda item: item[0]))
    return Forecasts(options.service_level, total, parts, _exchanged(analysis, options))


def _components(analysis: Analysis, months: _Months, service_level: float) -> Iterator[tuple[str, Forecast]]:
    by_series = analysis.monthly_indicators("series", _HISTORY_MONTHS).set_index("month").groupby("series")
    hours = {name: own["up_hours"].reindex(months.starts).fillna(0).to_numpy() for name, own in by_series}
    histories = analysis.query(_HISTORIES, {"start": months.starts[0].to_pydatetime()})
    for first in range(0, len(histories), _ROWS_A_BATCH):
        batch = histories.iloc[first : first + _ROWS_A_BATCH]
        failures, up_hours = np.zeros((2, len(batch), len(months.starts)))
        for row, (series, places, counts, _) in enumerate(batch.itertuples(index=False)):
            failures[row, np.asarray(places, dtype=int)] = counts
            up_hours[row] = sum(hours.get(name, 0.0) for name in series)
        for names, one in zip(
            batch["names"], months.forecast(failures, up_hours, service_level), strict=True
        ):
            yield from ((name, one) for name in names)


def _exchanged(analysis: Analysis, options: Options) -> tuple[str, ...]:
    """The log's names of the components that the series or the user marks."""
    catalog, wanted = analysis.catalog, {text.casefold() for text in options.exchanged}
    keys = {
        (name, key)
        for name, series in catalog.items()
        for key in (
            *(key for key, one in series.components.items() if one.exchanged),
            *filter(None, map(series.find_component, options.exchanged)),
        )
    }
    logged = analysis.query(_KEYS).itertuples(index=False)
    marked = {name for series, name, key in logged if (series, key) in keys or name.casefold() in wanted}
    return tuple(sorted(marked))
