"""A simulated log as the analysis sees it."""

from rolling_stock.analysis import Analysis
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.simulation import simulate
from support.analysis_builder import connect

CATALOG = load_registry().catalog
CLASSES = {code: kind.kind_class for series in CATALOG.values() for code, kind in series.kinds.items()}


def analyse_simulated(folder, units, years, seed, catalog=CATALOG, **options):
    truth = simulate(units, years, seed, folder, catalog, **options)
    connection = connect([])
    connection.execute(
        """
        INSERT INTO records BY NAME
        SELECT * EXCLUDE ("end"), "end" AS finish, coalesce(map(?, ?)[kind], kind) AS kind_class
        FROM read_csv(?)
        """,
        [list(CLASSES), list(CLASSES.values()), str(truth.log)],
    )
    connection.execute("INSERT INTO register BY NAME FROM read_csv(?)", [str(truth.fleet)])
    return truth, Analysis(connection, catalog, truth.last_month)
