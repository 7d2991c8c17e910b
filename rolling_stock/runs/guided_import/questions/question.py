"""One question, and how its answer changes the mapping."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from rolling_stock.intake.forms.survey import Seen
from rolling_stock.language.text import Text
from rolling_stock.runs.edit.toml_files import Edits

Topic = Literal["columns", "kinds", "components", "rows", "reading"]
ROLE = ("role",)
"""The one edit that is no key: it moves the part's keys to another table."""


@dataclass(frozen=True)
class Question:
    topic: Topic
    label: Text
    settle: Callable[[list[str], Edits], None]
    choices: Mapping[str, Text] = field(default_factory=dict)
    """With none, the answer is typed."""
    chosen: Sequence[str] = ("",)
    several: bool = False
    pressing: bool = False
    """Whether the file raises it. The others wait until the user looks for them."""
    guessed: bool = False
    """Whether `chosen` is a guess, which counts only once it is confirmed."""


def setting(*path: str, meanings: Mapping[str, Any] | None = None) -> Callable[[list[str], Edits], None]:
    """The answer, or what it stands for, is the key's value. A blank removes the key."""

    def settle(answer: list[str], edits: Edits) -> None:
        edits[path] = (meanings or {}).get(answer[0], answer[0] or None)

    return settle


def column_name(seen: Seen, index: int) -> str | int:
    """As a mapping names it: by its header, unless that is blank or not its own."""
    header = seen.table.headers[index]
    return header if seen.table.locate((header,)) == [index] else index + 1


def column_choices(seen: Seen) -> dict[str, Text]:
    table = seen.table
    return {
        str(index): str(column_name(seen, index))
        if len(table.locate((header,))) == 1
        else f"{index + 1}. {header}"
        for index, header in enumerate(table.headers)
        if header or table.samples[index]
    }


def filter_on(seen: Seen, index: int, edits: Edits) -> dict[str, Any]:
    """The column's filter among the edits, to change in place."""
    known = [
        {
            key: list(value) if isinstance(value, tuple) else value
            for key, value in one
            if key in one.model_fields_set
        }
        for one in seen.layout.filters
    ]
    filters: list[dict[str, Any]] = edits.setdefault(("filters",), known)
    for one in filters:
        column = one["column"]
        if seen.table.locate(column if isinstance(column, int) else tuple(column))[:1] == [index]:
            return one
    name = column_name(seen, index)
    filters.append({"column": name if isinstance(name, int) else [name]})
    return filters[-1]
