"""Stored rows as the user is shown them: where one came from, and how a later one differs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rolling_stock.intake.forms.log import RECORD_VALUES

SHOWN_ROWS = 20

Row = Mapping[str, Any]
"""A record's values, with its `file_id`, `sheet` and `row`."""


@dataclass(frozen=True)
class Change:
    before: Row
    after: Row


def row_of(alias: str) -> str:
    """SQL for a `Row`."""
    names = ("file_id", "sheet", "row", *RECORD_VALUES)
    return "{" + ", ".join(f"'{name}': {alias}.{name}" for name in names) + "}"
