"""Which files a depot is made of."""

import os
from collections.abc import Iterator
from pathlib import Path

from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.runs.open_depot.folder import BACKUPS, DEMO, FILES, MAPPING, PLUGINS, REPORTS

MANIFEST = "rolling-stock-backup.json"
FORMAT = 1
PATH_KEYS = ("db", "mapping", "fleet", "plugins_dirs", "templates_dirs")


def paths_under(settings: Settings, key: str) -> list[Path]:
    value = getattr(settings, key)
    return list(value) if isinstance(value, tuple) else list(filter(None, [value]))


def rules(settings: Settings) -> list[Path]:
    """The files that say how logs are read and reports are made."""
    named = (path for key in PATH_KEYS[1:] if key != "fleet" for path in paths_under(settings, key))
    files = (file for path in (SETTINGS_FILE, MAPPING, PLUGINS, *named) for file in files_in(path))
    return [one for one in dict.fromkeys(files) if not (is_history(one) or is_store(one))]


def history() -> list[Path]:
    """The files that were read and the reports that were written. They are only ever added to."""
    return [*files_in(FILES), *files_in(REPORTS), *sorted(Path().glob("report-*.html"))]


def is_history(path: Path) -> bool:
    return path.parts[0] in (FILES.name, REPORTS.name) or (
        len(path.parts) == 1 and path.match("report-*.html")
    )


def is_store(path: Path) -> bool:
    return ".duckdb" in path.suffixes


def files_in(path: Path) -> Iterator[Path]:
    """A plugin folder may be the depot's own, so what is made from the depot is passed over."""
    if path.is_file():
        yield path
    elif path.is_dir():
        for one in sorted(path.iterdir()):
            is_made = one.name.startswith(".") or one.name == "__pycache__" or one in (BACKUPS, DEMO)
            if not (
                is_made or (one.is_symlink() and one.is_dir()) or (not path.parts and one.suffix == ".zip")
            ):
                yield from files_in(one)


def inside(path: Path) -> Path | None:
    """From the depot's folder, if it lies in it."""
    pairs = (Path(os.path.normpath(path.absolute())), Path.cwd()), (path.resolve(), Path.cwd().resolve())
    return next((whole.relative_to(folder) for whole, folder in pairs if whole.is_relative_to(folder)), None)
