"""The status column to the state of each order, each spelling once."""

from rolling_stock.domain.kind_spellings import general_kind
from rolling_stock.intake.mapping import Layout
from rolling_stock.intake.staging.grid import listed
from rolling_stock.intake.staging.stage import Stage
from rolling_stock.intake.text.statuses import may_mean_planned, status_of
from rolling_stock.intake.text.vocabulary import concepts_in, is_blank
from rolling_stock.language.text import tr

NO_STATUS = "NULL::VARCHAR"
_MOST_SPELLINGS = 10_000


def parse_status(stage: Stage, cells: str, layout: Layout) -> str:
    """SQL for the status of a row of `cells`, NULL where nothing is said."""
    found = stage.rows(f"""
        SELECT status, count(*) FROM {cells} WHERE wanted AND status IS NOT NULL AND unit IS NOT NULL
        GROUP BY ALL ORDER BY 2 DESC, 1 LIMIT {_MOST_SPELLINGS}""")
    counts = {text: count for text, count in found if not is_blank(text) and concepts_in(text) != {"status"}}
    known = {text: status for text in counts if (status := status_of(text))}
    chosen = "status" in layout.columns or "status" in layout.values
    # "Стан" may tell the wear of a part, or whether the repair was a planned one.
    is_status = chosen or (
        2 * sum(counts[text] for text in counts if text in known or may_mean_planned(text))
        >= sum(counts.values())
        and bool(known)
        and not any(general_kind(text) == "unplanned" for text in counts)
    )
    if is_status:
        known |= {text: "planned" for text in counts if may_mean_planned(text)}
    else:
        known = {text: status for text, status in known.items() if _is_plain(text, status)}
    if unknown := [f'"{text.strip()[:40]}"' for text in counts if text not in known]:
        (stage.warnings if is_status or known else stage.notes).append(
            tr(
                "{file}: these statuses are unknown, and their rows were kept: {statuses}. In a mapping file "
                '(--mapping), under [values.status], each can be "done", "in progress", "planned" or "cancelled".',
                file=stage.file,
                statuses=listed(unknown),
            )
        )
    if not known:
        return NO_STATUS
    answers = stage.lookup(known.items(), text="VARCHAR", answer="VARCHAR")
    return f"(SELECT answer FROM {answers} WHERE text = cells.status)"


def _is_plain(text: str, status: str) -> bool:
    """Whether a cell speaks of an order even among others that do not."""
    return status in ("cancelled", "planned") and len(text.split()) == 1 and not general_kind(text)
