"""Whether a part's lives get shorter, and if so the model of an ageing unit. Reads the `lives` table."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Flags, Floats
from rolling_stock.stats.life.life_fit import LifeFit, fit_lives
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.repairable.repair_models import RepairEffect, repair_effect
from rolling_stock.stats.repairable.trend import holm, order_scores, two_sided

AgeOrigin = Literal["renewal", "build", "log"]
_LEAST_FAILURES = 10
# The repair's effect takes some forty fits, so a large fleet gives only its first lives to it.
_MOST_REPAIR_LIVES = 3000
_MOST_INEXACT = 0.1

# Only lives of one unit and one cycle are compared, so neither wear-out nor bad units look like a trend.
_COMPLETE_LIVES = """
SELECT part, (unit_id::BIGINT << 24) + cycle AS run, hours AS value FROM lives
WHERE failed AND whole ORDER BY part, unit_id, start_hours
"""

# A unit that gets worse from one planned renewal to the next shows only in its whole cycles.
_COMPLETE_CYCLES = """
WITH cycles AS (
    SELECT part, unit_id, cycle, count(*) FILTER (failed) AS failures, sum(hours) AS hours FROM lives
    WHERE cycle > 0 GROUP BY part, unit_id, cycle HAVING bool_or(ends_cycle) AND bool_and(whole)
)
SELECT part, unit_id AS run, failures - hours * sum(failures) OVER own / sum(hours) OVER own AS value
FROM cycles WINDOW own AS (PARTITION BY part) ORDER BY part, unit_id, cycle
"""

_STARTING_AGES = """
SELECT hours, failed, unsure, start_hours AS log, CASE WHEN prior_hours IS NOT NULL
           THEN greatest(0, prior_hours + start_hours) END AS build,
       CASE WHEN cycle > 0 THEN start_hours - min(start_hours) OVER w + max(entry) OVER w END AS renewal
FROM lives JOIN unit_totals USING (unit_id) WHERE part = ?
WINDOW w AS (PARTITION BY unit_id, cycle) ORDER BY unit_id, start_hours
"""


@dataclass(frozen=True)
class Trends:
    """By part. The p-value is of the part's own tests; `found` also allows for how many parts were tested."""

    p_value: Floats
    found: Flags
    worsening: Flags
    within_cycles: Flags


@dataclass(frozen=True)
class Ageing:
    """A unit's mean number of failures by age is (age / scale) ** shape, in up hours."""

    age_from: AgeOrigin
    power_law: LifeFit
    repair_effect: RepairEffect
    oldest_hours: float


def find_trends(db: Workspace, parts: int) -> Trends:
    def scores(query: str, *, scale: bool) -> Floats:
        rows = db.frame(query)
        value, run, part = (rows[column].to_numpy() for column in ("value", "run", "part"))
        return order_scores(value, run, part, parts, scale=scale)

    worse = np.array([-scores(_COMPLETE_LIVES, scale=True), scores(_COMPLETE_CYCLES, scale=False)])
    p_values = two_sided(worse)
    stronger = np.nan_to_num(np.abs(worse)).argmax(axis=0)
    own = np.minimum(1, np.fmin.reduce(p_values) * np.isfinite(p_values).sum(axis=0))
    return Trends(own, holm(own), np.choose(stronger, worse) > 0, stronger == 0)


def fit_ageing(db: Workspace, part: int, *, since_renewal: bool) -> Ageing:
    rows = db.frame(_STARTING_AGES, [part])
    origin = _age_origin(rows, since_renewal=since_renewal)
    rows = rows.dropna(subset=origin)
    age, hours, failed = (rows[column].to_numpy() for column in (origin, "hours", "failed"))
    unsure = rows["unsure"].to_numpy()
    left = age + (hours - unsure) if unsure.any() else None
    [power_law] = fit_lives(Lives.of(age + hours, failed, entry=age, left=left), "weibull")
    some = slice(_MOST_REPAIR_LIVES)
    if np.count_nonzero(unsure) > _MOST_INEXACT * failed.sum():
        effect = RepairEffect(tr("The failures' times are too rough to show what a repair restores."))
    else:
        effect = repair_effect(hours[some], failed[some], lambda q: q * age[some], refinements=3)
    return Ageing(origin, power_law, effect, float((age + hours).max()))


def _age_origin(rows: pd.DataFrame, *, since_renewal: bool) -> AgeOrigin:
    dated = rows[rows["failed"]].count()
    if since_renewal and dated["renewal"] >= _LEAST_FAILURES:
        return "renewal"
    return "build" if 2 * dated["build"] > dated["log"] else "log"
