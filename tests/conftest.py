import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Messages follow the system's language, in the processes that tests start too.
os.environ["LC_ALL"] = "C.UTF-8"
os.environ.pop("LANGUAGE", None)

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def cases():
    """Small invented inputs with their right answers."""
    return ROOT / "tests" / "cases"


@pytest.fixture(scope="session")
def public_data():
    """Other people's data, which is kept outside the repository."""
    folder = ROOT.parent / "shared" / "data"
    if not folder.is_dir():
        stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        stop("the public data sets are not in ../shared/data")
    return folder


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    """Default paths such as depot.duckdb must not land in the checkout."""
    monkeypatch.chdir(tmp_path)
