"""The log as it stood at the end of one month."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import duckdb
import pandas as pd

from rolling_stock.analysis.facts.books import Scope, build_roster
from rolling_stock.analysis.facts.coverage import build_coverage, log_span
from rolling_stock.analysis.facts.hours import build_spans
from rolling_stock.analysis.facts.legs import build_legs
from rolling_stock.analysis.facts.unit_months import build_unit_months
from rolling_stock.analysis.indicators.after_repair import failures_after_repairs
from rolling_stock.analysis.indicators.by_age import intensity_by_age
from rolling_stock.analysis.indicators.by_group import Grouping, build_sums, indicator_table
from rolling_stock.analysis.lives.fits import ComponentFit, fit_components
from rolling_stock.analysis.practice.intervals import practice_without_norms
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.settings import StatedCoverage

_MOST_CELLS = 50_000


class Analysis:
    """What a model is given. Its tables are described in docs/plugins.md."""

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        catalog: Catalog,
        month: Month,
        scope: Scope | None = None,
        stated: StatedCoverage | None = None,
    ) -> None:
        self.catalog = catalog
        self.month = month
        self.first_month = log_span(connection)[0]
        self._connection = connection
        self._indicators: dict[tuple[Grouping, Month, bool], pd.DataFrame] = {}
        build_roster(connection, catalog, self.first_month, month, scope or Scope())
        self.coverage = build_coverage(
            connection, month, stated or StatedCoverage(), by_depot=bool(scope and scope.depots)
        )
        build_spans(connection, self.first_month, month)
        build_legs(connection, catalog, month)
        build_unit_months(connection)
        build_sums(connection)

    def query(self, sql: str, params: Sequence[object] | Mapping[str, object] = ()) -> pd.DataFrame:
        """Run one SELECT over the analysis tables."""
        statements = self._connection.extract_statements(sql)
        if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
            raise ValueError("Analysis.query runs a single SELECT statement")
        return self._connection.execute(sql, params).df()

    def indicators(self, by: Grouping = "fleet", months: int | None = 1) -> pd.DataFrame:
        """A row a group, over the last `months` months together, or over the whole log for None."""
        return self._table(by, months, monthly=False)

    def monthly_indicators(self, by: Grouping = "fleet", months: int | None = None) -> pd.DataFrame:
        """A row a group and month, for the last `months` months, or for the whole log."""
        return self._table(by, months, monthly=True)

    def intensity_by_age(self) -> pd.DataFrame:
        """A row a series and whole year of age, over the units whose build date is known."""
        return self._by_age.copy()

    def failures_after_repairs(self) -> pd.DataFrame:
        """A row a series and planned kind: the failures soon after it, against the same units' later rate."""
        return self._after_repairs.copy()

    def since(self, months: int | None) -> Month:
        """The first of the last `months` months, as far as the log goes back."""
        return max(self.first_month, self.month.shifted(1 - months)) if months else self.first_month

    def months_covered(self, months: int | None) -> int:
        """How many of the last `months` months the log covers, in whole or in part."""
        span = range(self.month.months_after(self.since(months)) + 1)
        return sum(self.coverage.share(self.month.shifted(-back)) > 0 for back in span)

    @cached_property
    def fits(self) -> Sequence[ComponentFit]:
        """The life and repair-time laws of each series' components."""
        return fit_components(self._connection, self.catalog, self.coverage.dating)

    @cached_property
    def practice(self) -> Mapping[str, Series]:
        """Each series that has no norms, with the intervals and downtimes that its log shows, if it shows any."""
        return practice_without_norms(self._connection, self.catalog)

    @cached_property
    def has_durations(self) -> bool:
        """False when the log says when repairs began but never how long they took."""
        return not self.query("FROM events WHERE timed LIMIT 1").empty

    @cached_property
    def _by_age(self) -> pd.DataFrame:
        return intensity_by_age(self._connection)

    @cached_property
    def _after_repairs(self) -> pd.DataFrame:
        return failures_after_repairs(self._connection, self.month, self.coverage.dating)

    def _table(self, by: Grouping, months: int | None, *, monthly: bool) -> pd.DataFrame:
        key = (by, self.since(months), monthly)
        if key not in self._indicators:
            self._indicators[key] = indicator_table(
                self._connection, by, key[1], monthly=monthly, has_durations=self.has_durations
            )
        return self._indicators[key].copy()


def indicator_history(analysis: Analysis, by: Grouping) -> pd.DataFrame:
    """`monthly_indicators`, kept in proportion to the log where it names very many components or causes."""
    return indicator_table(
        analysis._connection,
        by,
        analysis.first_month,
        monthly=True,
        has_durations=analysis.has_durations,
        most_cells=_MOST_CELLS,
    )
