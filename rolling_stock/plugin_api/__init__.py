"""All that a plugin needs: the hook marker, what a model receives and the blocks it returns."""

from importlib import import_module
from typing import TYPE_CHECKING

from rolling_stock.domain.month import HOURS_PER_MONTH, HOURS_PER_YEAR, Month
from rolling_stock.domain.norms import Interval
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.usage import Usage
from rolling_stock.domain.validation import ParameterError, Parameters
from rolling_stock.intake.files.readers import Reader, Sheet
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Name, Text, first_few, tr, trn
from rolling_stock.plugin_api.blocks import (
    BarChart,
    Bars,
    Block,
    Calendar,
    CalendarEntry,
    Column,
    ContourChart,
    Figure,
    Finding,
    Heading,
    Line,
    LineChart,
    Origin,
    StateDiagram,
    Table,
)
from rolling_stock.plugin_api.hooks import hookimpl
from rolling_stock.plugin_api.model import Model, NoData, NormGap, Outcome, Peers, PlannedWork

if TYPE_CHECKING:
    from rolling_stock.analysis import Analysis
    from rolling_stock.analysis.lives.fits import ComponentFit

__all__ = [
    "HOURS_PER_MONTH",
    "HOURS_PER_YEAR",
    "Analysis",
    "BarChart",
    "Bars",
    "Block",
    "Calendar",
    "CalendarEntry",
    "Catalog",
    "Column",
    "ComponentFit",
    "ContourChart",
    "Figure",
    "Finding",
    "Heading",
    "InputError",
    "Interval",
    "Line",
    "LineChart",
    "Model",
    "Month",
    "Name",
    "NoData",
    "NormGap",
    "Origin",
    "Outcome",
    "ParameterError",
    "Parameters",
    "Peers",
    "PlannedWork",
    "Reader",
    "Series",
    "Sheet",
    "StateDiagram",
    "Table",
    "Text",
    "Usage",
    "first_few",
    "hookimpl",
    "tr",
    "trn",
]

# Imported on first use, so that reading a log does not wait for pandas and scipy.
_HOMES = {"Analysis": "rolling_stock.analysis", "ComponentFit": "rolling_stock.analysis.lives.fits"}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(_HOMES[name]), name))
