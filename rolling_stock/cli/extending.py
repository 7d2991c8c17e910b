"""The `model`, `plugins`, `new-series` and `new-model` commands."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from rolling_stock.cli import common
from rolling_stock.language.errors import InputError, pass_on_interrupt
from rolling_stock.language.text import tr

if TYPE_CHECKING:
    from rolling_stock.runs.model import Calculation

folder_option = click.option(
    "--out",
    type=common.PATH,
    help="The folder to write to.  [default: the settings' first plugin folder, or plugins]",
)


@click.command()
@click.argument("name")
@click.option("--params", type=common.PATH, help="A TOML or JSON file.  [default: the worked example]")
@click.option("--out", type=common.PATH, help="The HTML file.  [default: NAME.html]")
@common.json_option
@common.plugins_dir_option
def model(
    name: str, params: Path | None, out: Path | None, json_path: Path | None, plugins_dirs: tuple[Path, ...]
) -> None:
    """Run one model as a calculator, with no log."""
    from rolling_stock.runs.model import calculate
    from rolling_stock.runs.open_depot.settings import load_settings

    settings = load_settings(plugins_dirs, common.chosen_language())
    page = out or Path(f"{name}.html")
    printed = common.json_stream(json_path)
    try:
        done = calculate(name, params, settings, page, None if printed else json_path)
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        pass_on_interrupt(error)
        common.say(
            tr("The model {name} failed: {cause}", name=name, cause=f"{type(error).__name__}: {error}")
        )
        sys.exit(common.EXIT_DONE_WITH_FAULTS)
    if printed:
        common.print_json(done.data, printed)
    else:
        _show_headlines(done)
    common.say(tr("Wrote {file}", file=str(page)))
    common.finish([failure.summary for failure in done.failures], failed=bool(done.failures))


def _show_headlines(done: Calculation) -> None:
    from rolling_stock.plugin_api import Figure

    say = done.language.say
    for block in done.blocks:
        if isinstance(block, Figure):
            click.echo(f"{say(block.label)}: {say(block.value, block.format)}")


@click.command()
@common.plugins_dir_option
def plugins(plugins_dirs: tuple[Path, ...]) -> None:
    """List the models, series and readers that loaded, from where, and what failed."""
    from rolling_stock.plugin_api.registry import load_registry
    from rolling_stock.runs.open_depot.settings import load_settings

    registry = load_registry(load_settings(plugins_dirs).plugins_dirs)
    width = max((len(name) for _, name in registry.sources), default=0)
    for role, heading in {"model": tr("Models"), "series": tr("Series"), "reader": tr("Readers")}.items():
        if found := [(name, source) for (own, name), source in registry.sources.items() if own == role]:
            common.show(heading)
            for name, source in found:
                common.show(f"  {name:<{width}}  {source}")
    if registry.failures:
        common.show(tr("Failed"))
    for failure in registry.failures:
        common.show(tr("  {text}", text=failure.summary))
    common.finish([], failed=bool(registry.failures))


@click.command("new-series")
@click.argument("name")
@folder_option
@click.option(
    "--from-log", is_flag=True, help="Fill in the intervals and downtimes that the stored log shows."
)
@common.db_option
def new_series(name: str, out: Path | None, from_log: bool, db: Path | None) -> None:
    """Write a commented series file to start from. A built-in series' name gives a copy to adjust."""
    from rolling_stock.runs.scaffold import write_series

    _say_next_step(write_series(name, out, from_log=from_log, db=db))


@click.command("new-model")
@click.argument("name")
@folder_option
def new_model(name: str, out: Path | None) -> None:
    """Write a commented, working model to start from."""
    from rolling_stock.runs.scaffold import write_model

    _say_next_step(write_model(name, out))


def _say_next_step(file: Path) -> None:
    common.show(tr("Wrote {file}", file=str(file)))
    common.say(
        tr(
            'Edit it, then check it with: rolling-stock plugins --plugins-dir "{folder}"',
            folder=str(file.parent),
        )
    )


COMMANDS = [model, plugins, new_series, new_model]
