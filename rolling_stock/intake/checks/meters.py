"""A meter must agree with the calendar: a unit runs forwards, and about as fast as it usually does."""

from rolling_stock.domain.names import FIELDS
from rolling_stock.domain.records import MOST_KM_A_DAY
from rolling_stock.intake.columns.cells import Cells
from rolling_stock.language.text import tr

_TIMES_THE_USUAL = 4
_MOST_A_DAY = {"km": MOST_KM_A_DAY, "odometer_km": MOST_KM_A_DAY, "engine_hours": 24}


def check_runs(cells: Cells, legs: str, field: str) -> None:
    """`legs` has a row's `sheet`, `row`, `series` and `unit`, and the `run` in the `days` that end with it."""
    paced = f"""(
        SELECT *, greatest(median(pace) OVER (PARTITION BY series, unit), median(pace) OVER (PARTITION BY series))
            AS usual
        FROM (SELECT *, if(run > 0, run / days, NULL) AS pace FROM {legs} WHERE days > 0))"""
    _doubt(cells, paced, field)


def check_last_readings(cells: Cells, parsed: str) -> None:
    """A slip in any earlier reading makes the meter go back, which is a problem of its row."""
    for field in filter(cells.has, ("odometer_km", "engine_hours")):
        # Rows of one visit share a reading, so a few of the highest are kept. That takes one pass, and no sorting.
        last_legs = cells.stage.table(f"""
            WITH units AS (
                SELECT series, unit, min(start) AS first_day, min({field}) AS first_reading,
                    max(start, 4) AS moments, max({field}, 4) AS readings
                FROM {parsed} WHERE fault IS NULL AND {field} > 0 GROUP BY ALL),
            legs AS (
                SELECT series, unit, moments[1] AS start, readings[1] AS {field},
                    len([one FOR one IN readings IF one = readings[1]]) + 1 AS before,
                    readings[1] - readings[before] AS run, epoch(moments[1] - moments[before]) / 86400 + 1 AS days,
                    (readings[before] - first_reading) / nullif(date_diff('day', first_day, moments[before]), 0) AS pace
                FROM units)
            SELECT *, greatest(pace, median(pace) OVER (PARTITION BY series)) AS usual FROM legs
            QUALIFY {_is_odd(field)}""")
        _doubt(cells, f"(FROM {last_legs} JOIN {parsed} USING (series, unit, start, {field}))", field)


def _is_odd(field: str) -> str:
    """Backwards, impossible, or far above the usual by more than two days' hardest running."""
    most = _MOST_A_DAY[field]
    is_unusual = f"run > {_TIMES_THE_USUAL} * usual * days AND run > usual * days + 2 * {most}"
    return f"(run < 0 OR run > {most} * (days + 1) OR {is_unusual})"


def _doubt(cells: Cells, paced: str, field: str) -> None:
    if found := cells.find(_is_odd(field), "unit", "run", "days", source=paced):
        unit, run, days = found.first
        finding = tr(
            '"{field}" gives unit {unit} a run of {run:,.0f} in {days:,.0f} days, which is far from usual. Check the '
            "figure. Rows like it: {count:,d}.",
            field=FIELDS[field],
            unit=unit,
            run=run,
            days=days,
            count=found.count,
        )
        cells.stage.remark(f"run of {unit} {run:.0f}", found.place, finding, rows=found.rows)
