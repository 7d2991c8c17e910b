"""What the commands share: options, and talking to the user in their language."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from rolling_stock.cli.speaking import terminal_language
from rolling_stock.language.text import Text, tr

if TYPE_CHECKING:
    from rolling_stock.language.text import Language


# The readers check paths themselves, with better messages than click's.
PATH = click.Path(path_type=Path, readable=False)
STANDARD_OUTPUT = Path("-")
EXIT_DONE_WITH_FAULTS = 1
EXIT_REFUSED = 2
EXIT_INTERRUPTED = 130


def _remember_language(context: click.Context, _: click.Parameter, code: str | None) -> str | None:
    if code:
        context.meta["language_code"] = code
    return code


def _remember_folders(
    context: click.Context, _: click.Parameter, folders: tuple[Path, ...]
) -> tuple[Path, ...]:
    context.meta["plugins_dirs"] = folders
    return folders


# Every command gets --lang from the group. It is read through `chosen_language` and `language`.
def language_option() -> click.Option:
    return click.Option(
        ["--lang"], metavar="en|uk", expose_value=False, callback=_remember_language, help="The language."
    )


db_option = click.option("--db", type=PATH, help="The database file.  [default: depot.duckdb]")
fleet_option = click.option("--fleet", type=PATH, help="The fleet register.")
mapping_option = click.option("--mapping", type=PATH, help="A TOML file that describes the log's layout.")
replace_option = click.option("--replace", is_flag=True, help="The files are new editions of their months.")
add_option = click.option("--add", is_flag=True, help="The files only add to their months.")
strict_option = click.option("--strict", is_flag=True, help="Exit with code 1 on any warning.")
json_option = click.option("--json", "json_path", type=PATH, help="Write the results as JSON; - prints them.")
plugins_dir_option = click.option(
    "--plugins-dir",
    "plugins_dirs",
    type=PATH,
    multiple=True,
    callback=_remember_folders,
    help="A folder of series and models to load.",
)


def chosen_language() -> str | None:
    """The value of --lang, if given."""
    code: str | None = click.get_current_context().meta.get("language_code")
    return code


def language() -> Language:
    """The language of the terminal: --lang, else the settings file's, else the system's."""
    meta = click.get_current_context().meta
    if "language" not in meta:
        meta["language"] = terminal_language(chosen_language(), meta.get("plugins_dirs", ()))
    loaded: Language = meta["language"]
    return loaded


def output_language() -> Language:
    """The language of what is written: never the system's, so that every machine writes the same files."""
    return terminal_language(chosen_language(), default="en")


def show(text: Text) -> None:
    """A result, on standard output."""
    click.echo(language().say(text))


def say(text: Text) -> None:
    """Progress or a note, on standard error."""
    click.echo(language().say(text), err=True)


def warn(text: Text) -> None:
    say(tr("Warning: {text}", text=text))


def finish(warnings: Iterable[Text], *, strict: bool = False, failed: bool = False) -> None:
    """Print the warnings, and exit with code 1 if a plugin failed or --strict met a warning."""
    warnings = list(warnings)
    for warning in warnings:
        warn(warning)
    if failed or (strict and warnings):
        sys.exit(EXIT_DONE_WITH_FAULTS)


def json_stream(json_path: Path | None) -> BinaryIO | None:
    """With `--json -`, standard output, which from now on nothing else reaches."""
    if json_path != STANDARD_OUTPUT:
        return None
    if sys.stdout is not sys.__stdout__:
        return sys.stdout.buffer
    # Compiled code, such as the plan's solver, prints past `sys.stdout`, and may flush only at exit.
    stream = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return stream


def print_json(plain_value: object, stream: BinaryIO) -> None:
    from rolling_stock.report.render.json_output import json_pieces

    # As bytes, so that it is UTF-8 whatever the console's code page.
    stream.writelines(piece.encode() for piece in json_pieces(plain_value))
    stream.flush()
