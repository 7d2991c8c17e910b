"""What the readers of files are told about the table that they are looking for."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Hints:
    is_header: Callable[[str], bool]
    """Whether a text holds a word of a known header. The right encoding and separator bring out most."""
    encoding: str | None = None
    separator: str | None = None
