"""A series file, with the files that it includes."""

from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from rolling_stock.domain.validation import ParameterError
from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.text import tr


class SeriesFiles:
    """Reads each file once, since many series include the same ones."""

    def __init__(self) -> None:
        self._read: Callable[[Path], dict[str, Any]] = cache(read_document)

    def document(self, path: Path) -> dict[str, Any]:
        """Invented figures for the simulator may be kept apart from the norms, under `simulated/`."""
        document = self.norms(path)
        scenario = path.parent / "simulated" / path.name
        return {"simulation": read_document(scenario), **document} if scenario.is_file() else document

    def norms(self, path: Path, within: tuple[Path, ...] = ()) -> dict[str, Any]:
        document = dict(self._read(path))
        names = document.pop("include", [])
        if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
            raise ParameterError("include", tr("Give a list in square brackets.")).at(str(path))
        for name in names:
            other = path.parent / name
            if not other.is_file() or any(map(other.samefile, within)):
                cause = tr('"{name}" is missing, or includes this file in turn. Correct the name.', name=name)
                raise ParameterError("include", cause).at(str(path))
            document = _completed(document, self.norms(other, (*within, path)))
        return document


def _completed(own: Mapping[str, Any], shared: Mapping[str, Any]) -> dict[str, Any]:
    # A table that only adds to shared entries leaves them in their order.
    whole = {**shared, **own} if own.keys() <= shared.keys() else dict(own)
    for key, value in shared.items():
        if key not in own:
            whole[key] = value
        elif isinstance(value, dict) and isinstance(own[key], dict):
            whole[key] = _completed(own[key], value)
    return whole
