"""A copy of the store, made while nothing can write to it."""

import shutil
from datetime import datetime
from pathlib import Path

from rolling_stock.runs.imports import existing_store
from rolling_stock.runs.open_depot.folder import BACKUPS


def save_backup() -> Path:
    path = BACKUPS / f"depot-{datetime.now():%Y-%m-%d-%H%M%S}.duckdb"
    draft = path.with_name(f".{path.name}.unfinished")
    BACKUPS.mkdir(exist_ok=True)
    try:
        with existing_store(None, write=False) as store:
            shutil.copyfile(store.path, draft)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return path


def backups() -> list[Path]:
    return sorted(BACKUPS.glob("depot-*.duckdb"), reverse=True)
