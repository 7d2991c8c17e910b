"""The built-in series, one TOML file each."""

from pathlib import Path

from rolling_stock.plugin_api import hookimpl


@hookimpl
def register_series() -> list[Path]:
    return sorted(Path(__file__).parent.glob("*.toml"))
