"""One repair that is written as a row a day, with no times: in a grid of days, or with each day's hours.

Rows that have times and meet are joined by the analysis, whichever files they come from.
"""

from rolling_stock.intake.columns.cells import Cells
from rolling_stock.language.text import tr


def join_days(cells: Cells, parsed: str) -> list[str]:
    """The first day's row takes the whole repair. Gives SQL for the other days' rows."""
    stage, grids = cells.stage, [one for one in cells.tables if one.by_days]
    by_days = cells.per_table(lambda one: one.by_days)
    has_whole_days = f"SELECT true FROM {parsed} WHERE coarse AND hours = 24 LIMIT 1"
    if not (grids or (cells.has("downtime_hours") and stage.value(has_whole_days))):
        return []
    days = stage.table(f"""
        WITH entries AS (
            -- Neighbouring days have the same `run`.
            SELECT sheet, row, series, unit, kind, component, start, hours, cost, {by_days} AS in_a_grid,
                start::DATE - dense_rank() OVER (PARTITION BY series, unit, kind, component
                    ORDER BY start)::INTEGER AS run
            FROM {parsed} WHERE fault IS NULL AND cancelled IS NOT TRUE AND (in_a_grid OR coarse AND hours <= 24)
            QUALIFY row_number() OVER (PARTITION BY series, unit, kind, component, start, hours ORDER BY sheet,
                row) = 1)
        SELECT sheet, row, in_a_grid, start > min(start) OVER repair AS goes_on, sum(hours) OVER repair AS all_hours,
            sum(cost) OVER repair AS all_cost, max(start) OVER repair + INTERVAL 1 DAY AS day_after
        FROM entries WINDOW repair AS (PARTITION BY series, unit, kind, component, run)
        QUALIFY in_a_grid OR max(hours) OVER repair = 24""")
    if found := cells.find("goes_on AND NOT in_a_grid", source=days):
        finding = tr("a unit stands for a whole day, and has the same repair on the day before or after.")
        readings = {"one": tr("One repair, a row a day"), "several": tr("A repair each")}
        if stage.ask("neighbouring days", found.place, finding, readings, "one") != "one":
            stage.connection.execute(f"DELETE FROM {days} WHERE NOT in_a_grid")
    whole_days = "NULL"
    if stage.value(f"SELECT true FROM {days} WHERE all_hours IS NULL LIMIT 1"):
        finding = tr("a grid of days tells when each repair was, and not how many hours it took.")
        readings = {"unknown": tr("The hours are not known"), "whole": tr("Each marked day is 24 hours")}
        if stage.ask("marked days", grids[0].place, finding, readings, "unknown") == "whole":
            whole_days = "day_after"
    finish = f"coalesce(start + to_seconds(round(all_hours * 3600)), {whole_days})"
    stage.connection.execute(f"""
        UPDATE {parsed} AS one SET finish = {finish}, timed = {finish} IS NOT NULL, cost = all_cost
        FROM {days} AS day WHERE one.sheet = day.sheet AND one.row = day.row AND NOT goes_on""")
    return [f"SELECT sheet, row FROM {days} WHERE goes_on"]
