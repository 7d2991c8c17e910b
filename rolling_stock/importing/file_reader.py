"""Reading each file of an import into the store, unless it is there already."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import Mode, Role
from rolling_stock.intake.columns.header_rows import has_headers
from rolling_stock.intake.columns.rules import FORMS
from rolling_stock.intake.columns.tables import NoRecordsError, NoTableError, lacking_column
from rolling_stock.intake.files import formats
from rolling_stock.intake.files.bundles import Member
from rolling_stock.intake.forms import explaining
from rolling_stock.intake.forms.sheet_kinds import READERS, sort_sheets, tables_of
from rolling_stock.intake.forms.survey import Survey
from rolling_stock.intake.forms.verdicts import Reading
from rolling_stock.intake.identity.roster import Roster
from rolling_stock.intake.mapping import Column, MappingFile
from rolling_stock.intake.staging.grid import Grid, head
from rolling_stock.intake.staging.stage import Progress, Stage, open_stage
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import Registry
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
    notes: list[Text] = field(default_factory=list)
    warnings: list[Text] = field(default_factory=list)
    file_ids: list[int] = field(default_factory=list)
    new_ids: list[int] = field(default_factory=list)
    refusal: Text | None = None
    """In a dry run, why a real one would be refused."""
    _fitted: MappingFile = field(init=False)
    """The mapping as it holds for the file being read."""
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
        return Source(member.name, role, digest, digest_of(keys) if keys else "", mode)

    def _read(self, member: Member, modes: dict[Role, Mode]) -> None:
        formats.check_file(member.path, member.name)
        digest = formats.digest(member.path)
        with open_stage(self.connection, member.name) as stage:
            grids = self._fit_mapping(stage, member, next(iter(modes)))
            sources = [self._source(member, role, digest, mode) for role, mode in modes.items()]
            self._file(stage, member, sources, grids)

    def _fit_mapping(self, stage: Stage, member: Member, role: Role) -> list[Grid] | None:
        """Gives the file's sheets, if it took a look at them and they need no other decoding."""
        self._fitted = self.mapping.narrowed(lambda _: False)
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
        stage.warnings.clear()
        return None

    def _file(
        self, stage: Stage, member: Member, sources: Sequence[Source], grids: list[Grid] | None
    ) -> None:
        earlier = {source: one for source in sources if (one := self.importer.earlier_reading(source))}
        settled = {source for source, one in earlier.items() if not self.importer.is_asked_anew(source, one)}
        if (
            earlier
            and len(settled) == len(earlier)
            and not (self.dry_run or any(one.frozen for one in earlier.values()))
        ):
            self._keep(member, list(earlier.values()))
            return
        try:
            readings = self._understand(stage, member, sources, grids)
        except InputError:
            # A log that needed a mapping once can be named again without it.
            if not earlier or self.dry_run or sources[0].mapping or self.mode:
                raise
            self._keep(member, list(earlier.values()))
            return
        for source, reading in readings.items():
            one = earlier.get(source)
            if (
                one
                and source in settled
                and (not one.frozen or self.importer.reads_as_before(stage, reading, one))
            ):
                self._keep(member, [one])
            else:
                self._store(stage, member, source, reading, one)
        self.notes += stage.notes
        self.warnings += stage.warnings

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
        if earlier and earlier.mapping and not source.mapping:
            stage.warnings.append(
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
        sheets = sort_sheets(stage, grids, self._fitted) if len(sources) > 1 else {sources[0].role: grids}
        if sheets.keys() - by_role.keys():  # The register was named apart.
            sheets["log"] = sheets.get("log") or sheets["fleet"]
            del sheets["fleet"]
        self._tell(member, tr("{file}: checking the rows…", file=stage.file))
        readings, faults, known = {}, {}, self.importer.known_units()
        for role, its_grids in sheets.items():
            try:
                reading = readings[by_role[role]] = self._read_sheets(stage, its_grids, role, known)
                known += (
                    stage.rows(f"SELECT DISTINCT series, unit FROM {reading.kept}") if len(sheets) > 1 else []
                )
            except InputError as error:
                if self.survey:
                    self.survey.refused(stage, its_grids, role, self._fitted, error)
                if not isinstance(error, NoTableError):
                    raise
                faults[role] = error
        if not readings:
            raise faults.get("log") or next(iter(faults.values()))
        for role, fault in faults.items():
            told = stage.warnings if role == "log" and not isinstance(fault, NoRecordsError) else stage.notes
            told.append(tr("A sheet was skipped. {fault}", fault=fault.message))
        return readings

    def _read_sheets(
        self, stage: Stage, grids: Sequence[Grid], role: Role, known: Sequence[tuple[str, str]]
    ) -> Reading:
        layout, catalog = self._fitted.layout(role, stage.file), self.registry.catalog
        tables = tables_of(stage, grids, role, layout)
        for name, column in layout.columns.items():
            if any(name not in table.lacks(layout) for table in tables):
                self._unfound[role, column] = None
            else:
                self._unfound.setdefault((role, column), lacking_column(stage.file, tables[0], column))
        roster = Roster(catalog, known, keep_zeros=layout.keep_leading_zeros)
        reading = READERS[role](stage, tables, layout, catalog, roster)
        stage.notes += explaining.choices(stage, reading)
        if self.survey:
            self.survey.read(stage, reading, role, self._fitted)
        if self.dry_run:
            stage.notes += explaining.details(stage, reading)
            self._starters.setdefault(
                role, explaining.starter_mapping(stage, reading, layout, FORMS[role].section or "")
            )
            self.refusal = self.refusal or reading.refusal
        elif reading.refusal:
            raise InputError(reading.refusal)
        return reading

    def _tell(self, member: Member, step: Text) -> None:
        if self.progress and (self.survey or member.path.stat().st_size > _LARGE_FILE_BYTES):
            self.progress(step)
