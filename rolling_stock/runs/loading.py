"""One import: the files named, read and filed, and the account of what they changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from rolling_stock.domain.imports import FileSummary, Mode, Role
from rolling_stock.intake.files import bundles, formats
from rolling_stock.intake.files.bundles import Member
from rolling_stock.intake.files.own_output import OwnOutputError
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
from rolling_stock.plugin_api.registry import Registry
from rolling_stock.store import Store, accounts
from rolling_stock.store.adoption import adopt_known_names
from rolling_stock.store.deriving import Derived, derive
from rolling_stock.store.filing import Import, Source, digest_of
from rolling_stock.store.history import file_summary
from rolling_stock.store.sequence import StoredFile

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


def mode_of(*, replace: bool, add: bool) -> Mode:
    if replace and add:
        raise InputError(tr("Choose one of --replace and --add."))
    return "replace" if replace else "add" if add else ""


def load_files(
    store: Store,
    files: Sequence[Path],
    *,
    fleet: Path | None,
    mapping: Path | None,
    registry: Registry,
    progress: Progress | None = None,
    mode: Mode = "",
    dry_run: bool = False,
) -> Ingested:
    """One import, inside the caller's transaction."""
    return _Loader(store, mapping, registry, progress, mode, dry_run).load(files, fleet)


class _Loader:
    def __init__(
        self,
        store: Store,
        mapping: Path | None,
        registry: Registry,
        progress: Progress | None,
        mode: Mode,
        dry_run: bool,
    ) -> None:
        self._connection = store.connection
        self._layouts = dict(zip(("log", "fleet"), read_mapping(mapping), strict=True))
        self._registry = registry
        self._progress = progress
        self._mode = mode
        self._dry_run = dry_run
        self._import = Import(store.connection, registry.catalog)
        self._result = Ingested()
        self._file_ids: list[int] = []
        self._new_ids: list[int] = []
        self._starters: dict[Role, str] = {}

    def load(self, paths: Sequence[Path], fleet: Path | None) -> Ingested:
        adopt_known_names(self._connection, self._registry.catalog)
        # The register goes first, since it tells the series of the log's units.
        if fleet:
            self._load_file(bundles.named(fleet), "fleet")
        self._load_logs(paths, fleet)
        self._account(derive(self._connection, self._registry.catalog) if self._new_ids else Derived())
        result = self._result
        result.mapping = "\n".join(self._starters[role] for role in sorted(self._starters, reverse=True))
        if self._dry_run:
            result.notes.append(tr("This was a dry run: nothing was stored."))
        elif self._import.number:
            result.notes.append(tr("This is import {number}.", number=self._import.number))
        return result

    def _load_logs(self, paths: Sequence[Path], fleet: Path | None) -> None:
        """A wildcard also matches lock files and last month's report, so those stop nothing."""
        passed_over: list[Text] = []
        for path in paths:
            if bundles.is_lock_file(path):
                passed_over.append(
                    tr("{file} is the lock file of an open workbook, not a log.", file=path.name)
                )
            elif bundles.is_bundle(path, self._registry.readers):
                self._load_bundle(path, fleet)
            else:
                try:
                    self._load_file(bundles.named(path), "log")
                except OwnOutputError as error:
                    passed_over.append(error.message)
        if paths and len(passed_over) == len(paths):
            raise InputError(passed_over[0])
        self._result.notes += [tr("A file was skipped. {fault}", fault=fault) for fault in passed_over]

    def _load_bundle(self, path: Path, fleet: Path | None) -> None:
        before, skipped = len(self._file_ids), []
        with bundles.members(bundles.named(path), self._registry.readers) as found:
            for member in found:
                try:
                    self._load_file(member, "log")
                except OwnOutputError as error:
                    self._result.notes.append(tr("A file was skipped. {fault}", fault=error.message))
                except NoTableError as error:
                    if not (fleet and member.path.samefile(fleet)):
                        skipped.append(error.message)
        if len(self._file_ids) == before:
            nothing = tr("The folder {folder} holds no log. Check its name.", folder=str(path))
            raise InputError(skipped[0] if skipped else nothing)
        self._import.order_by_dates(self._file_ids[before:])
        self._result.warnings += [tr("A file was skipped. {fault}", fault=fault) for fault in skipped]

    def _load_file(self, member: Member, role: Role) -> None:
        formats.check_file(member.path, member.name)
        layout = self._layouts[role]
        keys = layout.model_dump(exclude_defaults=True)
        mode = self._mode if role == "log" else ""
        source = Source(member.name, role, formats.digest(member.path), digest_of(keys) if keys else "", mode)
        earlier = self._import.earlier_reading(source)
        anew = earlier is None or self._import.is_asked_anew(source, earlier)
        if earlier and not (anew or earlier.frozen or self._dry_run):
            return self._keep_earlier(member, earlier)
        with open_stage(self._connection, member.name) as stage:
            try:
                reading = self._read(stage, member, role, layout)
            except InputError:
                # A log that needed a mapping once can be named again without it.
                if earlier is None or keys or mode or self._dry_run:
                    raise
                return self._keep_earlier(member, earlier)
            if (
                earlier
                and not anew
                and (not earlier.frozen or self._import.reads_as_before(stage, reading, earlier))
            ):
                self._keep_earlier(member, earlier)
            else:
                self._tell(member, tr("{file}: storing the rows…", file=member.name))
                self._file_ids.append(self._import.add(stage, source, reading, earlier))
                self._new_ids.append(self._file_ids[-1])
                if earlier and earlier.mapping and not keys:
                    stage.warnings.append(_mapping_dropped(member, earlier))
            self._result.notes += stage.notes
            self._result.warnings += stage.warnings
        return None

    def _keep_earlier(self, member: Member, earlier: StoredFile) -> None:
        self._file_ids.append(earlier.file_id)
        self._result.notes.append(
            tr(
                "{file} is already stored, by import {number}.",
                file=member.name,
                number=earlier.import_number,
            )
        )

    def _read(self, stage: Stage, member: Member, role: Role, layout: Layout) -> Reading:
        form, read = (LOG, read_log) if role == "log" else (FLEET, read_register)
        self._tell(member, tr("{file}: reading…", file=stage.file))
        grids = formats.stage_file(stage, member.path, layout.hints, self._registry.readers)
        tables = find_tables(stage, grids, form, layout)
        self._tell(member, tr("{file}: checking the rows…", file=stage.file))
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

    def _account(self, derived: Derived) -> None:
        result, account = self._result, accounts.Account(self._connection, derived)
        for file_id in self._file_ids:
            result.files.append(file_summary(self._connection, file_id))
        for file_id in dict.fromkeys(self._file_ids):
            if file_id in self._new_ids:
                result.notes += [
                    accounts.row_account(file_summary(self._connection, file_id)),
                    *account.notes(file_id),
                ]
                result.warnings += account.warnings(file_id)
            else:
                result.warnings += account.outdated(file_id)
        result.warnings += accounts.problem_warnings(self._connection, self._file_ids)

    def _tell(self, member: Member, step: Text) -> None:
        if self._progress and member.path.stat().st_size > _LARGE_FILE_BYTES:
            self._progress(step)


def _mapping_dropped(member: Member, earlier: StoredFile) -> Text:
    return tr(
        "{file} was read with a mapping by import {number}, and is now read without one. If that was not meant, "
        "undo this import.",
        file=member.name,
        number=earlier.import_number,
    )
