"""The one folder that holds a depot's work. These paths are inside it, as the settings' own are."""

import os
import secrets
import shutil
from datetime import datetime
from itertools import count
from pathlib import Path

from rolling_stock.domain.settings import SETTINGS_FILE
from rolling_stock.language.doors import for_commands
from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import put_in_place
from rolling_stock.language.text import tr

FILES = Path("files")
REPORTS = Path("reports")
BACKUPS = Path("backups")
PLUGINS = Path("plugins")
MAPPING = Path("mapping.toml")
DEMO = Path("demo")
SCRATCH = Path(".app")
INCOMING = SCRATCH / "incoming"
LAST_SOUND = SCRATCH / "sound"
"""The settings, the answers and the series, as they were when the app last found them in order."""


def default_folder() -> Path:
    """OneDrive moves Documents, so the system is asked where it is. A depot in an earlier place stays there."""
    from platformdirs import user_documents_path

    parents = [user_documents_path(), Path.home() / "Documents", Path.home()]
    folders = [parent / "rolling-stock" for parent in parents if parent.is_dir()]
    # An earlier release may have begun an empty depot beside the real one.
    for sign in ("*.duckdb", SETTINGS_FILE.name):
        if found := [one for one in folders if any(one.glob(sign))]:
            return found[0]
    return folders[0] if folders else parents[-1] / "rolling-stock"


def spare_folder() -> Path:
    """To offer in place of one that cannot be written."""
    folder = Path.home() / "rolling-stock"
    return folder.with_name("rolling-stock-copy") if Path.cwd().resolve() == folder.resolve() else folder


def enter_folder(folder: Path) -> None:
    """From here on every run sees what a command run in the folder sees."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.chdir(folder)
    except OSError as error:
        found = tr(
            "The folder {folder} cannot be used ({detail}).", folder=str(folder), detail=error.strerror
        )
        raise InputError(
            for_commands(found, tr("Choose another with --folder."), tr("Choose another."))
        ) from None


def why_read_only() -> str | None:
    """Only writing tells: Windows guards folders in ways that their rights do not show."""
    try:
        SCRATCH.mkdir(exist_ok=True)
        for folder in (Path(), SCRATCH):
            probe = folder / f".probe-{secrets.token_hex(4)}"
            probe.touch()
            probe.unlink()
    except OSError as error:
        return error.strerror or str(error)
    return None


def copy_depot(target: Path) -> None:
    """Without the files' rights, which may be what keeps them from being written. A depot that is there stays."""
    if target.resolve().is_relative_to(Path.cwd().resolve()) or not target.is_absolute():
        raise InputError(tr("Give the whole path of a folder outside this one."))
    if not (target / SETTINGS_FILE).exists() and not any(target.glob("*.duckdb")):
        for file in (one for one in Path().rglob("*") if one.is_file() and one.parts[0] != SCRATCH.name):
            if not (target / file).exists():
                (target / file).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(file, target / file)


def stamped(folder: Path, pattern: str) -> Path:
    """A name with the time in it that nothing has yet."""
    now = f"{datetime.now():%Y-%m-%d-%H%M%S}"
    names = (folder / pattern.format(now + f"-{number:02d}" * (number > 1)) for number in count(1))
    return next(one for one in names if not one.exists())


def put_aside(path: Path) -> Path:
    """Nothing of the user's is ever deleted."""
    kept = stamped(BACKUPS, "kept-aside-{}") / path.name
    kept.parent.mkdir(parents=True)
    if path.stat().st_dev == kept.parent.stat().st_dev:
        put_in_place(path, kept)
    else:
        shutil.move(path, kept)
    return kept
