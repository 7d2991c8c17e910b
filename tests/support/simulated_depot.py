"""A simulated log as the analysis sees it."""

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.domain.month import Month
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.simulation import simulate
from support.analysis_builder import connect

CATALOG = load_registry().catalog


def analyse_simulated(folder, units, years, seed, catalog=CATALOG, month=None, **options):
    truth = simulate(units, years, seed, folder, catalog, **options)
    return truth, analyse_month(truth, month, catalog)


def analyse_month(truth, month=None, catalog=CATALOG):
    """Any month of a depot already simulated. A component that a fault's words name counts as found."""
    log = pd.read_csv(truth.log, dtype=str).rename(columns={"end": "finish", "fault": "fault_text"})
    log["kind_class"] = log["kind"]
    for name in truth.series:
        series, own = catalog[name], log["series"] == name
        classes = {code: kind.kind_class for code, kind in series.kinds.items()}
        log.loc[own, "kind_class"] = log["kind"][own].map(classes).fillna(log["kind"])
    if truth.details is not None:
        named = truth.details["named"] & (log["kind_class"] == "unplanned")
        log["component"] = truth.details["component"].where(named)
    connection = connect([])
    connection.from_df(log).create_view("log")
    connection.execute("INSERT INTO records BY NAME FROM log; DROP VIEW log")
    connection.execute(
        "INSERT INTO register BY NAME FROM read_csv(?, all_varchar = true)", [str(truth.fleet)]
    )
    if truth.mileage:
        connection.execute(
            """
            INSERT INTO mileage BY NAME
            SELECT unit, series, km, strptime(month, '%Y-%m') AS start, start + INTERVAL 1 MONTH AS finish
            FROM read_csv(?, all_varchar = true)
            """,
            [str(truth.mileage)],
        )
    return Analysis(connection, catalog, Month.parse(str(month or truth.last_month)))
