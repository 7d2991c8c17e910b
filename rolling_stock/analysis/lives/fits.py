"""How each series' components fail: the trend test first, then the law of the life and of the repair."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from math import isnan
from typing import Literal

import numpy as np

from rolling_stock.analysis.facts.month_facts import Facts
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.analysis.lives.ageing import Ageing, Trends, find_trends, fit_ageing
from rolling_stock.analysis.lives.components import Part, find_parts
from rolling_stock.analysis.lives.lifetimes import build_lives
from rolling_stock.domain.series import Catalog
from rolling_stock.stats.arrays import Flags
from rolling_stock.stats.life.estimates import estimate
from rolling_stock.stats.life.life_fit import LifeFit, describe
from rolling_stock.stats.life.ranking import rank
from rolling_stock.stats.lives import Lives

Verdict = Literal["renewal", "worsening", "improving", "too-few"]

LEAST_FAILURES = 5
# In order of preference among laws that fit about equally well.
_LIFE_LAWS = ("exponential", "weibull", "gamma", "lognormal")
_REPAIR_LAWS = ("exponential", "lognormal", "weibull", "gamma")

# A large part's lives are rounded to four digits, which turns millions of rows into thousands of counts.
_LIVES = """
WITH measured AS (
    SELECT part, {entry} AS entry, {length} AS length, failed, 1 - unsure / hours AS sure,
           if(count(*) OVER (PARTITION BY part) > 20000, 3 - floor(log10(length))::INTEGER, NULL) AS digits
    FROM lives WHERE length > 0
)
SELECT part, entry, entry + coalesce(round(length, digits), length) AS time, failed,
       entry + coalesce(round(sure * length, digits), sure * length) AS left, count(*) AS count
FROM measured GROUP BY ALL ORDER BY ALL
"""

# A few repairs of no length are slips. Many are real, as in a log of dates, and only the exponential fits them.
_REPAIRS = """
SELECT part, 0 AS entry, hours AS time, finished AS failed, hours AS left, count FROM repair_times
WINDOW whole AS (PARTITION BY part)
QUALIFY hours > 0 OR sum(count) FILTER (hours = 0) OVER whole > 0.05 * sum(count) OVER whole ORDER BY ALL
"""


@dataclass(frozen=True)
class ComponentFit:
    """Times are up hours. `life` and `weibull` are set for the verdict `renewal`, `ageing` for a trend."""

    series: str
    component: str | None
    """None stands for whole units, in a series whose log mostly names no component."""
    component_key: str | None
    failures: int
    up_hours: float
    renewed_by: tuple[str, ...]
    verdict: Verdict = "too-few"
    trend_p_value: float | None = None
    """None where too few units failed repeatedly for a test."""
    life: LifeFit | None = None
    rivals: tuple[str, ...] = ()
    """The other laws that the data cannot tell from the chosen one."""
    fit_p_value: float | None = None
    weibull: LifeFit | None = None
    oldest_hours: float | None = None
    """The longest life seen, ended or not. What a law says beyond it is extrapolation."""
    life_km: LifeFit | None = None
    ageing: Ageing | None = None
    repair: LifeFit | None = None
    defects: int = 0
    """Those found at planned repairs. They end lives as failures do, but are not among the `failures`."""


@dataclass(frozen=True)
class _Choice:
    fit: LifeFit
    rivals: tuple[str, ...]


def fit_components(facts: Facts, catalog: Catalog) -> Sequence[ComponentFit]:
    parts = find_parts(facts.db, catalog, facts.coverage.dating)
    frequent = [part for part in parts if part.failures + part.defects >= LEAST_FAILURES]
    fitted = dict(zip(frequent, _fit(facts, frequent), strict=True)) if frequent else {}
    return [fitted.get(part) or _counted(part) for part in parts]


def _counted(part: Part) -> ComponentFit:
    return ComponentFit(
        part.series,
        part.component,
        part.component_key,
        part.failures,
        part.up_hours,
        part.renewed_by,
        defects=part.defects,
    )


def _fit(facts: Facts, parts: Sequence[Part]) -> list[ComponentFit]:
    db = facts.db
    build_lives(facts, parts)
    trends = find_trends(db, len(parts))
    hours = _read(db, _LIVES.format(entry="entry", length="hours"), len(parts))
    km = _read(db, _LIVES.format(entry="entry_km", length="km"), len(parts))
    repairs = _read(db, _REPAIRS, len(parts))

    lives = _choose(hours, _LIFE_LAWS, ~trends.found)
    renewed = np.isin(np.arange(len(parts)), list(lives))
    # Where the Weibull is the chosen law, its intervals need not be found twice.
    weibulls = {at: choice for at, choice in lives.items() if choice.fit.distribution == "weibull"}
    weibulls |= _choose(hours, ["weibull"], renewed & ~np.isin(np.arange(len(parts)), list(weibulls)))
    lives_km = _choose(km, _LIFE_LAWS, renewed)
    repair_laws = _choose(repairs, _REPAIR_LAWS, np.ones(len(parts), dtype=bool))

    fits = []
    for at, part in enumerate(parts):
        p_value = float(trends.p_value[at])
        fit = replace(_counted(part), trend_p_value=None if isnan(p_value) else p_value)
        if at in repair_laws:
            fit = replace(fit, repair=repair_laws[at].fit)
        if trends.found[at]:
            fit = _with_trend(fit, db, at, trends)
        elif at in lives:
            fit = _with_life(fit, lives[at], weibulls.get(at), lives_km.get(at))
        fits.append(fit)
    return fits


def _with_trend(fit: ComponentFit, db: Workspace, at: int, trends: Trends) -> ComponentFit:
    ageing = fit_ageing(db, at, since_renewal=bool(fit.renewed_by and trends.within_cycles[at]))
    return replace(fit, verdict="worsening" if trends.worsening[at] else "improving", ageing=ageing)


def _with_life(fit: ComponentFit, life: _Choice, weibull: _Choice | None, km: _Choice | None) -> ComponentFit:
    return replace(
        fit,
        verdict="renewal",
        life=life.fit,
        rivals=life.rivals,
        fit_p_value=life.fit.goodness_of_fit(),
        oldest_hours=float(life.fit.lives.time.max()),
        weibull=weibull.fit if weibull else None,
        life_km=km.fit if km else None,
    )


def _read(db: Workspace, query: str, parts: int) -> Lives:
    rows = db.frame(query)
    return Lives.of(
        rows["time"],
        rows["failed"],
        entry=rows["entry"],
        count=rows["count"],
        group=rows["part"],
        groups=parts,
        left=rows["left"] if (rows["left"] < rows["time"]).any() else None,
    )


def _choose(lives: Lives, laws: Sequence[str], wanted: Flags) -> dict[int, _Choice]:
    """The preferred law, by part, for the wanted parts that have enough failures and any estimate."""
    wanted = wanted & (lives.failures.count >= LEAST_FAILURES)
    if not wanted.any():
        return {}
    parts, lives = np.flatnonzero(wanted), lives.select(wanted)
    candidates = [estimate(lives, law) for law in laws]
    ranking, choices = rank(candidates), {}
    for position, candidate in enumerate(candidates):
        won = ranking.preferred == position
        fits = describe(candidate.select(won), "auto") if won.any() else []
        for column, fit in zip(np.flatnonzero(won), fits, strict=True):
            plausible = compress(laws, ranking.plausible[:, column])
            rivals = [law for law in plausible if law != fit.distribution]
            choices[int(parts[column])] = _Choice(fit, tuple(rivals))
    return choices
