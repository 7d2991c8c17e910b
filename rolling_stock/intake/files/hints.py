"""What the readers of files are told about the table that they are looking for."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Hints:
    is_header: Callable[[str], bool]
    """Whether a cell holds a word of a known header. The right separator brings out most."""
    is_header_word: Callable[[str], object]
    encoding: str | None = None
    separator: str | None = None
    keep_struck_out: bool = False
