"""The store that the settings name."""

from contextlib import AbstractContextManager
from pathlib import Path

from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.store import Store, open_store
from rolling_stock.store.file import faults


def existing_store(db: Path | None, *, write: bool) -> AbstractContextManager[Store]:
    settings = load_settings(db=db)
    if not settings.db.exists():
        raise faults.missing(settings.db)
    return open_store(settings.db, write=write, memory_limit=settings.memory_limit)
