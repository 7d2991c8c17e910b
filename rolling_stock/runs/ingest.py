"""Reading logs and the fleet register into the store."""

from collections.abc import Iterable
from pathlib import Path

from rolling_stock.importing.loading import Ingested, load_files, mode_of
from rolling_stock.intake.staging.stage import Progress
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.open_depot.settings import FilePath, load_settings, several
from rolling_stock.store import open_store


def ingest(
    files: FilePath | Iterable[FilePath] = (),
    *,
    db: FilePath | None = None,
    fleet: FilePath | None = None,
    mapping: FilePath | None = None,
    plugins_dirs: FilePath | Iterable[FilePath] = (),
    dry_run: bool = False,
    progress: Progress | None = None,
    replace: bool = False,
    add: bool = False,
) -> Ingested:
    """Read logs, or folders or ZIPs of them, into the store as one import. A refusal raises `InputError`."""
    settings = load_settings(plugins_dirs, db=db, mapping=mapping)
    mode = mode_of(replace=replace, add=add)
    registry = load_registry(settings.plugins_dirs, needs_models=False)
    paths = [Path(one) for one in several(files)]
    register = Path(fleet) if fleet else settings.fleet
    if not paths and not register:
        raise InputError(tr("There is nothing to read. Name a log, a folder or a register (--fleet)."))
    with (
        open_store(settings.db, write=True, memory_limit=settings.memory_limit) as store,
        store.transaction(keep=not dry_run),
    ):
        result = load_files(
            store,
            paths,
            fleet=register,
            mapping=settings.mapping,
            registry=registry,
            progress=progress,
            mode=mode,
            dry_run=dry_run,
            settings=settings,
        )
    result.notes[:0] = store.notes
    result.warnings += [failure.message for failure in registry.failures]
    result.plugin_failed = bool(registry.failures)
    return result
