"""From a railway depot's repair log to its monthly reliability report."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rolling_stock.api import make_report
    from rolling_stock.language.errors import InputError
    from rolling_stock.runs.fit.from_frame import fit
    from rolling_stock.runs.ingest import ingest
    from rolling_stock.runs.model import run_model

__all__ = ["InputError", "fit", "ingest", "make_report", "run_model"]

# Imported on first use, so that `--help` does not wait for pandas and DuckDB.
_HOMES = {
    "InputError": "language.errors",
    "fit": "runs.fit.from_frame",
    "ingest": "runs.ingest",
    "make_report": "api",
    "run_model": "runs.model",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
