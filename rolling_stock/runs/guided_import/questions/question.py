"""One question, and how its answer changes the mapping."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from rolling_stock.intake.columns.rivals import column_choices
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.intake.staging.doubts import Doubt, Key
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.edit.toml_files import Edits

Topic = Literal["doubts", "sheets", "columns", "kinds", "components", "rows", "reading"]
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
    key: Key = ()
    """The mapping's key that it sets. A doubt about that key asks in its place."""
    finding: Text = ""


def asking(doubt: Doubt) -> Question:
    """The reading taken is no answer until the user chooses it."""

    def settle(answer: list[str], edits: Edits) -> None:
        edits |= dict.fromkeys(doubt.keys if doubt.is_answered else ())
        if choice := doubt.choices.get(answer[0]):
            edits[choice.key] = choice.value

    found = tr("{place}: {cause}", place=doubt.place, cause=doubt.finding)
    blank = tr("Choose…") if doubt.taken is None else tr("Not sure")
    return Question(
        "doubts",
        doubt.question or found,
        settle,
        {"": blank} | {name: choice.label for name, choice in doubt.choices.items()},
        [(doubt.taken or "") if doubt.is_answered else doubt.suggested],
        pressing=not doubt.is_answered,
        guessed=bool(doubt.suggested),
        finding=_finding(doubt),
    )


def _finding(doubt: Doubt) -> Text:
    if doubt.question:
        return "" if doubt.suggested else doubt.statement
    if doubt.taken is None or len(doubt.choices) < 2:
        return ""
    return tr('Until you choose, it is read as "{reading}".', reading=doubt.choices[doubt.taken].label)


def setting(*path: str, meanings: Mapping[str, Any] | None = None) -> Callable[[list[str], Edits], None]:
    """The answer, or what it stands for, is the key's value. A blank removes the key."""

    def settle(answer: list[str], edits: Edits) -> None:
        edits[path] = (meanings or {}).get(answer[0], answer[0] or None)

    return settle


def column_labels(seen: Seen) -> dict[str, Text]:
    return {name: choice.label for name, choice in column_choices(seen.table, "").items()}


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
    name = seen.table.name_of(index)
    filters.append({"column": name if isinstance(name, int) else [name]})
    return filters[-1]
