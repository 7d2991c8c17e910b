"""Text that is put into a language only when it is shown."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cache
from gettext import c2py
from numbers import Real
from string import Formatter

from rolling_stock.language.formats import UNKNOWN, CalendarMonth, Formats

_compiled = cache(c2py)


@dataclass(frozen=True, slots=True)
class Message:
    """An English `str.format` template and its values. `str()` gives the English."""

    template: str
    values: Mapping[str, object] = field(default_factory=dict, hash=False)
    plural: str | None = None

    def __str__(self) -> str:
        return Language().say(self)


@dataclass(frozen=True, slots=True)
class UnitName(Message):
    """A unit's name that still knows its series and number, so that a page can link it to its card."""

    key: tuple[str, str] = ("", "")


@dataclass(frozen=True, slots=True)
class ByDoor(Message):
    """The terminal's wording, with another for the app and the report."""

    plain: Text = ""
    fix: str = ""


@dataclass(frozen=True)
class Name:
    """A name that carries its own translations, as those in a series file do."""

    default: str
    by_language: Mapping[str, str] = field(default_factory=dict, hash=False)

    def __str__(self) -> str:
        return self.by_language.get("en", self.default)


# A plain string is the user's own text and is never translated.
Text = str | Message | Name


def tr(template: str, /, **values: object) -> Message:
    """Mark text for translation. Values may be numbers, dates, months, other text or lists of these."""
    return Message(template, values)


def trn(singular: str, plural: str, count: int, /, **values: object) -> Message:
    """Like `tr`, for wording that depends on a number, which the templates call `{count}`."""
    return Message(singular, {**values, "count": int(count)}, plural)


def first_few(names: Sequence[Text], shown: int) -> Text:
    """The first `shown` names, and a count of the rest."""
    named, others = list(names[:shown]), len(names) - shown
    if others <= 0:
        return tr("{named}", named=named)
    return tr("{named} and {others:,d} more", named=named, others=others)


def shortened(label: str, letters: int = 24) -> str:
    label = " ".join("".join(" " if unicodedata.category(c) == "Cc" else c for c in label).split())
    return label if len(label) <= letters else label[: letters - 1] + "…"


def sentences(said: Sequence[Text]) -> Text:
    text, *rest = said
    for sentence in rest:
        text = tr("{sentence} {next}", sentence=text, next=sentence)
    return text


@dataclass(frozen=True)
class Language(Formats):
    """English by default. `translations` maps an English template to its singular and plural forms."""

    translations: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    plural_rule: str = "n != 1"
    """As in a gettext catalogue: it gives the form's position for the number n."""
    is_plain: bool = False
    """Whether its reader has no terminal, and so is told of no flags or keys."""

    @property
    def plain(self) -> Language:
        return replace(self, is_plain=True)

    def say(self, value: object, spec: str = "") -> str:
        """Write any value. `spec` is a Python format, `sig3` for three significant digits, or `money`."""
        if value is None:
            return UNKNOWN
        if isinstance(value, ByDoor) and self.is_plain:
            return self.say(value.plain)
        if isinstance(value, Message):
            return self._sentence(value)
        if isinstance(value, Name):
            return value.by_language.get(self.code, value.default)
        if isinstance(value, list | tuple):
            return self._separator(spec).join(self.say(item, spec) for item in value)
        if isinstance(value, CalendarMonth | date):
            return self._date(value, spec)
        if isinstance(value, Real):
            return self._number(value, spec)
        return str(value)

    def parts(self, value: object, spec: str, shorten: Callable[[str], str]) -> Iterator[str | UnitName]:
        """What `say` writes, in pieces, with the units' names left whole and a sentence's own values shortened."""
        if isinstance(value, UnitName):
            yield value
        elif isinstance(value, ByDoor) and self.is_plain:
            yield from self.parts(value.plain, spec, shorten)
        elif isinstance(value, Message):
            for literal, name, own_spec, _ in Formatter().parse(self._template(value)):
                yield literal
                if name is not None:
                    own = value.values[name]
                    yield from self.parts(
                        shorten(own) if isinstance(own, str) else own, own_spec or "", shorten
                    )
        elif isinstance(value, list | tuple):
            for position, item in enumerate(value):
                yield self._separator(spec) if position else ""
                yield from self.parts(item, spec, shorten)
        else:
            yield self.say(value, spec)

    def _separator(self, spec: str) -> str:
        return "; " if spec and self.decimal_mark == "," else ", "

    def _sentence(self, message: Message) -> str:
        parts = Formatter().parse(self._template(message))
        return "".join(
            literal + ("" if name is None else self.say(message.values[name], spec or ""))
            for literal, name, spec, _ in parts
        )

    def _template(self, message: Message) -> str:
        forms = self.translations.get(message.template)
        count = message.values.get("count")
        if message.plural is None or not isinstance(count, int):
            return forms[0] if forms else message.template
        if forms:
            return forms[min(_compiled(self.plural_rule)(count), len(forms) - 1)]
        return message.template if count == 1 else message.plural
