"""The facts of the log as it stood at the end of one month, in the order in which they rest on each other."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from rolling_stock.analysis.facts.books import Scope, build_books
from rolling_stock.analysis.facts.clocks import Clocks
from rolling_stock.analysis.facts.coverage import build_coverage, log_span
from rolling_stock.analysis.facts.events import build_events
from rolling_stock.analysis.facts.hours import build_spans
from rolling_stock.analysis.facts.legs import build_legs
from rolling_stock.analysis.facts.meters import Meters, Timeline
from rolling_stock.analysis.facts.months import build_months
from rolling_stock.analysis.facts.stretches import Stretches
from rolling_stock.analysis.facts.unit_months import build_unit_months
from rolling_stock.analysis.facts.usage import FleetUsage
from rolling_stock.analysis.facts.usual import usual_visits
from rolling_stock.analysis.facts.visits import build_visits
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.month import Month
from rolling_stock.domain.series import Catalog, Series
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.domain.usage import Usage

# A unit that another depot is yet to hand over brings its clocks with it.
_WITH_CLOCKS = """
SELECT unit_id FROM units WHERE standing = 'working'
    OR standing = 'absent' AND unit_id IN (SELECT unit_id FROM postings WHERE since >= TIMESTAMP '{end}')
"""


class Facts:
    """Makes the tables on `db`. The methods take the series by name, with practice where there is no norm."""

    def __init__(
        self,
        db: Workspace,
        catalog: Catalog,
        month: Month,
        scope: Scope,
        stated: StatedCoverage,
        usage: Mapping[str, Usage],
    ) -> None:
        self.db, self._month = db, month
        self.first_month = first = log_span(db)[0]
        self._year = max(first, month.shifted(-11))
        build_months(db, first, month)
        build_books(db, catalog, first, month, scope)
        build_events(db, catalog, month, by_depot=bool(scope.depots))
        self.coverage = build_coverage(db, month, stated, by_depot=bool(scope.depots))
        build_spans(db, month)
        build_visits(db, catalog)
        build_legs(db, catalog, month)
        self.meters = Meters(db, first.start, month.end)
        build_unit_months(db, self.meters)
        self.usage = FleetUsage(db, catalog, (self._year, month), self.coverage, self.meters, usage)
        self._stretches = Stretches(db, first.start, month.end)

    def usual_visits(self, known: Mapping[str, Series]) -> pd.DataFrame:
        unstored = Timeline(self.db, self.first_month.start, self._month.end, ["storage"])
        stretches = self._stretches.in_the_log(known)
        return usual_visits(self.db, stretches, self.meters, unstored, self.coverage)

    def clocks(self, known: Mapping[str, Series]) -> tuple[pd.DataFrame, pd.DataFrame]:
        """At the month's end, and at the visits that touch the last twelve months."""
        [(since,)] = self.db.rows(
            "SELECT least(min(start), $1) FROM visits WHERE coalesce(finish, start) >= $1", [self._year.start]
        )
        stretches = self._stretches.since(known, since)
        clocks = Clocks(self.meters, self.coverage, self.usage.km_per_up_hour)
        units = self.db.arrays(_WITH_CLOCKS.format(end=self._month.end))
        with_clocks = np.isin(np.arange(len(self.usage.km_per_up_hour)), units["unit_id"])
        return clocks.at_end(stretches, with_clocks, self._month.end), clocks.at_visits(stretches, since)
