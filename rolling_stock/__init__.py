"""From a railway depot's repair log to its monthly reliability report."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rolling_stock.api import make_report
    from rolling_stock.calculator import run_model
    from rolling_stock.fitting import fit
    from rolling_stock.ingestion import ingest
    from rolling_stock.language.errors import InputError

__all__ = ["InputError", "fit", "ingest", "make_report", "run_model"]

# Imported on first use, so that `--help` does not wait for pandas and DuckDB.
_HOMES = {
    "InputError": "language.errors",
    "fit": "fitting",
    "ingest": "ingestion",
    "make_report": "api",
    "run_model": "calculator",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
