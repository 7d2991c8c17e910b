import pytest

from rolling_stock.plugin_api.registry import load_registry


@pytest.fixture(scope="session")
def registry():
    return load_registry()


@pytest.fixture(scope="session")
def catalog(registry):
    return registry.catalog
