"""Parting a sheet into its tables, which may stand under or beside each other."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from rolling_stock.domain.codes import fold
from rolling_stock.intake.shape.headers import HeaderFinder, Rows, holds_data
from rolling_stock.intake.staging.grid import HEAD_ROWS, Grid, head, tidy_rows
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.samples import are_clocks, are_dates, is_record
from rolling_stock.intake.text.vocabulary import concepts_in, is_footer

_MOST_TITLE_ROWS = 4


@dataclass(frozen=True)
class Block:
    """A table's place on its sheet."""

    rows: Rows
    """Its first rows and its odd ones, from under the header, with the cells of other tables blank."""
    span: range
    levels: Rows
    last_row: int | None
    title: Sequence[str]


def telling_rows(stage: Stage, grid: Grid) -> Rows:
    """The first rows, and any later one that is unlike a record. Python sees no more of a large plain table."""
    rows = head(stage, grid)
    if len(rows) < HEAD_ROWS:
        return rows
    columns = [[cells[at] for cells in rows.values()] for at in range(grid.width)]
    shares = [sum(cell[:1].isdigit() for cell in column) / len(rows) for column in columns]
    numeric = sorted((at for at, share in enumerate(shares) if share > 0.5), key=lambda at: -shares[at])
    anchors = [
        at for at in numeric if are_dates(columns[at]) or (":" in columns[at][-1] and are_clocks(columns[at]))
    ]
    tests = [f"c{at} BETWEEN '0' AND ':'" for at in anchors[:1] or numeric[:2]] or ["false"]
    # A day's heading row has a date too, and nothing beside it.
    others = [f"c{at}" for at in range(grid.width) if at not in anchors[:1] and all(columns[at][-10:])]
    tests += [f"coalesce({', '.join(others)}) IS NOT NULL"] if others else []
    odd = f"row > {max(rows)} AND ({' AND '.join(tests)}) IS NOT TRUE AND {grid.filled}"
    return rows | tidy_rows(stage.rows(f"FROM {grid.relation} WHERE {odd} ORDER BY row"))


def blocks_of(rows: Rows, width: int, finder: HeaderFinder, header_row: int | None) -> Iterator[Block]:
    rows = {number: cells for number, cells in rows.items() if any(cells)}
    starts = _starts(rows, finder, header_row)
    spans = _side_by_side(rows, rows[starts[0][0]], finder) if starts else []
    if len(spans) < 2:
        yield from _stacked(rows, range(width), [levels for _, levels in starts])
        return
    for span in spans:
        own = {
            number: [cell * (at in span) for at, cell in enumerate(cells)] for number, cells in rows.items()
        }
        own = {number: cells for number, cells in own.items() if any(cells)}
        yield from _stacked(own, span, [levels for _, levels in _starts(own, finder, header_row)])


def _starts(rows: Rows, finder: HeaderFinder, header_row: int | None) -> list[tuple[int, list[int]]]:
    """Each header's main row, and all its rows. One that repeats the last is no new table."""
    numbers = [number for number in rows if number >= (header_row or 0)]
    found = [(numbers[0], finder.levels(rows, numbers[0], upwards=False))] if header_row and numbers else []
    for index, number in enumerate(numbers):
        last = found[-1][1] if found else []
        if (last and number <= last[-1]) or not finder.begins_a_table(rows[number], is_first=not last):
            continue
        if any(_same(rows[number], rows[other]) for other in last):
            continue
        levels = finder.levels(rows, number)
        # A header with nothing under it was a title.
        if last and not header_row and numbers[index - 1] == last[-1]:
            found.pop()
        elif last and not any(holds_data(rows.get(levels[-1] + step, ["0"])) for step in (1, 2, 3)):
            continue
        found.append((number, [one for one in levels if not found or one > found[-1][1][-1]]))
    # What stands above the first plain header may be a table whose headers are all unknown.
    above = {number: rows[number] for number in numbers if not found or number < found[0][1][0]}
    records = [cells for cells in above.values() if is_record(cells) and sum(map(bool, cells)) > 2]
    if (not found or len(records) > 1 or (records and len(above) > 1 and _is_wide(records[0], above))) and (
        main := finder.likeliest(above)
    ):
        found.insert(0, (main, [main] if is_record(above[main]) else finder.levels(above, main)))
    return found


def _is_wide(record: Sequence[str], rows: Rows) -> bool:
    """Whether the row above has a header for each of its cells."""
    listed = list(rows.values())
    at = listed.index(record)
    return (
        at > 0
        and not holds_data(listed[at - 1])
        and all(a for a, b in zip(listed[at - 1], record, strict=True) if b)
    )


def _same(one: Sequence[str], other: Sequence[str]) -> bool:
    return list(map(fold, one)) == list(map(fold, other))


def _stacked(rows: Rows, span: range, headers: Sequence[Sequence[int]]) -> Iterator[Block]:
    tops = [0, *(_top_of_title(rows, levels[0], before[-1]) for before, levels in pairwise(headers))]
    for levels, top, next_top in zip(headers, tops, [*tops[1:], None], strict=False):
        title = [" ".join(filter(None, cells)) for number, cells in rows.items() if top <= number < levels[0]]
        own = {n: cells for n, cells in rows.items() if levels[-1] < n and (next_top is None or n < next_top)}
        yield Block(own, span, {number: rows[number] for number in levels}, next_top and next_top - 1, title)


def _top_of_title(rows: Rows, header: int, floor: int) -> int:
    top = header
    for number in sorted(
        (n for n in rows if max(floor, header - 2 * _MOST_TITLE_ROWS) < n < header), reverse=True
    ):
        filled = [cell for cell in rows[number] if cell]
        if len(filled) > 2 or is_footer(filled[0]) or (len(filled) == 2 and filled[0][0].isdigit()):
            break
        top = number
    return top


def _side_by_side(rows: Rows, header: Sequence[str], finder: HeaderFinder) -> list[range]:
    """Tables are parted by an empty column, or begin where the same run of headers begins again."""
    names = list(map(fold, header))
    used = [any(cells[at] for cells in rows.values()) for at in range(len(header))]
    runs = [list(run) for is_used, run in groupby(range(len(header)), key=used.__getitem__) if is_used]
    firsts = [0]
    for run in runs[1:]:
        own, before = header[run[0] : run[-1] + 1], names[firsts[-1] : run[0]]
        is_repeat = any(name and name in before for name in map(fold, own))
        has_units = all(any(map(_names_units, side)) for side in (own, header[: run[0]]))
        if len(run) > 1 and (is_repeat or has_units or not all(own)):
            firsts.append(run[0])
    if len(firsts) == 1:
        left = runs[0][0]
        again = [
            at
            for at in range(left + 2, len(names))
            if names[left] and names[at : at + 2] == names[left : left + 2]
        ]
        firsts += again if again and any(map(_names_units, header[: again[0]])) else []
    return [range(first, last) for first, last in zip(firsts, [*firsts[1:], len(header)], strict=True)]


def _names_units(header: str) -> bool:
    concepts = concepts_in(header)
    return bool(concepts & {"vehicle", "number"}) and concepts <= {
        "vehicle",
        "number",
        "sign",
        "id",
        "series",
    }
