"""Listing the store's imports, taking one back, and putting it in force again."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rolling_stock.domain.imports import ImportSummary
from rolling_stock.importing.month_changes import MonthChange, MonthChanges
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.edit.mapping_parts import replay
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.store import existing_store
from rolling_stock.store.history import answers_of, redo_import, undo_import


@dataclass(frozen=True)
class Reversal:
    """What undoing or redoing an import does."""

    summary: ImportSummary
    months: Sequence[MonthChange]
    has_answers: bool


def list_imports(db: Path | None) -> list[ImportSummary]:
    with existing_store(db, write=False) as store:
        return store.imports()


def reverse(number: int, db: Path | None, *, redo: bool = False, dry_run: bool = False) -> Reversal:
    """The answers that were given with it go, or come back, too."""
    settings = load_settings()
    catalog = load_registry(settings.plugins_dirs, needs_models=False).catalog
    with existing_store(db, write=True) as store:
        with store.transaction(keep=not dry_run):
            earlier = MonthChanges(store.connection, catalog, settings.coverage)
            summary = (redo_import if redo else undo_import)(store.connection, catalog, number)
            months, answers = earlier.compare(), answers_of(store.connection, number)
        # Another store's answers are not in this folder's mapping.
        if answers and not dry_run and store.path.resolve() == settings.db.resolve():
            replay(answers, backwards=not redo)
    return Reversal(summary, months, bool(answers))
