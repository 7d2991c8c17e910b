"""What the reader made of a clerk's file, set against the log that it was written from."""

from rolling_stock.language.errors import InputError
from support.analysis_builder import RECORD_COLUMNS, analyse
from support.clerks import Repair
from support.logs import registry
from support.readings import understand


def outcome(path, log):
    """`right`, `doubted`, `refused` or `wrong`, and what was said."""
    try:
        read = understand(path)
    except InputError as refusal:
        return "refused", str(refusal.message)
    if read.reading.refusal:
        return "refused", str(read.reading.refusal)
    kept = [row for row in read.kept if not row["cancelled"]]
    if len(kept) > len(log):  # Rows of one repair are joined by the analysis.
        records = [{name: row.get(name) for name in RECORD_COLUMNS} for row in kept]
        query = """SELECT units.series, unit, kind, start, finish, component, sum(cost) AS cost
            FROM events JOIN units USING (unit_id) GROUP BY ALL"""
        kept = analyse("2025-03", records).query(query).astype(object).to_dict("records")
    part = registry().catalog["M62"].find_component
    found = [
        Repair(
            row["series"],
            row["unit"],
            row["kind"].replace("TR-1", "PR-1"),
            row["start"],
            row["finish"],
            part(str(row["component"])) or "",
            round(row["cost"] or 0, 2),
        )
        for row in kept
    ]
    said = "\n".join(filter(None, [read.warnings, *(code for _, code in read.problems)]))
    if sorted(map(hash, found)) == sorted(map(hash, log)):
        return "right", said
    return "doubted" if said else "wrong", f"{said}\n{[one for one in found if one not in log][:2]}"
