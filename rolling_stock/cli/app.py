"""The `app` command."""

from pathlib import Path

import click

from rolling_stock.cli import common


@click.command()
@click.option(
    "--folder", type=common.PATH, help="Where everything is kept.  [default: Documents/rolling-stock]"
)
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="The port.  [default: any free one]")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(folder: Path | None, port: int, no_browser: bool) -> None:
    """Open a page in the browser to drop logs on and get reports from."""
    from rolling_stock.app.server import serve

    serve(folder, port, common.chosen_language(), opens_browser=not no_browser)


COMMANDS = [app]
