"""A TOML key as an entry of a form: its value as text, and typed text as its value."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Message, Text, tr
from rolling_stock.runs.edit.toml_files import Edits

Typed = Mapping[str, list[str]]
"""What the user changed, by the entries' names."""


@dataclass(frozen=True)
class Entry:
    path: tuple[str, ...]
    label: Text
    value: Any
    shape: Literal["text", "number", "list", "ticks", "choice"] = "number"
    choices: Mapping[str, Text] = field(default_factory=dict)
    hint: Text = ""

    @property
    def name(self) -> str:
        return ".".join(self.path)

    @property
    def texts(self) -> list[str]:
        if self.shape == "ticks":
            return list(self.value or ())
        if self.shape == "list":
            return [", ".join(map(str, self.value or ()))]
        return ["" if self.value is None else f"{self.value:.10g}" if self.shape == "number" else self.value]

    def read(self, typed: list[str]) -> object:
        if self.shape == "ticks":
            return typed
        text = "".join(typed).strip()
        if self.shape == "list":
            return re.findall(r"[^\s,;]+", text)
        if self.shape == "choice":
            return (text or None) if text in self.choices else self.value
        if self.shape == "text" or not text:
            return text or None
        try:
            number = float("".join(text.split()).replace(",", ".").replace("−", "-"))
        except ValueError:
            number = math.nan
        if not abs(number) < 1e15:
            raise InputError(
                tr(
                    '{label}: "{text}" is not a number. Write it like 12 or 0.95.',
                    label=self.label,
                    text=text,
                )
            )
        return int(number) if number.is_integer() else number


def edits_of(entries: Sequence[Entry], typed: Typed) -> Edits:
    return {one.path: one.read(typed[one.name]) for one in entries if one.name in typed}


@contextmanager
def in_the_forms_words(labels: Mapping[tuple[str, ...], Text], names: Mapping[str, Text]) -> Iterator[None]:
    """A refusal names a file and a key. The form's user knows the entry's label, and the `names` of any codes."""
    try:
        yield
    except InputError as error:
        values = error.message.values if isinstance(error.message, Message) else {}
        key, cause = f"{values.get('key')}.", values.get("cause")
        fitting = [path for path in labels if key.replace("[", ".").startswith(".".join(path) + ".")]
        if not (fitting and isinstance(cause, Message)):
            raise
        worded = {
            name: names.get(one, one) if isinstance(one, str) else one for name, one in cause.values.items()
        }
        label = labels[max(fitting, key=len)]
        raise InputError(tr("{place}: {cause}", place=label, cause=replace(cause, values=worded))) from None
