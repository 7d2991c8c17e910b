import pytest

from rolling_stock.analysis import Analysis
from rolling_stock.ingestion import load_files
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.simulation import simulate
from rolling_stock.store import open_store


@pytest.fixture(scope="session")
def registry():
    return load_registry()


@pytest.fixture(scope="session")
def catalog(registry):
    return registry.catalog


@pytest.fixture(scope="session")
def depot(tmp_path_factory, registry):
    """The truth of a simulated depot, and its analysis."""
    folder = tmp_path_factory.mktemp("depot")
    truth = simulate(120, 8, 1, folder, registry.catalog)
    with open_store(folder / "depot.duckdb", write=True) as store:
        with store.transaction():
            load_files(store, [truth.log], fleet=truth.fleet, mapping=None, registry=registry, progress=None)
        yield truth, Analysis(store.connection, registry.catalog, truth.last_month)


@pytest.fixture(scope="session")
def outcomes(depot, registry):
    return {name: model.estimate(depot[1], model.options()) for name, model in registry.models.items()}
