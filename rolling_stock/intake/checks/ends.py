"""An end must agree with the downtime beside it, and a blank one with how long such repairs take."""

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.cells import Cells
from rolling_stock.language.text import tr, trn

# A repair is doubted once it has been open this many times its usual length, and for at least so many days.
_TIMES_THE_USUAL = 10
_FEWEST_DAYS = {"planned": 14, "unplanned": 60}
_DAYS_WITH_NO_USUAL = 180
_MOST_ASKED = 25
_FEWEST_OTHERS = 3
# A true stay of one or two days is common, so it takes more to doubt one.
_COMMON_HOURS = 48


def check_ends_against_downtimes(cells: Cells, parsed: str, hours_in_a_unit: str) -> None:
    """The downtime may leave out the waiting, and is rounded to its own unit."""
    if not (cells.has("end", "end_time") and cells.has("downtime_hours")):
        return
    room = f"greatest({hours_in_a_unit}, 1, 0.05 * hours) + 24 * coarse::INTEGER"
    stood, worked = (
        f"epoch(finish - {since}) / 3600" for since in ("start", "coalesce(repair_start, start)")
    )
    differs = f"fault IS NULL AND hours > 0 AND least(abs({stood} - hours), abs({worked} - hours)) > {room}"
    typed = f'(SELECT sheet, row, "end", end_time, downtime_hours FROM {cells})'
    source = f"(FROM {parsed} JOIN {typed} USING (sheet, row))"
    found = cells.find(differs, "concat_ws(' ', \"end\", end_time)", stood, "downtime_hours", source=source)
    if not found:
        return
    finding = tr(
        'the end "{end}" is {hours:,.1f} hours after the start, and the downtime says "{downtime}". '
        "Rows like it: {count:,d}.",
        end=found.first[0],
        hours=found.first[1],
        downtime=found.first[2],
        count=found.count,
    )
    readings = {"end": tr("The end is right"), "downtime": tr("The downtime is right")}
    # A lone slip's answer must not settle the next one.
    name = "end or downtime" + f" {found.first[0]}" * (found.count < 3)
    if cells.stage.ask(name, found.place, finding, readings, "end", rows=found.rows) == "downtime":
        cells.stage.connection.execute(
            f"UPDATE {parsed} SET finish = start + to_seconds(round(hours * 3600)) WHERE {differs}"
        )


def check_downtimes_of_whole_days(cells: Cells, parsed: str, catalog: Catalog) -> None:
    """Excel takes a bare 12 in a cell of hours and minutes for days, and shows 288:00."""
    is_clock = "regexp_full_match(downtime_hours, '[0-9]+:00(:00)?')"
    if cells.has("end", "end_time") or not cells.has("downtime_hours"):
        return
    if not cells.stage.value(f"SELECT true FROM {cells} WHERE {is_clock} LIMIT 1"):
        return
    norms = cells.stage.lookup(
        (
            (one.name, name, kind.downtime_hours)
            for one in catalog.values()
            for name, kind in one.kinds.items()
        ),
        kinds_of="VARCHAR",
        kind="VARCHAR",
        norm="DOUBLE",
    )
    slips = cells.stage.table(f"""
        WITH stays AS (
            SELECT sheet, row, kinds_of, one.kind, hours,
                hours % if(hours > {_COMMON_HOURS}, 12, 24) = 0 AND {is_clock} AS is_whole
            FROM {parsed} AS one JOIN {cells} AS cells USING (sheet, row) WHERE one.fault IS NULL AND hours > 0),
        others AS (
            SELECT kind, median(hours) AS usual FROM stays WHERE NOT is_whole
            GROUP BY kind HAVING count(*) >= {_FEWEST_OTHERS}),
        -- By chance, few of the stays that are at least half as long would be whole or half days.
        long_stays AS (
            FROM stays QUALIFY avg(is_whole::INTEGER) OVER (PARTITION BY kind ORDER BY log2(hours)
                RANGE BETWEEN 1 PRECEDING AND UNBOUNDED FOLLOWING) >= if(hours > {_COMMON_HOURS}, 0.5, 1))
        SELECT sheet, row, hours FROM long_stays LEFT JOIN others USING (kind) LEFT JOIN {norms} USING (kinds_of, kind)
        -- From here on, the number as typed is the nearer to the usual stay.
        WHERE is_whole AND hours > sqrt(24) * coalesce(usual, norm)""")
    if not (found := cells.find("true", "hours", source=slips)):
        return
    finding = tr(
        "the downtime {hours:.0f}:00 is far over the usual for its kind, and is what Excel makes of a bare {typed:g} "
        "in a cell of hours and minutes. Rows like it: {count:,d}.",
        hours=found.first[0],
        typed=found.first[0] / 24,
        count=found.count,
    )
    readings = {"shown": tr("As the cell shows"), "typed": tr("Hours were meant, not days")}
    name = "whole days" + f" {found.first[0]:.0f}" * (found.count < 3)
    if cells.stage.ask(name, found.place, finding, readings, "shown", rows=found.rows) == "typed":
        cells.stage.connection.execute(f"""
            UPDATE {parsed} SET hours = hours / 24, finish = start + to_minutes((hours / 24 * 60)::BIGINT)
            WHERE (sheet, row) IN (SELECT (sheet, row) FROM {slips})""")


def check_ends_without_days(cells: Cells, parsed: str) -> None:
    """One date for two times says that they share it. A start with a date of its own says nothing of the end's."""
    if cells.has("start_time") or not cells.has("end", "end_time"):
        return
    if found := cells.find("fault IS NULL AND day_guessed", source=parsed):
        finding = tr(
            "the end has a time and no date, so the repair was taken to last less than a day. Add the date if it "
            "lasted longer. Rows like it: {count:,d}.",
            count=found.count,
        )
        cells.stage.remark("ends with no date", found.place, finding, rows=found.rows)


def check_open_ends(cells: Cells, parsed: str, catalog: Catalog) -> None:
    """An open row that a later visit follows is a problem of that row, which the store finds."""
    stage = cells.stage
    is_repair = "fault IS NULL AND cancelled IS NOT TRUE AND kind_class IN ('planned', 'unplanned')"
    opened = stage.table(f"""
        SELECT sheet, row, series, kinds_of, unit, kind, kind_text, kind_class, start FROM {parsed}
        WHERE finish IS NULL AND timed AND NOT in_progress AND {is_repair}
            AND start < (SELECT max(start) FROM {parsed}
                WHERE fault IS NULL) - INTERVAL {min(_FEWEST_DAYS.values())} DAY""")
    if not stage.value(f"SELECT true FROM {opened} LIMIT 1"):
        return
    rows = stage.rows(f"""
        WITH usual AS (
            SELECT kind, median(epoch(finish - start)) / 86400 AS usual_days,
                max(epoch(finish - start)) / 86400 AS most_days
            FROM {parsed} WHERE {is_repair} AND kind IN (SELECT kind FROM {opened}) GROUP BY kind),
        latest AS (
            SELECT series, unit, max(start) AS start, max(max(start)) OVER () AS last FROM {parsed}
                WHERE fault IS NULL GROUP BY ALL)
        SELECT sheet, row, kinds_of, unit, kind, kind_text, kind_class, start, date_diff('day', start, last),
            usual_days, most_days
        FROM {opened} JOIN latest USING (series, unit, start) JOIN usual USING (kind) ORDER BY start, sheet, row""")
    asked = 0
    for sheet, row, series, unit, kind, typed, kind_class, start, days, usual, most in rows:
        kinds = [
            one.kinds[kind] for one in catalog.values() if kind in one.kinds and series in ("", one.name)
        ]
        usual = usual or max((one.downtime_hours or 0 for one in kinds), default=0) / 24
        longest = (
            max(_FEWEST_DAYS[kind_class], _TIMES_THE_USUAL * usual, 2 * (most or 0))
            if usual
            else _DAYS_WITH_NO_USUAL
        )
        if days <= longest or (asked := asked + 1) > _MOST_ASKED:
            continue
        finding = trn(
            "{kind} of unit {unit} has had no end for {count} day, far longer than such repairs take.",
            "{kind} of unit {unit} has had no end for {count} days, far longer than such repairs take.",
            days,
            kind=typed,
            unit=unit,
        )
        readings = {
            "open": tr("It is still in the shop"),
            "unknown": tr("It is back, and the end is not known"),
        }
        name, where = f"end of {unit} {start:%Y-%m-%d}", cells.place(sheet, row)
        if stage.ask(name, where, finding, readings, "open", rows=[(sheet, row)]) == "unknown":
            stage.connection.execute(
                f"UPDATE {parsed} SET timed = false WHERE sheet = {sheet} AND row = {row}"
            )
