"""A meter must agree with the calendar: a unit runs forwards, and about as fast as it usually does."""

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.language.text import tr

_TIMES_THE_USUAL = 4
_LEAST_EXCESS_KM = 3000


def check_runs(cells: Cells, legs: str) -> None:
    """`legs` has a row's `sheet`, `row`, `series` and `unit`, and the `km` run in the `days` that end with it."""
    paced = f"""(
        SELECT *, greatest(median(pace) OVER (PARTITION BY series, unit), median(pace) OVER (PARTITION BY series)) AS usual
        FROM (SELECT *, if(km > 0, km / days, NULL) AS pace FROM {legs} WHERE days > 0))"""
    _doubt(cells, paced)


def check_last_readings(cells: Cells, parsed: str) -> None:
    """A slip in any earlier reading makes the odometer go back, which is a problem of its row."""
    if not cells.has("odometer_km"):
        return
    paced = f"""(
        WITH units AS (
            SELECT series, unit, min(start) AS first_day, min(odometer_km) AS first_km,
                max({{'start': start, 'km': odometer_km, 'sheet': sheet, 'row': row}}) AS last
            FROM {parsed} WHERE fault IS NULL AND odometer_km > 0 GROUP BY ALL),
        before AS (
            SELECT series, unit, first_day, first_km, last, max(start) AS day, max(odometer_km) AS reading
            FROM {parsed} JOIN units USING (series, unit)
            WHERE fault IS NULL AND odometer_km > 0 AND start < last.start GROUP BY ALL),
        legs AS (
            SELECT last.sheet, last.row, series, unit, last.km - reading AS km, epoch(last.start - day) / 86400 + 1 AS days,
                (reading - first_km) / nullif(date_diff('day', first_day, day), 0) AS pace
            FROM before)
        SELECT *, greatest(pace, median(pace) OVER (PARTITION BY series)) AS usual FROM legs QUALIFY km > 0)"""
    _doubt(cells, paced)


def _doubt(cells: Cells, paced: str) -> None:
    is_odd = f"km < 0 OR km > {_TIMES_THE_USUAL} * usual * days AND km > usual * days + {_LEAST_EXCESS_KM}"
    if found := cells.find(is_odd, "unit", "km", "days", "usual * days", source=paced):
        unit, km, days, usual = found.first
        finding = tr(
            "by this row unit {unit} ran {km:,.0f} km in {days:,.0f} days, against a usual {usual:,.0f} km. Check the "
            "figure. Rows like it: {count:,d}.",
            unit=unit,
            km=km,
            days=days,
            usual=usual,
            count=found.count,
        )
        cells.stage.remark(f"run of {unit} {km:.0f}", found.place, finding, rows=found.rows)
