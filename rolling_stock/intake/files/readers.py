"""What a plugin implements to add a file format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Sheet:
    """One table of a file, from its first row, with its header and any titles and blank rows.

    A cell is text, a number, a date, a time, a duration or None.
    """

    rows: Iterable[Sequence[object]]
    name: str | None = None


@dataclass(frozen=True)
class Reader:
    """Turns files with these suffixes, such as ".dbf", into sheets. Intake does the rest."""

    name: str
    suffixes: tuple[str, ...]
    read: Callable[[Path], Iterable[Sheet]]
