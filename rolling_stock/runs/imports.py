"""Listing the store's imports, and taking one back."""

from contextlib import AbstractContextManager
from pathlib import Path

from rolling_stock.domain.imports import ImportSummary
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.store import Store, open_store
from rolling_stock.store.file import faults
from rolling_stock.store.history import undo_import


def list_imports(db: Path | None) -> list[ImportSummary]:
    with existing_store(db, write=False) as store:
        return store.imports()


def undo(number: int, db: Path | None) -> ImportSummary:
    catalog = load_registry(load_settings().plugins_dirs, needs_models=False).catalog
    with existing_store(db, write=True) as store, store.transaction():
        return undo_import(store.connection, catalog, number)


def existing_store(db: Path | None, *, write: bool) -> AbstractContextManager[Store]:
    settings = load_settings(db=db)
    if not settings.db.exists():
        raise faults.missing(settings.db)
    return open_store(settings.db, write=write, memory_limit=settings.memory_limit)
