"""Text that is put into a language only when it is shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True)
class Message:
    """An English `str.format` template and its values. `str()` gives the English."""

    template: str
    values: Mapping[str, object] = field(default_factory=dict, hash=False)
    plural: str | None = None

    def __str__(self) -> str:
        # The language module needs this one's classes.
        from rolling_stock.language.formats import Language

        return Language().say(self)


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
