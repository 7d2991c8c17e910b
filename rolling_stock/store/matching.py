"""Finding which rows of a new file are rows that the store already has."""

from dataclasses import dataclass

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.staging.stage import Stage

_VISIT = "series, unit, kind, start"
_ONE_ORDER = "(new.work_order = old.work_order) IS NOT FALSE"
# Order numbers come round again each year, and depots share them, so a number alone proves nothing.
_ONE_JOB = """new.work_order IS NOT NULL AND (new.start = old.start
    OR new.unit = old.unit AND abs(date_diff('day', new.start, old.start)) < 180)"""


@dataclass(frozen=True)
class _Pass:
    key: str
    condition: str = "true"
    by_order: bool = False


# From the surest match to the loosest. A row is matched once, so two jobs of one day stay two.
_PASSES = (
    _Pass(f"{_VISIT}, part, work_order, note, finish, odometer_km, cost"),
    _Pass(f"{_VISIT}, part, work_order", "new.work_order IS NOT NULL"),
    _Pass("work_order, series, unit, kind, part", _ONE_JOB, by_order=True),
    _Pass("work_order, start, part", _ONE_JOB, by_order=True),
    _Pass("work_order, series, unit", _ONE_JOB, by_order=True),
    _Pass(f"{_VISIT}, part, note", _ONE_ORDER),
    _Pass(f"{_VISIT}, part", _ONE_ORDER),
    # The component is often known only once the repair is done.
    _Pass(_VISIT, f"{_ONE_ORDER} AND (new.part IS NULL OR old.part IS NULL)"),
)


def match_records(stage: Stage, kept: str, catalog: Catalog) -> str:
    """A table that pairs a new row's `sheet` and `row` with `old_file`, `old_sheet` and `old_row`."""
    pairs = stage.table(
        "SELECT 0 AS sheet, 0 AS row, 0 AS old_file, 0 AS old_sheet, 0 AS old_row, true AS same_part LIMIT 0"
    )
    if not stage.value("SELECT true FROM records LIMIT 1"):
        return pairs
    old, new = _candidates(stage, kept, catalog)
    orders_identify = _orders_identify(stage, old, new)
    unmatched = min(stage.value(f"SELECT count(*) FROM {side}") for side in (old, new))
    for one in _PASSES:
        if unmatched and (orders_identify or not one.by_order):
            unmatched -= _pair_off(stage, pairs, old, new, one)
    return pairs


def _candidates(stage: Stage, kept: str, catalog: Catalog) -> tuple[str, str]:
    """The stored and the new rows that share a start or a work order, with a key for the component."""
    current = "(FROM log_rows WHERE replaced_by IS NULL)"
    old, new = (
        stage.table(f"""
            FROM {one} WHERE start IN (SELECT start FROM {other})
                OR work_order IN (SELECT work_order FROM {other})""")
        for one, other in ((current, kept), (kept, current))
    )
    spellings = stage.rows(f"SELECT series, component FROM {old} UNION SELECT series, component FROM {new}")
    parts = stage.lookup(
        ((series, text, _part(catalog, series, text)) for series, text in spellings if text),
        series="VARCHAR",
        component="VARCHAR",
        part="VARCHAR",
    )
    join = f"LEFT JOIN {parts} USING (series, component)"
    return f"(FROM {old} {join})", f"(SELECT 0 AS file_id, * FROM {new} {join})"


def _part(catalog: Catalog, series: str, component: str) -> str:
    return fold((catalog[series].find_component(component) if series in catalog else None) or component)


def _orders_identify(stage: Stage, old: str, new: str) -> bool:
    """False where each file numbers its rows afresh, so that most shared numbers are on unrelated rows."""
    return bool(
        stage.value(f"""
            SELECT avg(related::INTEGER) >= 0.5 FROM (
                SELECT list_has_any(new.units, old.units) OR list_has_any(new.starts, old.starts) AS related
                FROM (SELECT work_order, list(unit) AS units, list(start) AS starts FROM {new}
                      WHERE work_order IS NOT NULL GROUP BY ALL) AS new
                JOIN (SELECT work_order, list(unit) AS units, list(start) AS starts FROM {old}
                      WHERE work_order IS NOT NULL GROUP BY ALL) AS old USING (work_order))""")
    )


def _pair_off(stage: Stage, pairs: str, old: str, new: str, rule: _Pass) -> int:
    """Gives the number of new pairs."""
    turn = f"row_number() OVER (PARTITION BY {rule.key} ORDER BY file_id DESC, sheet, row) AS turn"
    same = " AND ".join(
        f"new.{name} IS NOT DISTINCT FROM old.{name}" for name in [*rule.key.split(", "), "turn"]
    )
    added: int = stage.value(f"""
        INSERT INTO {pairs}
        SELECT new.sheet, new.row, old.file_id, old.sheet, old.row, new.part IS NOT DISTINCT FROM old.part
        FROM (SELECT *, {turn} FROM {new} ANTI JOIN {pairs} USING (sheet, row)) AS new
        JOIN (SELECT *, {turn} FROM {old} ANTI JOIN (
                SELECT old_file AS file_id, old_sheet AS sheet, old_row AS row FROM {pairs}
            ) USING (file_id, sheet, row)) AS old
        ON {same} WHERE {rule.condition}""")
    return added
