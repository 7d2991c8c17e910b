"""A message whose remedy depends on where it is shown: in the terminal, in the app or in the report."""

from typing import Literal

from rolling_stock.language.text import ByDoor, Message, Text, tr

Fix = Literal["", "files", "set-aside", "coverage", "settings", "trouble"]
"""What the user must go and do. The app knows the page for each."""


def by_door(terminal: Text, plain: Text, fix: Fix = "") -> Message:
    """`terminal` may name flags and keys. `plain` is for those who have neither a terminal nor an editor."""
    own = terminal if isinstance(terminal, Message) else Message("{text}", {"text": terminal})
    return ByDoor(own.template, own.values, own.plural, plain, fix)


def for_commands(finding: Text, remedy: Text, plain: Text = "", fix: Fix = "") -> Message:
    """A finding whose `remedy` only the terminal is told. Elsewhere `plain` follows it, if anything does."""
    elsewhere = tr("{fault} {remedy}", fault=finding, remedy=plain) if plain else finding
    return by_door(tr("{fault} {remedy}", fault=finding, remedy=remedy), elsewhere, fix)


def fixes_in(value: object) -> list[str]:
    if isinstance(value, ByDoor):
        found = [value.fix, *fixes_in(value.plain)]
    elif isinstance(value, Message):
        found = fixes_in(list(value.values.values()))
    else:
        found = [fix for one in value for fix in fixes_in(one)] if isinstance(value, list | tuple) else []
    return list(dict.fromkeys(filter(None, found)))
