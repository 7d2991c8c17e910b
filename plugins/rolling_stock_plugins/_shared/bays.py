"""The bays that each depot holds, the days on which it works, and the kinds of repair that need no bay."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Literal, get_args

from rolling_stock.plugin_api import Analysis, ParameterError, Series
from rolling_stock_plugins._shared.fleet import Unit

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)

# Counted as the plan counts: a visit holds a bay for whole days, starting with the day that work begins.
_BUSIEST_DAY = """
WITH made AS (
    SELECT unit_id, repair_start::DATE AS first_day,
           greatest(1, ceil(epoch(coalesce(finish, repair_start) - repair_start) / 86400))::INTEGER AS days
    FROM visits JOIN (SELECT unnest($series::VARCHAR[]) AS series, unnest($kinds::VARCHAR[]) AS kind) wanted
    USING (series, kind) WHERE repair_start >= $start AND NOT (ongoing AND repair_start >= finish)
), daily AS (
    SELECT depot, first_day + later::INTEGER AS day, count(DISTINCT unit_id) AS units
    FROM (SELECT *, unnest(range(days)) AS later FROM made) JOIN units USING (unit_id) GROUP BY ALL
)
SELECT depot, max(units) AS bays FROM daily GROUP BY depot
"""


def is_working_day(day: date, weekdays: Collection[str], holidays: Collection[str]) -> bool:
    is_holiday = day.isoformat() in holidays or day.isoformat()[5:] in holidays
    return WEEKDAYS[day.weekday()] in weekdays and not is_holiday


def kinds_elsewhere(planned: Mapping[str, Series], spellings: Sequence[str]) -> set[str]:
    codes = set()
    for spelling in spellings:
        found = {code for series in planned.values() if (code := series.find_kind(spelling))}
        if not found:
            known = dict.fromkeys(code for series in planned.values() for code in series.chain)
            raise ParameterError.not_among("elsewhere", spelling, known)
        codes |= found
    return codes


def bays_held(
    analysis: Analysis,
    units: Sequence[Unit],
    bays: int | None,
    depot_bays: Mapping[str, int],
    elsewhere: Collection[str],
) -> tuple[dict[str, int], bool]:
    """Where the settings give none, as many as were in use on the depot's busiest day in twelve months.

    Also gives whether any is so assumed.
    """
    known = analysis.query("SELECT DISTINCT depot FROM units UNION SELECT depot FROM register ORDER BY 1")[
        "depot"
    ]
    if strangers := depot_bays.keys() - set(known):
        raise ParameterError.not_among("depot_bays", min(strangers), known.dropna())
    depots = sorted({posting.depot for unit in units for posting in unit.postings})
    given = {depot: depot_bays.get(depot, bays) for depot in depots}
    pairs = {(u.series, rule.kind) for u in units for chain in u.chains for rule in chain}
    pairs = {(series, kind) for series, kind in pairs if kind not in elsewhere}
    wanted = {"series": [series for series, _ in pairs], "kinds": [kind for _, kind in pairs]}
    busiest = analysis.query(_BUSIEST_DAY, {"start": analysis.since(12).start, **wanted}).set_index("depot")[
        "bays"
    ]
    held = {depot: int(busiest.get(depot, 1)) if count is None else count for depot, count in given.items()}
    return held, None in given.values()
