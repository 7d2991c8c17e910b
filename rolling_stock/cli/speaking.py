"""The terminal's language, and click's help and complaints in it."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from inspect import cleandoc
from itertools import pairwise
from pathlib import Path
from typing import Any

import click

from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.errors import InputError
from rolling_stock.language.system import system_language
from rolling_stock.language.text import Language, tr

# The settings' own module loads pydantic, for which --help must not wait.
SETTINGS_FILE = Path("rolling-stock.toml")

# What click can say about these commands, marked so that the catalogues must have it.
CLICKS_WORDS = (
    tr("Usage:"),
    tr("Options"),
    tr("Commands"),
    tr("default: {default}"),
    tr("Show this message and exit."),
    tr("Show the version and exit."),
    tr("Try '{command} {option}' for help."),
    tr("Error: {message}"),
    tr("Missing command."),
    tr("Missing argument"),
    tr("No such command {name!r}."),
    tr("No such option {name!r}."),
    tr("Did you mean {possibility}?"),
    tr("(Did you mean one of: {possibilities}?)"),
    tr("Got unexpected extra argument ({args})"),
    tr("Got unexpected extra arguments ({args})"),
    tr("Option {name!r} requires an argument."),
    tr("Option {name!r} does not take a value."),
    tr("Invalid value for {param_hint}: {message}"),
    tr("{value!r} is not a valid {number_type}."),
    tr("{value!r} is not one of {choices}."),
    tr("{value} is not in the range {range}."),
)


def terminal_language(chosen: str | None, plugins_dirs: Iterable[Path] = (), default: str = "") -> Language:
    """--lang, else the settings', else the system's. Never fails, since failures are told in it."""
    settings: dict[str, Any] = {}
    with suppress(InputError):
        settings = read_document(SETTINGS_FILE)
    listed = settings.get("plugins_dirs")
    folders = [*(Path(str(one)) for one in (listed if isinstance(listed, list) else ())), *plugins_dirs]
    for code in (str(chosen or settings.get("language") or ""), default or system_language()):
        if code == "en" and not any(path for folder in folders for path in folder.glob("locale/en*")):
            break
        if code:
            from rolling_stock.language.catalogues import load_language

            with suppress(InputError):
                return load_language(code, folders)
    return Language()


def language_named_in(arguments: Sequence[str]) -> str | None:
    """click prints help, or complains, before it has read --lang."""
    words = [
        part for one in arguments for part in (one.split("=", 1) if one.startswith("--lang=") else [one])
    ]
    named = [code for flag, code in pairwise(words) if flag == "--lang"]
    return named[-1] if named else None


@contextmanager
def click_speaking(language: Language, group: click.Group) -> Iterator[None]:
    """click binds gettext's functions at import, and those read only compiled catalogues. Lend it ours."""

    def gettext(text: str) -> str:
        return language.translations.get(text, (text,))[0]

    def ngettext(singular: str, plural: str, count: int) -> str:
        return gettext(singular if count == 1 else plural)

    changes: list[tuple[object, str, object]] = [
        (module, name, function)
        for module in (click.core, click.exceptions, click.formatting, click.parser, click.types)
        for name, function in (("_", gettext), ("ngettext", ngettext))
        if hasattr(module, name)
    ]
    changes += [(one, "help", gettext(cleandoc(one.help))) for one in _described(group) if one.help]
    before = [(owner, name, getattr(owner, name)) for owner, name, _ in changes]
    try:
        for change in changes:
            setattr(*change)
        yield
    finally:
        for change in before:
            setattr(*change)


def _described(group: click.Group) -> Iterator[click.Command | click.Option]:
    for command in (group, *group.commands.values()):
        yield command
        context = click.Context(command, **group.context_settings)
        yield from (one for one in command.get_params(context) if isinstance(one, click.Option))
