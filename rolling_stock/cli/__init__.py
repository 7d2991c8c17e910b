"""The `rolling-stock` command. Each subcommand imports its machinery only when it runs."""

import io
import sys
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
from rolling_stock.language.errors import InputError, UnfinishedError, is_disk_full, pass_on_interrupt
from rolling_stock.language.text import tr

_COMMAND_MODULES: tuple[str, ...] = (
    "app",
    "reporting",
    "storing",
    "fitting",
    "simulating",
    "extending",
)


class _Commands(click.Group):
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


def command_line() -> click.Group:
    group = _Commands(
        "rolling-stock",
        help="From a railway depot's repair log to its monthly reliability report.",
        context_settings={"help_option_names": ["-h", "--help"]},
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
    command_line()(prog_name="rolling-stock")
