"""The `simulate` command."""

from pathlib import Path

import click

from rolling_stock.cli.common import PATH, finish, output_language, show
from rolling_stock.language.text import tr


@click.command()
@click.option("--units", type=int, default=120, show_default=True, help="How many vehicles.")
@click.option("--years", type=float, default=8, show_default=True, help="How long a log.")
@click.option("--seed", type=int, default=1, show_default=True, help="The same seed gives the same files.")
@click.option("--out", type=PATH, default="simulated", show_default=True, help="The folder to write to.")
@click.option("--detailed", is_flag=True, help="Add waiting, sections, faults in words, causes and mileage.")
def simulate(units: int, years: float, seed: int, out: Path, detailed: bool) -> None:
    """Write the log and fleet register of a simulated depot."""
    from rolling_stock import simulation
    from rolling_stock.plugin_api.registry import load_registry
    from rolling_stock.runs.open_depot.settings import load_settings

    registry = load_registry(load_settings().plugins_dirs)
    # A plain log is the same in every language.
    code = output_language().code if detailed else "en"
    truth = simulation.simulate(units, years, seed, out, registry.catalog, language=code, detailed=detailed)
    show(
        tr(
            "Simulated log: {log} (rows: {rows:,d}). Its fleet register: {fleet}.",
            log=str(truth.log),
            rows=truth.rows,
            fleet=str(truth.fleet),
        )
    )
    if truth.mileage:
        show(tr("Its simulated mileage sheet: {mileage}.", mileage=str(truth.mileage)))
    finish((failure.message for failure in registry.failures), failed=bool(registry.failures))


COMMANDS = [simulate]
