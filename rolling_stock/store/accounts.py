"""Telling the user what an import did."""

from collections.abc import Iterator, Sequence

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import FileSummary
from rolling_stock.domain.names import field_name, kind_name
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.log import RECORD_VALUES
from rolling_stock.intake.staging.grid import place
from rolling_stock.intake.staging.problems import problem_title
from rolling_stock.intake.staging.stage import Stage, open_stage
from rolling_stock.language.doors import by_door, for_commands
from rolling_stock.language.sql_text import literal
from rolling_stock.language.text import Text, first_few, tr, trn
from rolling_stock.store.file.schema import ROW_TABLES
from rolling_stock.store.history import file_summary
from rolling_stock.store.problems import sample_problems
from rolling_stock.store.reconcile.changes import SHOWN_ROWS, Change, Row
from rolling_stock.store.reconcile.deriving import Derived
from rolling_stock.store.reconcile.editions import Edition, differences, left_by_renamed_copy
from rolling_stock.store.reconcile.merging import Merge
from rolling_stock.store.reconcile.open_repairs import OpenRepair
from rolling_stock.store.reconcile.pairing import Rule
from rolling_stock.store.reconcile.possible_duplicates import find_twins
from rolling_stock.store.reconcile.sequence import StoredFile, standing_files

_SHOWN_OF_EACH_KIND = 5
_COLUMN_NAMES = {"finish": "end", "work_order": "id", "fault_text": "fault"}
_REPLACE_OR_ADD = tr(
    "If the later file corrects the earlier, read it again with --replace. If not, --add says so."
)
_UNSHOWN = ("kind_class", "timed", "coarse", "cancelled")


def row_account(file: FileSummary) -> Text:
    return trn(
        "{file}: {count} row: {stored} stored, {filtered} filtered, {repeats} repeated, {set_aside} set "
        "aside.",
        "{file}: {count} rows: {stored} stored, {filtered} filtered, {repeats} repeated, {set_aside} set "
        "aside.",
        file.rows,
        file=file.name,
        stored=file.stored,
        filtered=file.filtered,
        repeats=file.repeats,
        set_aside=file.set_aside,
    )


class Account:
    """What each new file did to the rows of earlier ones."""

    def __init__(self, connection: DuckDBPyConnection, catalog: Catalog, derived: Derived) -> None:
        self._catalog = catalog
        self._connection = connection
        self._derived = derived
        self._order = standing_files(connection)
        files = connection.execute("SELECT file_id, name, sheets FROM files").fetchall()
        self._names = {file_id: (name, sheets) for file_id, name, sheets in files}

    def notes(self, file_id: int) -> Iterator[Text]:
        name = self._names[file_id][0]
        edition, merge = (
            self._derived.editions.get(file_id, Edition()),
            self._derived.merges.get(file_id, Merge()),
        )
        if self._newer_than(file_id):
            return
        if edition.changed or edition.deleted:
            found = tr(
                "{file} is a new edition of months read before. Rows changed: {changed}. Rows deleted: {deleted}.",
                file=name,
                changed=edition.changed,
                deleted=edition.deleted,
            )
            yield for_commands(found, tr("If it only adds to those months, read it again with --add."))
            yield from self._listed(edition)
        query = f"SELECT count(*) FROM log_rows WHERE file_id = {file_id} AND cancelled AND NOT combined"
        if cancelled := self._connection.execute(query).fetchall()[0][0]:
            yield tr(
                "{file}: cancelled orders, which are no repairs: {orders}. Earlier rows that they cancel: {rows}.",
                file=name,
                orders=cancelled,
                rows=merge.cancelled,
            )
        if merge.corrected or merge.closed:
            yield tr(
                "{file}: earlier rows corrected: {corrected}. Open repairs closed among them: {closed}.",
                file=name,
                corrected=max(merge.corrected, merge.closed),
                closed=merge.closed,
            )
        yield from self._changes(merge.changes, merge.corrected + merge.cancelled)

    def rereading(self, file_id: int, earlier_id: int | None) -> Iterator[Text]:
        """What a file now says that it did not when it was read before."""
        name, role = self._names[file_id][0], file_summary(self._connection, file_id).role
        if earlier_id is None or role == "fleet":  # The register's changes are listed after every import.
            return
        old, new = (
            f"(FROM {ROW_TABLES[role]} WHERE file_id = {one}{' AND NOT combined' * (role == 'log')})"
            for one in (earlier_id, file_id)
        )
        with open_stage(self._connection, name) as stage:
            if role == "mileage":
                yield from _mileage_changes(stage, old, new)
                return
            edition = differences(stage, old, new, (Rule("row, unit"), Rule("row, start"), Rule("row")))
        yield tr(
            "{file} was read again. Rows changed: {changed}. Rows no longer read: {deleted}. New rows: {added}.",
            file=name,
            changed=edition.changed,
            deleted=edition.deleted,
            added=edition.added,
        )
        yield from self._listed(edition)

    def _listed(self, edition: Edition) -> Iterator[Text]:
        yield from self._changes(edition.changes, edition.changed)
        yield from (tr("Deleted: {row}.", row=self._describe(row)) for row in edition.deletions)
        yield from _rest(edition.deleted - len(edition.deletions))

    def warnings(self, file_id: int) -> Iterator[Text]:
        index, file = next(
            ((n, one) for n, one in enumerate(self._order) if one.file_id == file_id), (0, None)
        )
        if file is None or file.role != "log" or file.mode == "add":
            return
        if newer := self._newer_than(file_id):
            found = tr(
                "{file} looks like an older copy of what import {number} stored. It withdraws nothing and reopens "
                "nothing, and the stored rows stay as they are.",
                file=file.name,
                number=newer.import_number,
            )
            yield for_commands(found, tr("To go back to this one, read it with --replace."))
            return
        edition = self._derived.editions[file_id]
        if not (edition.lacking or file.mode) and self._mostly_repeats(file_id):
            with open_stage(self._connection, file.name) as stage:
                edition = left_by_renamed_copy(stage, file, self._order[:index])
        if edition.lacking:
            found = trn(
                "{file} repeats part of an earlier file, but lacks {count} row, which stays: {rows}.",
                "{file} repeats part of an earlier file, but lacks {count} rows, which stay. The first: {rows}.",
                edition.lacking,
                file=file.name,
                rows=self._describe(edition.lacks[0]),
            )
            yield for_commands(found, _REPLACE_OR_ADD)
        yield from self._twins(file, self._order[:index])

    def _newer_than(self, file_id: int) -> StoredFile | None:
        newer = next((one.older_than for one in self._order if one.file_id == file_id), None)
        return next((one for one in self._order if one.file_id == newer), None)

    def _mostly_repeats(self, file_id: int) -> bool:
        merge = self._derived.merges.get(file_id, Merge())
        return 3 * merge.repeats > file_summary(self._connection, file_id).stored

    def outdated(self, file_id: int) -> Iterator[Text]:
        """For a file given again: it may be an old copy, or its edits may have been taken back."""
        if self._connection.execute(f"""
            FROM log_rows JOIN (SELECT file_id AS dropped_by, name FROM files) USING (dropped_by)
            WHERE file_id = {file_id} AND dropped_by <> file_id AND name = {literal(self._names[file_id][0])}
            LIMIT 1""").fetchall():
            found = tr("A later edition of {file} stays in force.", file=self._names[file_id][0])
            yield for_commands(found, tr("To go back to this one, read it with --replace."))

    def _twins(self, file: StoredFile, earlier: Sequence[StoredFile]) -> Iterator[Text]:
        count, twins = find_twins(self._connection, file, earlier)
        for twin in twins:
            found = tr(
                "These may be one repair, and both are kept: {one}; and {other}.",
                one=self._describe(twin.before),
                other=self._describe(twin.after),
            )
            yield for_commands(found, _REPLACE_OR_ADD)
        yield from _rest(count - len(twins))

    def _changes(self, changes: Sequence[Change], count: int) -> Iterator[Text]:
        for change in changes:
            changed = _differences(self._labelled(change.before), self._labelled(change.after), RECORD_VALUES)
            if change.after["cancelled"] and not change.before["cancelled"]:
                yield tr("Cancelled: {row}.", row=self._describe(change.before))
            elif changed:
                yield tr(
                    "{place}: unit {unit}, changed: {differences}.",
                    place=self._place(change.after),
                    unit=change.after["unit"],
                    differences=changed,
                )
        yield from _rest(count - len(changes))

    def _labelled(self, row: Row) -> Row:
        kind, series = row["kind"], row["series"]
        return {
            **row,
            "kind": kind and by_door(kind, kind_name(self._catalog, series, kind)),
            "series": series and by_door(series, self._catalog.label(series)),
        }

    def _place(self, row: Row) -> Text:
        name, sheets = self._names[row["file_id"]]
        return place(name, sheets[row["sheet"] - 1], row["row"])

    def _describe(self, row: Row) -> Text:
        row = self._labelled(row)
        values = [
            row[name] for name in ("unit", "kind", "start", "finish", "component") if row[name] is not None
        ]
        return tr("{place} ({values})", place=self._place(row), values=values)


def register_changes(stage: Stage, before: str) -> Iterator[Text]:
    """How the register differs from the table `before`, for the units that have one row in each."""
    rows = stage.rows(f"""
        SELECT old, new FROM {before} AS old JOIN register AS new USING (series, unit)
        QUALIFY count(*) OVER (PARTITION BY series, unit) = 1 AND old IS DISTINCT FROM new ORDER BY new""")
    for old, new in rows[:SHOWN_ROWS]:
        if changed := _differences(old, new, [name for name in new if name != "last_repairs"]):
            yield tr(
                "{place}: unit {unit}, changed: {differences}.",
                place=tr("The register"),
                unit=new["unit"],
                differences=changed,
            )
    yield from _rest(len(rows) - SHOWN_ROWS)


def _mileage_changes(stage: Stage, old: str, new: str) -> Iterator[Text]:
    values = "unit, finish, max(start) AS start, sum(km) AS km, sum(engine_hours) AS engine_hours"
    rows = stage.rows(f"""
        SELECT unit, (finish - INTERVAL 1 SECOND)::DATE, old, new
        FROM (SELECT {values} FROM {old} GROUP BY ALL) AS old FULL JOIN (SELECT {values} FROM {new} GROUP BY ALL) AS new
        USING (unit, finish) WHERE old IS DISTINCT FROM new ORDER BY 1, 2""")
    names = ("start", "km", "engine_hours")
    for unit, day, before, after in rows[:SHOWN_ROWS]:
        yield tr(
            "{place}: unit {unit}, changed: {differences}.",
            place=[stage.file, day],
            unit=unit,
            differences=_differences(before or dict.fromkeys(names), after or dict.fromkeys(names), names),
        )
    yield from _rest(len(rows) - SHOWN_ROWS)


def _differences(before: Row, after: Row, names: Sequence[str]) -> list[Text]:
    return [
        tr(
            "{field} from {old} to {new}",
            field=field_name(_COLUMN_NAMES.get(name, name)),
            old=before[name],
            new=after[name],
        )
        for name in names
        if before[name] != after[name] and name not in _UNSHOWN
    ]


def _rest(count: int) -> Iterator[Text]:
    if count > 0:
        yield trn("And {count} more row.", "And {count} more rows.", count)


def problem_warnings(connection: DuckDBPyConnection, file_ids: Sequence[int]) -> Iterator[Text]:
    """The first few rows with each kind of problem, and a count of the rest."""
    samples = sample_problems(connection, file_ids, _SHOWN_OF_EACH_KIND)
    for first, count in samples:
        yield from (problem.message for problem in first)
        if count > len(first):
            yield trn(
                "{title}: {count} more row.",
                "{title}: {count} more rows.",
                count - len(first),
                title=problem_title(first[0].code),
            )
    if any(first[0].set_aside for first, _ in samples):
        yield by_door(
            tr(
                'To mend the rows set aside, save them with "rolling-stock export --set-aside --out rows.csv".'
            ),
            tr("Once the files are stored, the rows set aside can be mended in a workbook."),
            "set-aside",
        )


def missing_ends(repairs: Sequence[OpenRepair]) -> Iterator[Text]:
    """One that a later visit follows is a problem of its row, and is told with those."""
    if unseen := [one for one in repairs if one.next_start is None]:
        yield tr(
            "These repairs were open in one month's file, and no later one closes them or carries them on: "
            "{repairs}. They count as still going on. Enter their ends, if they have ended.",
            repairs=first_few(
                [tr("{place} ({values})", place=one.unit, values=[one.start]) for one in unseen], 5
            ),
        )
