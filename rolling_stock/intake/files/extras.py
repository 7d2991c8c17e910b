"""What a sheet shows besides its plain values. Each format's reader finds it in its own way."""

from collections.abc import Iterable
from dataclasses import dataclass, field

Cell = tuple[int, int]
Area = tuple[Cell, Cell]
Run = tuple[str, bool]
"""A stretch of a cell's text, and whether it is struck out."""

# By their codes in XLS and XLSB.
ERROR_NAMES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class ProtectedError(Exception):
    """The workbook is encrypted."""


@dataclass
class Extras:
    """Rows and columns count from 0."""

    merged: list[Area] = field(default_factory=list)
    errors: dict[Cell, str] = field(default_factory=dict)
    struck: set[Cell] = field(default_factory=set)
    corrected: dict[Cell, str] = field(default_factory=dict)
    """What is left of a text that is struck out in part."""
    hidden: bool = False
    from_1904: bool = False
    title: str = ""
    is_undecoded: bool = False
    """Where Excel 95 names no code page, or the Western one, its bytes come as Western letters."""

    def note_runs(self, cell: Cell, runs: Iterable[Run]) -> None:
        runs = list(runs)
        if not any(struck and text.strip() for text, struck in runs):
            return
        left = " ".join("".join(" " if struck else text for text, struck in runs).split())
        if any(map(str.isalnum, left)):
            self.corrected[cell] = left.lstrip("/,;→> ").rstrip("/,; ")
        else:
            self.struck.add(cell)
