"""A log row's finish, its fault and its doubts, and what later rows of the file say of it."""

from datetime import datetime

from rolling_stock.intake.identity.units import unit_fault
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.stage import Stage

_EARLIEST_START = "TIMESTAMP '1930-01-01'"
_MOST_HOURS = 1e6
_DETAILS = ("component", "depot", "note", "work_order", "odometer_km", "cost", "fault_text", "section")


def checked(values: str, layout: Layout) -> str:
    now = f"TIMESTAMP '{datetime.now():%Y-%m-%d %H:%M}'"
    return f"""
        SELECT sheet, row, series, series_read, unit, kind, kind_text, kind_class,
            CASE WHEN NOT (is_cancelled AND impossible_start) THEN start END AS start,
            CASE WHEN NOT (is_cancelled AND (impossible_start OR finish < start)) THEN finish END AS finish,
            CASE WHEN status <> 'planned' THEN is_cancelled END AS cancelled,
            finish IS NOT NULL OR may_be_open AND NOT (end_lacks_time OR duration_error OR is_done) AS timed,
            coarse, component, depot, note, work_order, CASE WHEN km >= 0 THEN km END AS odometer_km, cost,
            CASE WHEN repair_start > start AND (repair_start <= finish) IS NOT FALSE THEN repair_start END
                AS repair_start,
            CASE WHEN km_since_repair >= 0 THEN km_since_repair END AS km_since_repair,
            CASE WHEN engine_hours >= 0 THEN engine_hours END AS engine_hours,
            section, fault_text, cause, responsible, repairer, words, kinds_of, unit_text, hours,
            status IS NOT DISTINCT FROM 'in progress' AS in_progress,
            wanted AND NOT shifted AND status IS NOT DISTINCT FROM 'planned' AS only_planned,
            overnight AND finish = end_at AND NOT is_cancelled AS overnight,
            end_lacks_day AND finish = end_at AND hours IS NULL AND NOT is_cancelled AS day_guessed,
            CASE
                WHEN NOT wanted THEN 'filtered'
                WHEN is_cancelled THEN CASE
                    WHEN shifted OR unit IS NULL OR work_order IS NULL AND (start IS NULL OR impossible_start)
                    THEN 'filtered' END
                WHEN shifted THEN 'shifted'
                WHEN status = 'planned' THEN 'filtered'
                WHEN unit IS NULL THEN {unit_fault(layout)}
                WHEN impossible_start THEN 'bad-start'
                WHEN start IS NULL THEN 'no-start'
                WHEN bad_end THEN 'bad-end'
                WHEN kind IS NULL THEN if(trim(kind_text) <> '', 'unknown-kind', 'no-kind')
                WHEN finish < start THEN 'end-before-start'
                WHEN finish IS NULL
                    AND (bad_hours OR hours > {_MOST_HOURS} OR hours < 0 AND NOT has_end_column)
                    THEN 'bad-downtime'
                WHEN start > {now} + INTERVAL 1 DAY THEN 'future-start'
                WHEN finish > {now} + INTERVAL 1 YEAR THEN 'far-end'
            END AS fault,
            {_doubts(now)}
        FROM ({_with_finish(values)})"""


def _with_finish(values: str) -> str:
    has_hours = f"hours BETWEEN 0 AND {_MOST_HOURS}"
    return f"""
        SELECT *,
            status IS NOT DISTINCT FROM 'cancelled' AS is_cancelled, status IS NOT DISTINCT FROM 'done' AS is_done,
            (bad_start OR start < {_EARLIEST_START}) IS TRUE AS impossible_start,
            (coarse_end AND end_at < start AND end_at = start::DATE) IS TRUE AS end_lacks_time,
            -- An end with no day of its own cannot tell one night from several, and a downtime can.
            ({has_hours} AND (coarse_end OR end_lacks_day AND hours > epoch(end_at - start) / 3600 + 23)) IS TRUE
                AS hours_win,
            CASE
                WHEN end_at IS NOT NULL AND NOT hours_win THEN CASE WHEN NOT end_lacks_time THEN end_at END
                -- Beside a blank end, a formula gives a downtime of zero or less.
                WHEN has_end_column AND end_at IS NULL AND hours <= 0 THEN NULL
                WHEN {has_hours} THEN start + to_seconds(round(hours * 3600))
            END AS finish
        FROM (
            SELECT *, (end_lacks_day AND end_as_written < start) IS TRUE AS overnight,
                if(overnight, end_as_written + INTERVAL 1 DAY, end_as_written) AS end_at
            FROM ({values}))"""


def _doubts(now: str) -> str:
    doubts = {
        "unit_doubt": "ELSE unit_doubt",
        "end_doubt": f"""
            WHEN finish > {now} + INTERVAL 1 DAY THEN 'future-end'
            WHEN finish IS NOT NULL THEN CASE
                WHEN finish > start + INTERVAL 1 YEAR AND kind_class IN ('planned', 'unplanned')
                THEN 'long-repair' END
            WHEN duration_error THEN 'unknown-duration'
            WHEN end_lacks_time THEN 'end-without-time'
            WHEN is_done AND may_be_open THEN 'done-without-end'""",
        "odometer_doubt": """WHEN bad_km OR km < 0 THEN 'bad-odometer'
            WHEN bad_meter OR km_since_repair < 0 OR engine_hours < 0 THEN 'bad-meter'""",
        "waiting_doubt": "WHEN bad_repair_start OR repair_start < start OR repair_start > finish THEN "
        "'bad-repair-start'",
        "cost_doubt": "WHEN bad_cost THEN 'bad-cost' WHEN cost < 0 THEN 'negative-cost'",
        "error_doubt": "WHEN errors IS NOT NULL AND NOT (duration_error AND finish IS NULL) THEN 'error-cell'",
    }
    return ", ".join(
        f"CASE WHEN is_cancelled THEN NULL {cases} END AS {name}" for name, cases in doubts.items()
    )


def close_open_rows(stage: Stage, table: str) -> list[str]:
    """Give an open row the finish of a later row of its visit. SQL for those that then say nothing more."""
    opened = f"(FROM {table} WHERE finish IS NULL AND fault IS NULL AND cancelled IS NOT TRUE)"
    if not stage.value(f"SELECT true FROM {opened} LIMIT 1"):
        return []
    nothing_more = " AND ".join(f"(one.{name} IS NULL OR one.{name} = other.{name})" for name in _DETAILS)
    same_part = " AND ".join(
        f"one.{name} IS NOT DISTINCT FROM other.{name}" for name in ("component", "work_order")
    )
    # Months' sheets come in either order, and a repair carried to the next is the same whatever its cost became.
    closings = stage.table(f"""
        SELECT one.sheet, one.row, other.finish,
            ({nothing_more}) IS TRUE OR one.sheet <> other.sheet AND {same_part} AS is_repeat
        FROM {opened} AS one JOIN {table} AS other USING (series, unit, kind, start)
        WHERE other.fault IS NULL AND other.finish IS NOT NULL AND other.cancelled IS NOT TRUE
            AND (other.sheet <> one.sheet OR other.row > one.row)
            AND (one.work_order <> other.work_order OR one.section <> other.section) IS NOT TRUE
        QUALIFY row_number() OVER (PARTITION BY one.sheet, one.row ORDER BY is_repeat DESC, other.sheet, other.row) = 1
        """)
    stage.connection.execute(f"""
        UPDATE {table} AS one SET finish = closing.finish, timed = true, end_doubt = NULL,
            error_doubt = if(end_doubt = 'unknown-duration', 'error-cell', error_doubt)
        FROM {closings} AS closing WHERE one.sheet = closing.sheet AND one.row = closing.row""")
    superseded = stage.table(f"""
        SELECT sheet, row FROM {closings} WHERE is_repeat
        UNION
        SELECT one.sheet, one.row FROM {opened} AS one JOIN {table} AS other USING (series, unit, work_order)
        WHERE other.cancelled AND other.fault IS NULL AND (other.sheet, other.row) > (one.sheet, one.row)
            AND (one.start <> other.start OR one.component <> other.component) IS NOT TRUE""")
    return [f"FROM {superseded}"] if stage.rows(f"FROM {superseded} LIMIT 1") else []
