"""A log with a given count of two-hour failures in each month."""

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from support.analysis_builder import WHOLE, connect

LAST = Month(2025, 12)


def failures(counts, component="pump", series="A", units=40, cause=None, skip=0):
    """So many in each month up to the last, on the units in turn."""
    return [
        {
            "series": series,
            "unit": str((n + 7 * back) % units),
            "component": component,
            "cause": cause,
            "start": LAST.shifted(-back).start + pd.Timedelta(hours=1 + skip + 17 * n),
        }
        for back, count in enumerate(reversed(counts))
        for n in range(count)
    ]


def analysed(rows, stated=WHOLE):
    connection = connect([])
    connection.from_df(pd.DataFrame(rows)).create_view("log")
    connection.execute(
        """INSERT INTO records BY NAME
        SELECT *, 'unplanned' AS kind, 'unplanned' AS kind_class, start + INTERVAL 2 HOUR AS finish FROM log"""
    )
    return Analysis(connection, Catalog(), LAST, stated=stated)
