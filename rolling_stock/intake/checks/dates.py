"""A date must agree with the month of its sheet, and with the other rows."""

from itertools import pairwise

from rolling_stock.intake.columns.cells import MOST_TYPED_ROWS, Cells
from rolling_stock.intake.shape.table import Table
from rolling_stock.language.text import tr

# A month's sheet may close a few days late, or open a few days early.
_SPARE = "INTERVAL 3 DAY"
_LONGEST_SILENCE_MONTHS = 7
_FEWEST_ROWS, _STRAY_SHARE = 5, 0.02


def check_dates(cells: Cells, parsed: str) -> None:
    is_typed = cells.stage.value(f"SELECT count(*) FROM {parsed}") <= MOST_TYPED_ROWS
    if is_typed and cells.has("end") and not cells.has("downtime_hours"):
        _check_for_a_late_month(cells, parsed)
    if not _check_against_sheets(cells, parsed):
        _check_for_strays(cells, parsed)
        if is_typed:
            _check_for_a_swap(cells, parsed)


def _check_against_sheets(cells: Cells, parsed: str) -> bool:
    """A file's name does not count: a whole log may be named after its last month."""

    def states(table: Table, name: str) -> bool:
        return name in table.said or name in table.headed

    if not any(states(table, "month") for table in cells.tables):
        return False
    has_month = cells.per_table(lambda table: states(table, "month"))
    has_year = cells.per_table(lambda table: states(table, "year"))
    # With no year stated, it is the one that brings the month nearest to the row.
    nearest = "year(parsed.start + to_months(6 - said_month::INTEGER))"
    rows = f"""(
        SELECT sheet, row, cells.start AS typed, parsed.start, if(timed, finish, parsed.start) AS finish,
            make_date(coalesce(if({has_year}, said_year::INTEGER, NULL), {nearest}), said_month::INTEGER, 1) AS month
        FROM {parsed} AS parsed JOIN {cells} AS cells USING (sheet, row) WHERE parsed.fault IS NULL AND {has_month})"""
    found = cells.find(
        f"start >= month + INTERVAL 1 MONTH + {_SPARE} OR finish < month - {_SPARE}",
        "typed",
        "month",
        source=rows,
    )
    if found:
        finding = tr(
            'the date "{date}" is outside the month that heads it ({month}). Rows like it: {count:,d}.',
            date=found.first[0],
            month=f"{found.first[1]:%m.%Y}",
            count=found.count,
        )
        cells.stage.remark(f"date {found.first[0]}", found.place, finding)
    return bool(found)


def _check_for_strays(cells: Cells, parsed: str) -> None:
    """A mistyped year leaves a row or two alone, far from the rest."""
    month = "year(start) * 12 + month(start)"
    counts = cells.stage.rows(
        f"SELECT {month}, count(*) FROM {parsed} WHERE fault IS NULL AND start IS NOT NULL GROUP BY 1 ORDER BY 1"
    )
    runs = [counts[:1]]
    for before, after in pairwise(counts):
        if after[0] - before[0] > _LONGEST_SILENCE_MONTHS:
            runs.append([])
        runs[-1].append(after)
    main = max(runs, key=lambda run: sum(count for _, count in run))
    rows = sum(count for _, count in main)
    strays = sum(count for _, count in counts) - rows
    if not (
        0 < strays <= max(2, _STRAY_SHARE * rows)
        and rows >= max(_FEWEST_ROWS, 2 * (main[-1][0] - main[0][0]))
    ):
        return
    last = "year(if(timed, finish, start)) * 12 + month(if(timed, finish, start))"
    is_stray = f"fault IS NULL AND ({month} > {main[-1][0]} OR {last} < {main[0][0] - 1})"
    if found := cells.find(is_stray, "start::DATE", source=parsed):
        finding = tr(
            "the start ({date}) is far from all the other rows. Check its year. Rows like it: {count:,d}.",
            date=found.first[0],
            count=found.count,
        )
        cells.stage.remark(f"date {found.first[0]}", found.place, finding)


def _check_for_a_swap(cells: Cells, parsed: str) -> None:
    """In a log kept in order, a date far from its neighbours would lie between them with day and month swapped."""
    rows = f"""(
        WITH days AS (
            SELECT sheet, row, start::DATE AS day, lag(day) OVER down AS above, lead(day) OVER down AS below,
                make_date(year(day), least(day(day), 12), month(day)) AS swapped
            FROM {parsed} WHERE fault IS NULL WINDOW down AS (PARTITION BY sheet ORDER BY row))
        SELECT *, avg((day >= above)::INTEGER) OVER (PARTITION BY sheet) AS in_order FROM days)"""
    is_swapped = """in_order >= 0.8 AND day(day) <= 12 AND abs(day - swapped) > 20
        AND swapped BETWEEN above AND below AND below - above < 15"""
    if found := cells.find(is_swapped, "day", "swapped", source=rows):
        finding = tr(
            "the start ({date}) is out of order, and would fit as {swapped}. Check it. Rows like it: {count:,d}.",
            date=found.first[0],
            swapped=found.first[1],
            count=found.count,
        )
        cells.stage.remark(f"date {found.first[0]}", found.place, finding)


def _check_for_a_late_month(cells: Cells, parsed: str) -> None:
    """A repair five times as long as any other of its kind, which would be like them had it ended a month earlier."""
    rows = f"""(
        SELECT sheet, row, finish, epoch(finish - start) AS seconds, epoch(finish - INTERVAL 1 MONTH - start) AS mended,
            lead(seconds) OVER longest AS next_longest, row_number() OVER longest AS place,
            count(*) OVER (PARTITION BY kind) AS repairs
        FROM {parsed} WHERE fault IS NULL AND finish IS NOT NULL AND kind_class IN ('planned', 'unplanned')
        WINDOW longest AS (PARTITION BY kind ORDER BY seconds DESC))"""
    is_slip = f"""place = 1 AND repairs >= {_FEWEST_ROWS} AND seconds > 5 * next_longest
        AND mended BETWEEN 0 AND next_longest"""
    if found := cells.find(is_slip, "finish", source=rows):
        finding = tr(
            "the end ({date}) makes this by far the longest repair of its kind, and would fit a month earlier.",
            date=found.first[0],
        )
        cells.stage.remark(f"date {found.first[0]}", found.place, finding, rows=found.rows)
