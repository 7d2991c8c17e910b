"""Finding which rows of a later file are rows that earlier files have."""

from rolling_stock.domain.codes import fold
from rolling_stock.domain.series import Catalog
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.store.reconcile.pairing import Rule, pair_off

_VISIT = "series, unit, kind, start"
SAME_OWNER = "(new.owner = old.owner) IS NOT FALSE AND (new.section = old.section) IS NOT FALSE"
ONE_ORDER = f"{SAME_OWNER} AND (new.work_order = old.work_order) IS NOT FALSE"
# Order numbers come round again each year, and depots share them, so a number alone proves nothing.
ONE_JOB = f"""{SAME_OWNER} AND (abs(date_diff('day', new.start, old.start)) < 180) IS NOT FALSE
    AND ((new.kind_class = 'waiting') = (old.kind_class = 'waiting')) IS NOT FALSE"""
IS_OPEN = "finish IS NULL AND timed"
_ORDERED = "work_order IS NOT NULL"

_SAME_VISIT = (
    Rule(f"{_VISIT}, part, section, owner, work_order, note, fault_text, finish, odometer_km, cost"),
    Rule(f"{_VISIT}, part, work_order", SAME_OWNER, _ORDERED),
)
_SAME_ORDER = (
    Rule("work_order, series, unit, kind, part", ONE_JOB, _ORDERED),
    Rule("work_order, series, unit, start", ONE_JOB, _ORDERED),
    Rule("work_order, series, unit", ONE_JOB, _ORDERED),
)
_ALIKE = (
    Rule(f"{_VISIT}, part, section, owner, note", ONE_ORDER),
    Rule(f"{_VISIT}, part, section, owner", ONE_ORDER),
    Rule(f"{_VISIT}, part", ONE_ORDER),
    # The component is often known only once the repair is done.
    Rule(_VISIT, f"{ONE_ORDER} AND (new.part IS NULL OR old.part IS NULL)"),
    # A log may gain its date of failure only later.
    Rule("series, unit, kind, began, part", ONE_ORDER),
    Rule("series, unit, kind_class, start", ONE_ORDER, "finish IS NOT NULL", IS_OPEN),
    Rule("series, unit, start", ONE_ORDER, "cancelled AND kind IS NULL"),
)


def candidates(stage: Stage, catalog: Catalog, old_rows: str, new_rows: str) -> tuple[str, str]:
    """Those that share a start or a work order, with keys for the component (`part`) and depot (`owner`)."""
    old, new = (
        stage.table(f"""
            SELECT *, coalesce(repair_start, start) AS began FROM {one}
            WHERE start IN (SELECT start FROM {other})
                OR coalesce(repair_start, start) IN (SELECT coalesce(repair_start, start) FROM {other})
                OR work_order IN (SELECT work_order FROM {other})""")
        for one, other in ((old_rows, new_rows), (new_rows, old_rows))
    )
    both = f"(FROM {old} UNION ALL FROM {new})"
    spellings = stage.rows(f"SELECT DISTINCT series, component FROM {both} WHERE component IS NOT NULL")
    parts = stage.lookup(
        ((series, text, _part(catalog, series, text)) for series, text in spellings),
        series="VARCHAR",
        component="VARCHAR",
        part="VARCHAR",
    )
    depots = ((name, fold(name)) for name in stage.distinct("depot", both))
    owners = stage.lookup(depots, depot="VARCHAR", owner="VARCHAR")
    keys = f"LEFT JOIN {parts} USING (series, component) LEFT JOIN {owners} USING (depot)"
    return f"(FROM {old} {keys})", f"(FROM {new} {keys})"


def match_records(stage: Stage, old: str, new: str) -> str:
    by_order = _SAME_ORDER if _orders_identify(stage, old, new) else ()
    return pair_off(stage, old, new, [*_SAME_VISIT, *by_order, *_ALIKE])


def _part(catalog: Catalog, series: str, component: str) -> str:
    return fold((catalog[series].find_component(component) if series in catalog else None) or component)


def _orders_identify(stage: Stage, old: str, new: str) -> bool:
    """False where each file numbers its rows afresh, so that most shared numbers are on other units."""
    orders = "(SELECT work_order, list(unit) AS units FROM {} WHERE work_order IS NOT NULL GROUP BY ALL)"
    return bool(
        stage.value(f"""
            SELECT avg(list_has_any(new.units, old.units)::INTEGER) >= 0.5
            FROM {orders.format(new)} AS new JOIN {orders.format(old)} AS old USING (work_order)""")
    )
