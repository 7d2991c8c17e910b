"""What a step of the reading cannot settle.

The commands warn or refuse from a doubt, the app asks from it, the report repeats it, and the mapping answers it.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce

from rolling_stock.language.doors import for_commands
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Message, Text, first_few, tr, trn
from rolling_stock.language.toml_text import toml_key, toml_value

Key = tuple[str, ...]
RowPlace = tuple[int, int]
"""The `sheet` and `row` of a record."""


@dataclass(frozen=True)
class Choice:
    """One reading, and the mapping's key and value that choose it."""

    label: Text
    key: Key
    value: object

    def line(self, section: str) -> str:
        return f"{section * (self.key[0] != 'answers')}{toml_key(*self.key)} = {toml_value(self.value)}"


@dataclass(frozen=True)
class Doubt:
    place: Text
    finding: Message
    """What was seen, in words that suit any door. Doubts with one wording are one habit."""
    choices: Mapping[str, Choice]
    taken: str | None
    """None refuses the file."""
    question: Text | None = None
    """A short name for what is asked, where the finding is not the question."""
    remedy: Text | None = None
    """For the terminal, where the choices are too many to list."""
    rows: Sequence[RowPlace] = ()
    """It matters as long as one of these stands. With none, as long as the file does."""
    moves_figures: bool = True
    suggested: str = ""
    """A guess that is offered, and never acted on."""
    is_told: bool = True
    """False where the refusal, or the messages of the rows set aside, already tell the terminal."""
    is_answered: bool = False
    section: str | None = ""
    """The prefix of its keys in a mapping file. None where no mapping applies."""

    @property
    def keys(self) -> frozenset[Key]:
        return frozenset(choice.key for choice in self.choices.values())

    @property
    def statement(self) -> Text:
        found = tr("{place}: {cause}", place=self.place, cause=self.finding)
        if self.taken is None or len(self.choices) < 2:
            return found
        return tr('{found} Taken for now: "{reading}".', found=found, reading=self.choices[self.taken].label)

    @property
    def lines(self) -> Text:
        """Each choice as a line of the mapping, with what it means."""
        lines: list[Text] = [
            line if one.label == one.value else tr("{line} ({reading})", line=line, reading=one.label)
            for one in self.choices.values()
            for line in [one.line(self.section or "")]
        ]
        return reduce(lambda first, second: tr("{first}, or {second}", first=first, second=second), lines)

    @property
    def message(self) -> Text:
        """With the remedy, in the terminal."""
        if self.section is None:
            return (
                tr("{fault} {remedy}", fault=self.statement, remedy=self.remedy)
                if self.remedy
                else self.statement
            )
        lines = tr("To settle it, write in a mapping file (--mapping): {lines}.", lines=self.lines)
        return for_commands(self.statement, self.remedy or lines)


class UnsettledError(InputError):
    """A doubt with no reading taken."""


def settings(key: str, labels: Mapping[str, Text]) -> dict[str, Choice]:
    """The choices of a key whose values are the readings' own names."""
    return {name: Choice(label, (key,), name) for name, label in labels.items()}


def by_habit(doubts: Iterable[Doubt]) -> list[list[Doubt]]:
    """Those that are still open, with like ones together."""
    habits: dict[str, list[Doubt]] = {}
    for doubt in doubts:
        if doubt.is_told and not doubt.is_answered:
            habits.setdefault(doubt.finding.template, []).append(doubt)
    return list(habits.values())


def with_the_rest(first: Text, habit: Sequence[Doubt]) -> Text:
    """One message for a habit, however many sheets or values have it."""
    if len(habit) == 1:
        return first
    others = [one.place if one.finding == habit[0].finding else one.statement for one in habit[1:]]
    return trn(
        "{first} There is {count} more like it: {others}",
        "{first} There are {count} more like it: {others}",
        len(others),
        first=first,
        others=first_few(others, 3),
    )


def warnings_of(doubts: Iterable[Doubt]) -> list[Text]:
    return [with_the_rest(habit[0].message, habit) for habit in by_habit(doubts)]
