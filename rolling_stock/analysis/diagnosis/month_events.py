"""The month's own events, which need no test: long stays, a dear repair, and the faults in the clerk's words."""

import re
from dataclasses import dataclass

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.domain.codes import fold

MOST_FAULTS = 10
_COMPARED_SPELLINGS = 300
_SHORTEST_WITH_A_SLIP = 8
_FEWEST_RETURNS, _TIMES_THE_USUAL = 3, 2.5
_FEWEST_WITH_A_COST = 3

# A row is one unplanned visit that began in the month.
_VISITS = """
SELECT series, unit, coalesce(min(component), min(fault)) AS what, sum(cost) FILTER (cost > 0) AS cost
FROM events JOIN (SELECT unit_id, unit FROM units) USING (unit_id)
WHERE kind_class = 'unplanned' AND start >= $start GROUP BY series, unit, start ORDER BY series, unit, start
"""
# A row is the longest unplanned stay of one unit, counting its hours inside the month.
_STAYS = """
SELECT series, unit, coalesce(component, fault) AS what, epoch(finish - greatest(start, $start)) / 3600 AS hours
FROM events JOIN (SELECT unit_id, unit FROM units) USING (unit_id)
WHERE kind_class = 'unplanned' AND has_duration AND finish > greatest(start, $start)
QUALIFY row_number() OVER (PARTITION BY unit_id ORDER BY hours DESC, what) = 1 ORDER BY hours DESC, unit_id LIMIT 3
"""
_IN_THE_SHOP = """
SELECT series, unit FROM events JOIN (SELECT unit_id, unit FROM units) USING (unit_id)
WHERE ongoing AND kind_class IN ('planned', 'unplanned') GROUP BY ALL ORDER BY min(start), series, unit
"""
_FAULTS = """
SELECT fault, unit_id, start, max(epoch(finish - start) / 3600) FILTER (has_duration) AS hours, sum(cost) AS cost
FROM events WHERE kind_class = 'unplanned' AND start >= $start AND fault IS NOT NULL GROUP BY ALL ORDER BY ALL
"""


@dataclass(frozen=True)
class MonthEvents:
    """Each table has `series` and `unit`, and no rows where there is nothing to tell."""

    longest_stays: pd.DataFrame
    dearest: pd.DataFrame
    """The repair that is most of the month's cost of failures, with its `share`."""
    in_the_shop: pd.DataFrame
    returning: pd.DataFrame
    """The units with far more `failures` than the others that came in."""


def month_events(analysis: Analysis) -> MonthEvents:
    period = {"start": analysis.month.start}
    visits = analysis.query(_VISITS, period)
    priced = visits.dropna(subset="cost").astype({"cost": float})
    priced["share"] = priced["cost"] / priced["cost"].sum()
    dearest = priced[(priced["share"] > 0.5) & (len(priced) >= _FEWEST_WITH_A_COST)]
    counts = visits.groupby(["series", "unit"]).size().rename("failures").reset_index()
    usual = counts["failures"].quantile(0.5, "lower") if len(counts) > 1 else 0
    returning = counts[counts["failures"] >= max(_TIMES_THE_USUAL * usual, _FEWEST_RETURNS)]
    stays = analysis.query(_STAYS, period)
    return MonthEvents(
        stays[:0] if analysis.coverage.dating == "month" else stays,
        dearest,
        analysis.query(_IN_THE_SHOP),
        returning.nlargest(3, "failures"),
    )


def top_faults(analysis: Analysis) -> pd.DataFrame:
    """The commonest first, each under its commonest spelling."""
    rows = analysis.query(_FAULTS, {"start": analysis.month.start}).astype({"hours": float, "cost": float})
    rows["fault"] = rows["fault"].map(_commonest_spellings(rows["fault"]))
    visits = rows.dropna(subset="fault").groupby(["fault", "unit_id", "start"])
    sums = visits[["hours"]].max().join(visits[["cost"]].sum(min_count=1))
    faults = sums.reset_index().groupby("fault")
    counts = faults.agg(failures=("unit_id", "size"), units=("unit_id", "nunique"))
    ranked = counts.join(faults[["hours", "cost"]].sum(min_count=1)).reset_index()
    return ranked.sort_values(["failures", "hours", "cost"], ascending=False, kind="stable")[:MOST_FAULTS]


def _commonest_spellings(faults: "pd.Series[str]") -> dict[str, str]:
    """Case, punctuation, the order of words and one slip of the pen make no other fault. Another number does."""
    if faults.empty:
        return {}
    from rapidfuzz.distance import OSA  # A log without fault texts needs none of it.

    by_key: dict[str, str] = {}
    spellings = {}
    for text in map(str, faults.value_counts(sort=False).sort_values(ascending=False, kind="stable").index):
        words = sorted(filter(None, map(fold, re.findall(r"\w+", text))))
        key, numbers = "".join(words), re.findall(r"\d+", text)
        if key and key not in by_key:
            known = list(by_key.items())[: _COMPARED_SPELLINGS * (len(key) >= _SHORTEST_WITH_A_SLIP)]
            alike = (name for other, name in known if OSA.distance(key, other, score_cutoff=1) <= 1)
            by_key[key] = next((name for name in alike if re.findall(r"\d+", name) == numbers), text)
        if key:
            spellings[text] = by_key[key]
    return spellings
