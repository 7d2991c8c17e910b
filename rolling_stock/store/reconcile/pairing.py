"""Pairing the rows of two tables one to one, from the surest rule to the loosest."""

from collections.abc import Iterable
from dataclasses import dataclass

from rolling_stock.intake.staging.stage import Stage

PLACE = "file_id, sheet, row"


@dataclass(frozen=True)
class Rule:
    key: str
    condition: str = "true"
    new_rows: str = "true"
    old_rows: str = "true"


def pair_off(stage: Stage, old: str, new: str, rules: Iterable[Rule]) -> str:
    """A table with a new row's place, and its partner's as `old_file`, `old_sheet` and `old_row`.

    A row is paired once, so two jobs of one day stay two.
    """
    pairs = stage.table(
        "SELECT 0 AS file_id, 0 AS sheet, 0 AS row, 0 AS old_file, 0 AS old_sheet, 0 AS old_row LIMIT 0"
    )
    left = min(stage.value(f"SELECT count(*) FROM {side}") for side in (old, new))
    for rule in rules:
        if not left:
            break
        turn = f"row_number() OVER (PARTITION BY {rule.key} ORDER BY file_id DESC, sheet, row) AS turn"
        same = " AND ".join(
            f"new.{name} IS NOT DISTINCT FROM old.{name}" for name in [*rule.key.split(", "), "turn"]
        )
        left -= stage.value(f"""
            INSERT INTO {pairs}
            SELECT new.file_id, new.sheet, new.row, old.file_id, old.sheet, old.row
            FROM (SELECT *, {turn} FROM {new} ANTI JOIN {pairs} USING ({PLACE}) WHERE {rule.new_rows}) AS new
            JOIN (SELECT *, {turn} FROM {unpaired(old, pairs)} WHERE {rule.old_rows}) AS old
            ON {same} WHERE {rule.condition}""")
    return pairs


def unpaired(old: str, pairs: str) -> str:
    partners = f"(SELECT old_file AS file_id, old_sheet AS sheet, old_row AS row FROM {pairs})"
    return f"(FROM {old} ANTI JOIN {partners} USING ({PLACE}))"


def side_by_side(old: str, new: str, pairs: str) -> str:
    """SQL to follow FROM, with each pair's rows as `old` and `new`."""
    return f"""{pairs} JOIN {new} AS new USING ({PLACE})
        JOIN {old} AS old ON old.file_id = old_file AND old.sheet = old_sheet AND old.row = old_row"""
