"""Reading each file of an import into the store, unless it is there already."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import Mode, Role
from rolling_stock.intake.columns.choosing import with_fields
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.columns.tables import NoRecordsError, NoTableError, lacking_column
from rolling_stock.intake.files import formats
from rolling_stock.intake.files.bundles import Member
from rolling_stock.intake.forms import explaining
from rolling_stock.intake.forms.sheet_kinds import READERS, choose_tables, sort_tables
from rolling_stock.intake.forms.survey import Survey
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.identity.known import Known
from rolling_stock.intake.mapping import Column, MappingFile
from rolling_stock.intake.shape.headers import has_headers
from rolling_stock.intake.shape.table import Table
from rolling_stock.intake.staging.doubts import Doubt, warnings_of
from rolling_stock.intake.staging.grid import Grid, head
from rolling_stock.intake.staging.stage import Progress, Stage, open_stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import Registry
from rolling_stock.store import doubts
from rolling_stock.store.filing import Import, Source, digest_of
from rolling_stock.store.reconcile.sequence import StoredFile

_LARGE_FILE_BYTES = 5_000_000


@dataclass
class FileReader:
    connection: DuckDBPyConnection
    importer: Import
    mapping: MappingFile
    registry: Registry
    mode: Mode
    progress: Progress | None
    dry_run: bool
    survey: Survey | None = None
    currency: str | None = None
    notes: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    file_ids: list[int] = field(default_factory=list)
    new_ids: list[int] = field(default_factory=list)
    read_again: dict[int, int] = field(default_factory=dict)
    """By the number of a new reading, that of the one which it replaces."""
    refusal: Text | None = None
    """In a dry run, why a real one would be refused."""
    _fitted: MappingFile = field(init=False)
    """The mapping as it holds for the file being read."""
    _doubts: dict[Role, list[Doubt]] = field(init=False)
    """Those of the file being read."""
    _starters: dict[Role, str] = field(default_factory=dict)
    _unfound: dict[tuple[Role, Column], Text | None] = field(default_factory=dict)

    @property
    def starter_mapping(self) -> str:
        return "\n".join(
            self._starters[role] for role in ("log", "fleet", "mileage") if role in self._starters
        )

    def read_register(self, member: Member) -> None:
        """Naming an older register puts it in force again."""
        self._read(member, {"fleet": "replace"})

    def read_any(self, member: Member, *, finds_register: bool) -> None:
        """A workbook may hold a log, mileage and the register at once."""
        modes: dict[Role, Mode] = {"log": self.mode, "mileage": ""}
        self._read(member, {**modes, "fleet": ""} if finds_register else modes)

    def check_mapped_columns(self) -> None:
        """A column that the mapping names must be in at least one of the files."""
        for fault in filter(None, self._unfound.values()):
            raise InputError(fault)

    def _source(self, member: Member, role: Role, digest: str, mode: Mode) -> Source:
        keys = self._fitted.layout(role, member.name).model_dump(exclude_defaults=True)
        if answers := self._fitted.answers_for(member.name):
            keys["answers"] = sorted(answers.items())
        return Source(member.name, role, digest, digest_of(keys) if keys else "", mode)

    def _read(self, member: Member, modes: dict[Role, Mode]) -> None:
        formats.check_file(member.path, member.name)
        digest = formats.digest(member.path)
        with open_stage(self.connection, member.name) as stage:
            grids = self._fit_mapping(stage, member, next(iter(modes)))
            stage.answers = self._fitted.answers_for(member.name)
            sources = [self._source(member, role, digest, mode) for role, mode in modes.items()]
            self._file(stage, member, sources, grids)

    def _fit_mapping(self, stage: Stage, member: Member, role: Role) -> list[Grid] | None:
        """Gives the file's sheets, if it took a look at them and they need no other decoding."""
        self._fitted = self.mapping.narrowed(lambda _: False)
        stage.answers = self.mapping.answers_for(member.name)
        if self._fitted == self.mapping:
            return None
        self._tell(member, tr("{file}: reading…", file=stage.file))
        hints = self._fitted.layout(role, member.name).hints
        with suppress(InputError):  # The reading itself says what is wrong.
            grids = formats.stage_file(stage, member.path, hints, self.registry.readers)
            heads = [head(stage, grid) for grid in grids]
            self._fitted = self.mapping.narrowed(lambda names: any(has_headers(one, names) for one in heads))
            if self._fitted.layout(role, member.name).hints == hints:
                return grids
        stage.notes.clear()
        stage.doubts.clear()
        return None

    def _file(
        self, stage: Stage, member: Member, sources: Sequence[Source], grids: list[Grid] | None
    ) -> None:
        earlier = {source: one for source in sources if (one := self.importer.earlier_reading(source))}
        settled = {source for source, one in earlier.items() if not self.importer.is_asked_anew(source, one)}
        if (
            earlier
            and len(settled) == len(earlier)
            and not (self.dry_run or any(one.is_outdated for one in earlier.values()))
        ):
            self._keep(member, list(earlier.values()))
            self.warnings += doubts.warnings_of_files(
                self.connection, [one.file_id for one in earlier.values()]
            )
            return
        try:
            readings = self._understand(stage, member, sources, grids)
        except InputError as error:
            # A log that needed a mapping once, or that an earlier release took, can be named again.
            is_as_before = len(settled) == len(earlier)
            if not earlier or self.dry_run or (not is_as_before and (sources[0].mapping or self.mode)):
                raise
            if is_as_before:
                self.warnings.append(
                    tr("The stored reading stays, but the file is now doubted. {fault}", fault=error.message)
                )
            self._keep(member, list(earlier.values()))
            return
        for source, reading in readings.items():
            one = earlier.get(source)
            if (
                one
                and source in settled
                and (not one.is_outdated or self.importer.reads_as_before(stage, reading, one))
            ):
                self._keep(member, [one])
            else:
                self._store(stage, member, source, reading, one)
            doubts.keep(self.connection, self.file_ids[-1], self._doubts[source.role])
        self.notes += stage.notes
        self.warnings += warnings_of(doubt for own in self._doubts.values() for doubt in own)

    def _keep(self, member: Member, earlier: Sequence[StoredFile]) -> None:
        self.file_ids += [one.file_id for one in earlier]
        for one in earlier:
            columns = self._fitted.layout(one.role, member.name).columns.values()
            self._unfound |= {(one.role, column): None for column in columns}
        self.notes.append(
            tr(
                "{file} is already stored, by import {number}.",
                file=member.name,
                number=earlier[0].import_number,
            )
        )

    def _store(
        self, stage: Stage, member: Member, source: Source, reading: Reading, earlier: StoredFile | None
    ) -> None:
        self._tell(member, tr("{file}: storing the rows…", file=member.name))
        self.new_ids.append(self.importer.add(stage, source, reading, earlier))
        self.file_ids.append(self.new_ids[-1])
        if self.survey:
            self.survey.filed(source.role, self.new_ids[-1])
        if earlier:
            self.read_again[self.new_ids[-1]] = earlier.file_id
        if earlier and earlier.mapping and not source.mapping:
            self.warnings.append(
                tr(
                    "{file} was read with a mapping by import {number}, and is now read without one. If that was not "
                    "meant, undo this import.",
                    file=member.name,
                    number=earlier.import_number,
                )
            )

    def _understand(
        self, stage: Stage, member: Member, sources: Sequence[Source], grids: list[Grid] | None
    ) -> dict[Source, Reading]:
        if grids is None:
            self._tell(member, tr("{file}: reading…", file=stage.file))
            hints = self._fitted.layout(sources[0].role, member.name).hints
            grids = formats.stage_file(stage, member.path, hints, self.registry.readers)
        by_role = {source.role: source for source in sources}
        only = sources[0].role if len(sources) == 1 else None
        tables = sort_tables(stage, grids, self._fitted, self.registry.catalog, only)
        if tables.keys() - by_role.keys():  # The register was named apart.
            tables["log"] = tables.get("log") or tables["fleet"]
            del tables["fleet"]
        self._tell(member, tr("{file}: checking the rows…", file=stage.file))
        readings, faults, known = {}, {}, self.importer.known(self.currency, sources[0].sha256)
        self._doubts = {}
        for role, flat in tables.items():
            try:
                reading = readings[by_role[role]] = self._read_tables(stage, flat, role, known)
                if len(tables) > 1:
                    met = stage.rows(f"SELECT DISTINCT series, unit FROM {reading.kept}")
                    known = replace(known, units=[*known.units, *met])
            except NoTableError as error:
                faults[role] = error
            finally:
                self._doubts[role], stage.doubts = stage.doubts, []
        if self.survey:
            self.survey.offer_sheets(stage, [one for flat in tables.values() for one in flat])
        if not readings:
            raise faults.get("log") or next(iter(faults.values()))
        for role, fault in faults.items():
            # What is doubted of a table that was not read stays with the file.
            self._doubts[next(iter(readings)).role] += self._doubts.pop(role)
            if not fault.closest:
                stage.notes.append(tr("A sheet was skipped. {fault}", fault=fault.message))
        return readings

    def _read_tables(self, stage: Stage, flat: Sequence[Table], role: Role, known: Known) -> Reading:
        layout, tables = self._fitted.layout(role, stage.file), []
        try:
            tables = choose_tables(stage, flat, role, layout, known.catalog)
            reading = READERS[role](stage, tables, layout, known)
        except InputError as error:
            shown = [
                *tables,
                *([error.closest] if isinstance(error, NoTableError) and error.closest else flat),
            ]
            if self.survey and shown and (error.closest if isinstance(error, NoRecordsError) else True):
                table = with_fields(shown[0], FORMS[role], layout, known.catalog)
                self.survey.refused(stage, table, role, self._fitted, stage.doubts, error.message)
            raise
        for name, column in layout.columns.items():
            if any(name not in table.lacks(layout) for table in tables):
                self._unfound[role, column] = None
            else:
                fault = tr("{place}: {cause}", place=tables[0].place, cause=lacking_column(tables[0], column))
                self._unfound.setdefault((role, column), fault)
        stage.notes += explaining.choices(stage, reading)
        if self.survey:
            self.survey.read(stage, reading, role, self._fitted, stage.doubts)
        if self.dry_run:
            stage.notes += explaining.details(stage, reading)
            self._starters.setdefault(
                role, explaining.starter_mapping(stage, reading, layout, FORMS[role], stage.doubts)
            )
            self.refusal = self.refusal or reading.refusal
        elif reading.refusal:
            raise InputError(reading.refusal)
        return reading

    def _tell(self, member: Member, step: Text) -> None:
        if self.progress and (self.survey or member.path.stat().st_size > _LARGE_FILE_BYTES):
            self.progress(step)
