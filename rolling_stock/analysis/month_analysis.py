"""The log as it stood at the end of one month."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import duckdb
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from rolling_stock.analysis.facts.books import Scope
from rolling_stock.analysis.facts.costs import FailureCost, failure_costs
from rolling_stock.analysis.facts.month_facts import Facts
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.analysis.indicators.after_repair import failures_after_repairs
from rolling_stock.analysis.indicators.by_age import intensity_by_age
from rolling_stock.analysis.indicators.by_group import Grouping, build_sums, indicator_table
from rolling_stock.analysis.lives.fits import ComponentFit, fit_components
from rolling_stock.analysis.practice.chain import outlines
from rolling_stock.analysis.practice.intervals import as_practised
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.domain.usage import Usage
from rolling_stock.stats.arrays import Floats

_USUAL_COLUMNS = ["series", "kind", "visits", "hours", "cost", "gap_up_hours", "gap_scatter"]


class Analysis:
    """What a model is given. Its tables are described in docs/plugins.md."""

    def __init__(
        self,
        connection: duckdb.DuckDBPyConnection,
        catalog: Catalog,
        month: Month,
        scope: Scope | None = None,
        stated: StatedCoverage | None = None,
        usage: Mapping[str, Usage] | None = None,
    ) -> None:
        self._db = Workspace(connection)
        self._facts = Facts(
            self._db, catalog, month, scope or Scope(), stated or StatedCoverage(), usage or {}
        )
        self.catalog = catalog
        self.month = month
        self.first_month = self._facts.first_month
        self.coverage = self._facts.coverage
        self._indicators: dict[tuple[Grouping, Month, bool], pd.DataFrame] = {}
        self._costs: dict[Month, dict[tuple[str | None, str | None], FailureCost]] = {}
        build_sums(self._db)

    def query(self, sql: str, params: Sequence[object] | Mapping[str, object] = ()) -> pd.DataFrame:
        """Run one SELECT over the analysis tables."""
        statements = self._db.parsed(sql)
        if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
            raise ValueError("Analysis.query runs a single SELECT statement")
        return self._db.frame(statements[0], params)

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

    def usage(self) -> pd.DataFrame:
        """A row a series, indexed by its name: its commonest strategy, and how much it ran in twelve months."""
        return self._facts.usage.by_series.copy()

    def usual_visits(self) -> pd.DataFrame:
        """A row a series and planned kind: how many visits there were, what one takes, and how far apart they come."""
        return self._usual[_USUAL_COLUMNS].copy()

    def failure_cost(
        self, series: str | None, component: str | None, months: int | None = None
    ) -> FailureCost:
        """The mean over the last `months` months. None stands for the fleet, the whole unit and the whole log."""
        if (since := self.since(months)) not in self._costs:
            self._costs[since] = failure_costs(self._db, since.start)
        return self._costs[since].get((series, component), FailureCost())

    def clocks(self) -> pd.DataFrame:
        """A row a working or coming unit, and kind: how much of the interval it had used by the month's end."""
        return self._clocks[0].copy()

    def clocks_at_visits(self) -> pd.DataFrame:
        """The same at each visit of the last twelve months."""
        return self._clocks[1].copy()

    def up_hours(self, unit_id: ArrayLike, start: ArrayLike) -> Floats:
        """Of each unit, from its `start` to the month's end."""
        up = self._facts.meters.up
        hours = up.at(unit_id, start).hours_until(up.at(unit_id, self.month.end))
        return np.where(pd.isna(np.asarray(start)), np.nan, hours)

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
        return fit_components(self._facts, self.catalog)

    @cached_property
    def practice(self) -> Mapping[str, Series]:
        """Each series that has no norms, with the intervals and downtimes that its log shows, if it shows any."""
        lacking = [name for name, series in self._outlines.items() if not series.strategies]
        return {name: found for name in lacking if (found := practice_of(self, name))}

    @cached_property
    def has_durations(self) -> bool:
        """False when the log says when repairs began but never how long they took."""
        return not self.query("FROM events WHERE timed LIMIT 1").empty

    @cached_property
    def _outlines(self) -> Mapping[str, Series]:
        return outlines(self._db, self.catalog)

    @cached_property
    def _usual(self) -> pd.DataFrame:
        return self._facts.usual_visits(self._outlines)

    @cached_property
    def _clocks(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return self._facts.clocks({**self.catalog, **self.practice})

    @cached_property
    def _by_age(self) -> pd.DataFrame:
        return intensity_by_age(self._db)

    @cached_property
    def _after_repairs(self) -> pd.DataFrame:
        return failures_after_repairs(self._db, self.month, self.coverage.dating)

    def _table(self, by: Grouping, months: int | None, *, monthly: bool) -> pd.DataFrame:
        key = (by, self.since(months), monthly)
        if key not in self._indicators:
            self._indicators[key] = indicator_table(
                self._db, by, key[1], monthly=monthly, has_durations=self.has_durations
            )
        return self._indicators[key].copy()


def facts_of(analysis: Analysis) -> Facts:
    """For the core. Whatever `Analysis` itself shows is promised to plugins for good."""
    return analysis._facts


def practice_of(analysis: Analysis, name: str) -> Series | None:
    """The series as the depot treats it, whatever its norms. None where no kind repeats often and steadily enough."""
    series = analysis._outlines.get(name)
    return series and as_practised(series, analysis._usual[analysis._usual["series"] == name])
