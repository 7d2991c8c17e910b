"""The `rolling-stock` command. Each subcommand imports its machinery only when it runs."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

import click

from rolling_stock.cli.common import (
    EXIT_DONE_WITH_FAULTS,
    EXIT_INTERRUPTED,
    EXIT_REFUSED,
    language_option,
    say,
)
from rolling_stock.cli.speaking import SETTINGS_FILE, click_speaking, language_named_in, terminal_language
from rolling_stock.cli.wildcards import expand
from rolling_stock.language import system
from rolling_stock.language.errors import InputError, UnfinishedError, is_disk_full, pass_on_interrupt
from rolling_stock.language.text import Language, tr

_COMMAND_MODULES: tuple[str, ...] = (
    "app",
    "reporting",
    "storing",
    "fitting",
    "simulating",
    "extending",
)


class _Commands(click.Group):
    def main(self, args: Sequence[str] | None = None, *others: Any, **options: Any) -> Any:
        if args is None:
            args = expand(sys.argv[1:]) if system.ON_WINDOWS else sys.argv[1:]
        language = terminal_language(language_named_in(args))
        with click_speaking(language, self):
            return super().main(args, *others, obj=language, **options)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return self._invoke(ctx)
        except KeyboardInterrupt:
            say(
                tr(
                    'Stopped. The store holds each import whole or not at all: "rolling-stock imports" lists them.'
                )
            )
            sys.exit(EXIT_INTERRUPTED)
        except InputError as error:
            say(tr("Error: {text}", text=error.message))
            sys.exit(EXIT_DONE_WITH_FAULTS if isinstance(error, UnfinishedError) else EXIT_REFUSED)

    def _invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            pass_on_interrupt(error)
            if isinstance(error, OSError) and is_disk_full(error):
                raise InputError(
                    tr("The disk is full. Free some space, in the temporary folder too, and try again.")
                ) from None
            raise


@click.pass_obj
def _notice_misnamed_settings(language: Language) -> None:
    """Notepad adds .txt to a name, and Explorer hides it."""
    if (misnamed := SETTINGS_FILE.with_suffix(".toml.txt")).is_file():
        note = tr(
            "{file} is not read, because its name ends in .txt. Rename it to {name}: Explorer shows the "
            "ending under View, File name extensions.",
            file=str(misnamed),
            name=str(SETTINGS_FILE),
        )
        click.echo(language.say(tr("Warning: {text}", text=note)), err=True)


def command_line() -> click.Group:
    group = _Commands(
        "rolling-stock",
        help="From a railway depot's repair log to its monthly reliability report.",
        context_settings={"help_option_names": ["-h", "--help"]},
        params=[language_option()],
        callback=_notice_misnamed_settings,
    )
    click.version_option(package_name="rolling-stock")(group)
    for module in _COMMAND_MODULES:
        for command in import_module(f"{__name__}.{module}").COMMANDS:
            if not any(option.name == "lang" for option in command.params):
                command.params.append(language_option())
            group.add_command(command)
    return group


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A redirected Windows stream uses a legacy code page, which may lack Cyrillic.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # Imports and a report's blocks make many objects and few cycles, so frequent collections find nothing.
    gc.set_threshold(200_000)
    # The matrices are small, and idle BLAS threads spin on the cores that DuckDB needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        command_line()(prog_name="rolling-stock")
    finally:
        gc.freeze()  # Spares the last collections on the way out.
