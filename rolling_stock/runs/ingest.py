"""Reading logs and the fleet register into the store."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rolling_stock.domain.imports import FileSummary
from rolling_stock.intake.files import formats
from rolling_stock.intake.forms import explaining
from rolling_stock.intake.forms.log import read_log
from rolling_stock.intake.forms.register import read_register
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.layout.headers import FLEET, LOG
from rolling_stock.intake.layout.mapping import Layout, read_mapping
from rolling_stock.intake.layout.tables import NoTableError, find_tables
from rolling_stock.intake.staging.stage import Progress, Stage, open_stage
from rolling_stock.intake.values.unit_text import Roster
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import Registry, load_registry
from rolling_stock.runs.settings import FilePath, load_settings, several
from rolling_stock.store import Store, accounts, open_store
from rolling_stock.store.adoption import adopt_known_names
from rolling_stock.store.filing import Import, Role, Source, digest_of

_LARGE_FILE_BYTES = 5_000_000


@dataclass
class Ingested:
    """What became of the files."""

    files: list[FileSummary] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    mapping: str = ""
    """After a dry run, TOML to start a mapping from."""
    refusal: Text | None = None
    """After a dry run, why a real one would be refused."""
    plugin_failed: bool = False


def ingest(
    files: FilePath | Iterable[FilePath] = (),
    *,
    db: FilePath | None = None,
    fleet: FilePath | None = None,
    mapping: FilePath | None = None,
    plugins_dirs: FilePath | Iterable[FilePath] = (),
    dry_run: bool = False,
    progress: Progress | None = None,
) -> Ingested:
    """Read logs, or folders of them, into the store as one import. A refusal raises `InputError`."""
    settings = load_settings(plugins_dirs, db=db, mapping=mapping)
    registry = load_registry(settings.plugins_dirs)
    paths = [Path(one) for one in several(files)]
    register = Path(fleet) if fleet else settings.fleet
    if not paths and not register:
        raise InputError(tr("There is nothing to read. Name a log, a folder or a register (--fleet)."))
    with (
        open_store(settings.db, write=True, memory_limit=settings.memory_limit) as store,
        store.transaction(keep=not dry_run),
    ):
        result = _Loader(store, settings.mapping, registry, progress, dry_run).load(paths, register)
    result.warnings += [failure.message for failure in registry.failures]
    result.plugin_failed = bool(registry.failures)
    return result


def load_files(
    store: Store,
    files: Sequence[Path],
    *,
    fleet: Path | None,
    mapping: Path | None,
    registry: Registry,
    progress: Progress | None = None,
) -> Ingested:
    """One import, inside the caller's transaction."""
    return _Loader(store, mapping, registry, progress, dry_run=False).load(files, fleet)


class _Loader:
    def __init__(
        self, store: Store, mapping: Path | None, registry: Registry, progress: Progress | None, dry_run: bool
    ) -> None:
        self._connection = store.connection
        self._layouts = dict(zip(("log", "fleet"), read_mapping(mapping), strict=True))
        self._registry = registry
        self._progress = progress
        self._dry_run = dry_run
        self._import = Import(store.connection, registry.catalog)
        self._result = Ingested()
        self._file_ids: list[int] = []
        self._starters: dict[Role, str] = {}

    def load(self, paths: Sequence[Path], fleet: Path | None) -> Ingested:
        adopt_known_names(self._connection, self._registry.catalog)
        # The register goes first, since it tells the series of the log's units.
        if fleet:
            self._load_file(fleet, "fleet")
        for path in paths:
            if path.is_dir():
                self._load_folder(path, fleet)
            else:
                self._load_file(path, "log")
        result = self._result
        result.warnings += accounts.problem_warnings(self._connection, self._file_ids)
        result.mapping = "\n".join(self._starters[role] for role in sorted(self._starters, reverse=True))
        if self._dry_run:
            result.notes.append(tr("This was a dry run: nothing was stored."))
        elif self._import.number:
            result.notes.append(tr("This is import {number}.", number=self._import.number))
        return result

    def _load_folder(self, folder: Path, fleet: Path | None) -> None:
        logs, skipped = 0, []
        for path in formats.tables_in(folder, self._registry.readers):
            try:
                self._load_file(path, "log")
                logs += 1
            except NoTableError as error:
                if not (fleet and path.samefile(fleet)):
                    skipped.append(error.message)
        if not logs:
            nothing = tr("The folder {folder} holds no log. Check its name.", folder=str(folder))
            raise InputError(skipped[0] if skipped else nothing)
        self._result.warnings += [tr("A file was skipped. {fault}", fault=fault) for fault in skipped]

    def _load_file(self, path: Path, role: Role) -> None:
        formats.check_file(path)
        layout = self._layouts[role]
        name = path.name.encode(errors="replace").decode()
        keys = layout.model_dump(exclude_defaults=True)
        source = Source(name, role, formats.digest(path), digest_of(keys) if keys else "")
        earlier = self._import.already_read(source)
        if earlier:
            self._file_ids.append(earlier.file_id)
            self._result.files.append(earlier.summary)
            self._result.notes.append(
                tr("{file} is already stored, by import {number}.", file=name, number=earlier.import_number)
            )
        if self._dry_run or not earlier:
            with open_stage(self._connection, name) as stage:
                reading = self._read(stage, path, role, layout)
                if not earlier:
                    self._tell(path, tr("{file}: storing the rows…", file=name))
                    self._store(stage, source, reading)
                self._result.notes += stage.notes
                self._result.warnings += stage.warnings

    def _read(self, stage: Stage, path: Path, role: Role, layout: Layout) -> Reading:
        form, read = (LOG, read_log) if role == "log" else (FLEET, read_register)
        self._tell(path, tr("{file}: reading…", file=stage.file))
        tables = find_tables(
            stage, formats.stage_file(stage, path, layout.hints, self._registry.readers), form, layout
        )
        self._tell(path, tr("{file}: checking the rows…", file=stage.file))
        catalog = self._registry.catalog
        reading = read(stage, tables, layout, catalog, Roster(catalog, self._import.known_units()))
        stage.notes += explaining.choices(stage, reading)
        if self._dry_run:
            stage.notes += explaining.details(stage, reading)
            self._starters.setdefault(
                role, explaining.starter_mapping(stage, reading, layout, form.section or "")
            )
            self._result.refusal = self._result.refusal or reading.refusal
        elif reading.refusal:
            raise InputError(reading.refusal)
        return reading

    def _store(self, stage: Stage, source: Source, reading: Reading) -> None:
        file_id, summary, merge = self._import.add(stage, source, reading)
        self._file_ids.append(file_id)
        self._result.files.append(summary)
        stage.notes += [accounts.row_account(summary), *accounts.corrections(source.name, reading, merge)]

    def _tell(self, path: Path, step: Text) -> None:
        if self._progress and path.stat().st_size > _LARGE_FILE_BYTES:
            self._progress(step)
