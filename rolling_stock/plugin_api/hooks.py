"""The three things that a plugin can hand over."""

from collections.abc import Iterable
from pathlib import Path

import pluggy

from rolling_stock.domain.series import Series
from rolling_stock.intake.files.readers import Reader
from rolling_stock.plugin_api.model import Model

PROJECT = "rolling_stock"
"""The name of both the hooks' project and the entry-point group."""

hookspec = pluggy.HookspecMarker(PROJECT)
hookimpl = pluggy.HookimplMarker(PROJECT)


@hookspec
def register_models() -> Iterable[Model]:
    """Return instances of `Model`."""
    return ()


@hookspec
def register_series() -> Iterable[Path | Series]:
    """Return the paths of series files, or series built in Python."""
    return ()


@hookspec
def register_readers() -> Iterable[Reader]:
    """Return readers of further log formats."""
    return ()
