import pytest

from support.app import Running
from support.browser import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with Running(tmp_path_factory.mktemp("app") / "Депо 1", "--lang", "en") as running:
        yield running


@pytest.fixture
def new_app(tmp_path):
    """For a test that needs an empty folder, whichever tests ran before it."""
    with Running(tmp_path / "Депо 2", "--lang", "en") as running:
        yield running
