"""What an import, or an undo, does to the months that the store had before it."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.language.changes import from_to
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr, trn
from rolling_stock.store.digests import digest_of_month

_TABLES = ("records", "register", "mileage")
_MONTHS_LISTED = 12


@dataclass(frozen=True)
class Figures:
    """None is unknown."""

    failures: float | None = None
    unplanned_hours: float | None = None
    planned_hours: float | None = None
    ktu: float | None = None

    @property
    def of_repairs(self) -> tuple[float | None, ...]:
        return self.failures, self.unplanned_hours, self.planned_hours


@dataclass(frozen=True)
class MonthChange:
    month: Month
    before: Figures
    after: Figures


@dataclass
class MonthChanges:
    """Made before the change, in its transaction. It keeps the tables as they were, as `earlier_records` and so on."""

    connection: DuckDBPyConnection
    catalog: Catalog
    coverage: StatedCoverage

    def __post_init__(self) -> None:
        for table in _TABLES:
            self.connection.execute(f"CREATE OR REPLACE TEMP TABLE earlier_{table} AS FROM {table}")

    def compare(self) -> list[MonthChange]:
        """The latest month first."""
        [(latest,)] = self.connection.execute("SELECT max(start) FROM earlier_records").fetchall()
        if latest is None:
            return []
        last = Month.of(latest)
        with self._as_before():
            digest = digest_of_month(self.connection, last, lasting=False)
        if digest == digest_of_month(self.connection, last, lasting=False):
            return []
        with self._as_before():
            before = self._figures(last)
        after = self._figures(last)
        pairs = (MonthChange(month, before[month], after.get(month, Figures())) for month in reversed(before))
        return [one for one in pairs if one.before != one.after]

    def forget(self) -> None:
        for table in _TABLES:
            self.connection.execute(f"DROP TABLE earlier_{table}")

    @contextmanager
    def _as_before(self) -> Iterator[None]:
        """A temporary view hides the store's own table of its name."""
        for table in _TABLES:
            self.connection.execute(f"CREATE TEMP VIEW {table} AS FROM earlier_{table}")
        yield
        for table in _TABLES:
            self.connection.execute(f"DROP VIEW temp.{table}")

    def _figures(self, last: Month) -> dict[Month, Figures]:
        from rolling_stock.analysis import (
            Analysis,
        )  # Most imports change no earlier month, and need none of it.

        [(latest,)] = self.connection.execute("SELECT max(start) FROM records").fetchall()
        if latest is None:
            return {}
        try:
            analysis = Analysis(
                self.connection, self.catalog, min(last, Month.of(latest)), stated=self.coverage
            )
        except InputError:  # No report could be written either.
            return {}
        table = analysis.monthly_indicators()[["month", *Figures.__annotations__]]
        return {
            Month.of(month): Figures(
                *(round(one, 6) if math.isfinite(one) else None for one in map(float, figures))
            )
            for month, *figures in table.itertuples(index=False)
        }


def sentences(changes: Sequence[MonthChange]) -> Iterator[Text]:
    repaired = [one for one in changes if one.before.of_repairs != one.after.of_repairs]
    for one in repaired[:_MONTHS_LISTED]:
        yield tr(
            "{month} changes. Failures: {failures}. Unplanned repair, h: {unplanned}. Planned repair, h: {planned}. "
            "Ktu: {ktu}.",
            month=one.month,
            failures=from_to(one.before.failures, one.after.failures),
            unplanned=from_to(one.before.unplanned_hours, one.after.unplanned_hours),
            planned=from_to(one.before.planned_hours, one.after.planned_hours),
            ktu=from_to(one.before.ktu, one.after.ktu),
        )
    if rest := repaired[_MONTHS_LISTED:]:
        yield trn(
            "So does {count} earlier month, back to {month}.",
            "So do {count} earlier months, back to {month}.",
            len(rest),
            month=rest[-1].month,
        )
    if others := [one for one in changes if one not in repaired]:
        yield trn(
            "The hours on the books change in {count} month. Ktu for {month}: {ktu}.",
            "The hours on the books change in {count} months. Ktu for the last, {month}: {ktu}.",
            len(others),
            month=others[0].month,
            ktu=from_to(others[0].before.ktu, others[0].after.ktu),
        )
