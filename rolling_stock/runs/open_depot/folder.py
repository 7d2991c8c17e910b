"""The one folder that holds a depot's work. These paths are inside it, as the settings' own are."""

import os
from pathlib import Path

from rolling_stock.domain.settings import SETTINGS_FILE
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

FILES = Path("files")
REPORTS = Path("reports")
BACKUPS = Path("backups")
DEMO = Path("demo")
SCRATCH = Path(".app")
INCOMING = SCRATCH / "incoming"


def default_folder() -> Path:
    documents = Path.home() / "Documents"
    return (documents if documents.is_dir() else Path.home()) / "rolling-stock"


def enter_folder(folder: Path) -> None:
    """Once, before any thread starts: from here on every run sees what a command run in the folder sees."""
    try:
        (folder / SCRATCH).mkdir(parents=True, exist_ok=True)
        os.chdir(folder)
        if not SETTINGS_FILE.exists():
            SETTINGS_FILE.write_text(
                "# Settings of rolling-stock. The app keeps your comments.\n", encoding="utf-8"
            )
    except OSError as error:
        raise InputError(
            tr(
                "The folder {folder} cannot be used ({detail}). Choose another with --folder.",
                folder=str(folder),
                detail=error.strerror,
            )
        ) from None
