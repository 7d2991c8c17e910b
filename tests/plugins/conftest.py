import pytest

from rolling_stock.plugin_api.registry import load_registry
from support.simulated_depot import analyse_simulated


@pytest.fixture(scope="session")
def registry():
    return load_registry()


@pytest.fixture(scope="session")
def catalog(registry):
    return registry.catalog


@pytest.fixture(scope="session")
def depot(tmp_path_factory):
    """The truth of a simulated depot, and its analysis."""
    return analyse_simulated(tmp_path_factory.mktemp("depot"), 120, 8, 1)


@pytest.fixture(scope="session")
def outcomes(depot, registry):
    return {name: model.estimate(depot[1], model.options()) for name, model in registry.models.items()}
