"""The account of what became of each row of a file."""

from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from rolling_stock.language.text import Text

Role = Literal["log", "fleet", "mileage"]
Mode = Literal["", "replace", "add"]
"""Whether a file is a new edition of its months, or only adds to them. Empty leaves that to its rows."""


@dataclass(frozen=True)
class FileSummary:
    """`rows` equals `stored + filtered + repeats + set_aside`."""

    name: str
    role: Role
    sha256: str
    rows: int
    stored: int
    filtered: int
    repeats: int
    set_aside: int
    corrected: int = 0
    """How many of the stored rows replaced an earlier import's."""


@dataclass(frozen=True)
class ImportSummary:
    number: int
    imported_at: datetime
    files: tuple[FileSummary, ...]


@dataclass(frozen=True)
class Problem:
    """A row that was set aside or kept with a warning. The message includes the place."""

    code: str
    set_aside: bool
    file: str
    sheet: str | None
    row: int | None
    message: Text
    original: str | None = None


@dataclass(frozen=True)
class OpenDoubt:
    """A doubt about a stored file that nobody has answered."""

    statement: Text
    moves_the_month: bool
    """Whether it could move a headline figure of the month that was asked about."""


@dataclass(frozen=True)
class ProblemCount:
    code: str
    set_aside: bool
    title: Text
    rows: int
