"""One import: the files named, read and filed, and the account of what they changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import FileSummary, Mode
from rolling_stock.domain.settings import Settings, StatedCoverage
from rolling_stock.importing.file_reader import FileReader
from rolling_stock.importing.month_changes import MonthChange, MonthChanges, sentences
from rolling_stock.intake.columns.tables import NoTableError
from rolling_stock.intake.files import bundles
from rolling_stock.intake.files.own_output import OwnOutputError
from rolling_stock.intake.forms.survey import Survey
from rolling_stock.intake.mapping import read_mapping
from rolling_stock.intake.staging.stage import Progress, open_stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import Registry
from rolling_stock.store import Store, accounts
from rolling_stock.store.filing import Import
from rolling_stock.store.history import file_summary
from rolling_stock.store.reconcile.deriving import Derived, derive
from rolling_stock.store.reconcile.known_series import adopt_known_names
from rolling_stock.store.reconcile.older_copies import place_older_copies
from rolling_stock.store.reconcile.open_repairs import OpenRepair, dropped_from_view
from rolling_stock.store.reconcile.sequence import standing_files
from rolling_stock.store.unit_mismatch import another_depots, mismatch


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


@dataclass
class Review(Survey):
    """All that the app shows of an import before it is stored."""

    number: int | None = None
    """None if the files bring nothing new."""
    months: Sequence[MonthChange] = ()
    strangers: list[Text] = field(default_factory=list)
    """Why a file may be another depot's."""
    open_repairs: Sequence[OpenRepair] = ()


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
    review: Review | None = None,
    settings: Settings | None = None,
) -> Ingested:
    """One import, inside the caller's transaction. Files that come for a `review` stand in the order of their dates."""
    importer, settings = Import(store.connection, registry.catalog), settings or Settings()
    reader = FileReader(
        store.connection,
        importer,
        read_mapping(mapping),
        registry,
        mode,
        progress,
        dry_run,
        review,
        settings.currency,
    )
    return _Loader(store.connection, importer, reader, settings.coverage, review).load(files, fleet)


class _Loader:
    def __init__(
        self,
        connection: DuckDBPyConnection,
        importer: Import,
        reader: FileReader,
        coverage: StatedCoverage,
        review: Review | None,
    ) -> None:
        self._connection = connection
        self._import = importer
        self._reader = reader
        self._registry = reader.registry
        self._coverage = coverage
        self._review = review
        self._result = Ingested(notes=reader.notes, warnings=reader.warnings)

    def load(self, paths: Sequence[Path], fleet: Path | None) -> Ingested:
        reader, result = self._reader, self._result
        result.warnings += adopt_known_names(self._connection, self._registry.catalog)
        mismatched = mismatch(self._connection)
        earlier = MonthChanges(self._connection, self._registry.catalog, self._coverage)
        left_open = dropped_from_view(self._connection)
        # The register goes first, since it tells the series of the log's units.
        if fleet:
            reader.read_register(bundles.named(fleet))
        self._load_logs(paths, fleet)
        reader.check_mapped_columns()
        if self._review:
            self._import.order_by_dates(reader.file_ids)
        self._account(self._derive() if reader.new_ids else Derived())
        result.mapping, result.refusal = reader.starter_mapping, reader.refusal
        if reader.new_ids and (fault := mismatch(self._connection)):
            # A store that was so before must not be locked by it.
            if mismatched:
                result.warnings.append(fault)
            elif reader.dry_run:
                result.refusal = result.refusal or fault
            else:
                raise InputError(fault)
        if self._import.number or self._review:
            self._set_beside_the_earlier(earlier, left_open)
        earlier.forget()
        if reader.dry_run and not self._review:
            result.notes.append(tr("This was a dry run: nothing was stored."))
        elif self._import.number and not self._review:
            result.notes.append(tr("This is import {number}.", number=self._import.number))
        return result

    def _derive(self) -> Derived:
        place_older_copies(self._connection, {*self._reader.new_ids} - self._reader.read_again.keys())
        derived = derive(self._connection, self._registry.catalog)
        with open_stage(self._connection, "") as stage:
            self._result.notes += accounts.register_changes(stage, "earlier_register")
        return derived

    def _set_beside_the_earlier(self, earlier: MonthChanges, told_before: Sequence[OpenRepair]) -> None:
        """The app shows these in places of their own."""
        number, months, left_open = (
            self._import.number,
            earlier.compare(),
            dropped_from_view(self._connection),
        )
        files = [
            one
            for one in standing_files(self._connection)
            if one.import_number == number and one.role == "log"
        ]
        strangers = [why for one in files if (why := another_depots(self._connection, one.file_id, one.name))]
        if review := self._review:
            review.number, review.months, review.open_repairs = number, months, left_open
            review.strangers = strangers
            return
        self._result.notes += sentences(months)
        self._result.warnings += accounts.missing_ends([one for one in left_open if one not in told_before])
        remedy = tr('If it is the wrong file, "rolling-stock undo {number}" takes it back.', number=number)
        told = self._result.notes if self._reader.mode else self._result.warnings
        told += [tr("{fault} {remedy}", fault=why, remedy=remedy) for why in strangers]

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
                    self._reader.read_any(bundles.named(path), finds_register=fleet is None)
                except OwnOutputError as error:
                    passed_over.append(error.message)
        if paths and len(passed_over) == len(paths):
            raise InputError(passed_over[0])
        self._result.notes += [tr("A file was skipped. {fault}", fault=fault) for fault in passed_over]

    def _load_bundle(self, path: Path, fleet: Path | None) -> None:
        before, skipped = len(self._reader.file_ids), []
        with bundles.members(bundles.named(path), self._registry.readers) as found:
            for member in found:
                try:
                    self._reader.read_any(member, finds_register=fleet is None)
                except OwnOutputError as error:
                    self._result.notes.append(tr("A file was skipped. {fault}", fault=error.message))
                except NoTableError as error:
                    if not (fleet and member.path.samefile(fleet)):
                        skipped.append(error.message)
        if len(self._reader.file_ids) == before:
            nothing = tr("The folder {folder} holds no log. Check its name.", folder=str(path))
            raise InputError(skipped[0] if skipped else nothing)
        self._import.order_by_dates(self._reader.file_ids[before:])
        self._result.warnings += [tr("A file was skipped. {fault}", fault=fault) for fault in skipped]

    def _account(self, derived: Derived) -> None:
        result, account = self._result, accounts.Account(self._connection, self._registry.catalog, derived)
        for file_id in self._reader.file_ids:
            result.files.append(file_summary(self._connection, file_id))
        for file_id in dict.fromkeys(self._reader.file_ids):
            if file_id in self._reader.new_ids:
                result.notes += [
                    accounts.row_account(file_summary(self._connection, file_id)),
                    *account.notes(file_id),
                    *account.rereading(file_id, self._reader.read_again.get(file_id)),
                ]
                doubts = list(account.warnings(file_id))
            else:
                doubts = list(account.outdated(file_id))
            result.warnings += doubts
            if survey := self._reader.survey:
                edition, merge = derived.editions.get(file_id), derived.merges.get(file_id)
                withdrawn = (edition.deleted if edition else 0) + (merge.cancelled if merge else 0)
                survey.accounted(file_id, file_summary(self._connection, file_id), withdrawn, doubts)
        result.warnings += accounts.problem_warnings(self._connection, self._reader.file_ids)
