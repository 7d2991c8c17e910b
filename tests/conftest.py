import gc
import os
from pathlib import Path

import duckdb
import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

# Messages follow the system's language, in the processes that tests start too.
os.environ["LC_ALL"] = "C.UTF-8"
os.environ.pop("LANGUAGE", None)

# The workers already fill the cores, and the processes that they start need not compile the product again.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
gc.set_threshold(200_000)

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


@pytest.fixture(scope="session", autouse=True)
def _one_database_thread():
    """Small queries are quicker so. Commands that run as processes of their own keep all their threads."""
    connect = duckdb.connect
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            duckdb,
            "connect",
            lambda *args, config=(), **rest: connect(*args, config={"threads": 1, **dict(config)}, **rest),
        )
        yield
