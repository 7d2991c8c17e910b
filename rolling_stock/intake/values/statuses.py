"""Whether a row is work that was done: by its status, a mark of deletion, a heading, or a date that is only planned."""

from rolling_stock.domain.kind_spellings import general_kind
from rolling_stock.domain.names import STATUSES
from rolling_stock.intake.columns.cells import Cells
from rolling_stock.intake.staging.doubts import Choice, Doubt
from rolling_stock.intake.staging.grid import listed
from rolling_stock.intake.text.statuses import may_mean_planned, status_of
from rolling_stock.intake.text.vocabulary import all_concepts_in, concepts_in, is_blank, yes_or_no
from rolling_stock.intake.values.kinds import counted
from rolling_stock.language.sql_text import literal, literals
from rolling_stock.language.text import Message, tr

_MOST_SPELLINGS = 10_000
_ASKED_SINGLY = 25
LEAVE_OUT_OR_READ = {"leave-out": tr("Leave them out"), "read": tr("Read them")}
# A note that says only the first words, or has the last in it, withdraws its row, perhaps.
_WITHDRAWN = (
    r"(?i)\W*((запис\pL* |наряд )?(скасован|анульован|відмінен|отмен[её]н|аннулирован|видален|удал[её]н)\pL*"
    r"|дубл(ь|ікат|икат)|cancell?ed|duplicate)\W*|.*(помилков\pL* запис|запис помилков|ошибочн\pL* запис|не враховувати"
    r"|не учитывать|(внесено|записано) (помилково|ошибочно)|entered in error|do not count).*"
)


def parse_status(cells: Cells) -> str:
    """SQL for the status of a row of `cells`, NULL where nothing is said."""
    deleted = _is_marked(cells, "deleted", True)
    cases = {deleted: "cancelled", is_plan_row(cells): "planned"}
    if cells.has("planned_start"):
        cases["cells.start IS NULL AND cells.planned_start IS NOT NULL"] = "planned"
    unposted = f"{_is_marked(cells, 'posted', False)} AND NOT {deleted}"
    if cells.has("posted") and _leaves_out(
        cells,
        "not posted",
        unposted,
        tr("some rows are marked as not posted, not done or not active."),
        "leave-out",
    ):
        cases[unposted] = "planned"
    headed = "cells.said_status IN ('planned', 'cancelled')"
    finding = tr("some rows stand under a heading that speaks of a plan, or of cancelled work.")
    if any("status" in one.headed for one in cells.tables) and _leaves_out(
        cells, "under a plan", headed, finding, "leave-out"
    ):
        cases[headed] = "planned"
    notes = _short_notes(cells) if cells.has("note") else []
    noted = f"list_contains({literals(notes)}, cells.note)"
    if notes and _leaves_out(
        cells, "withdrawn by a note", noted, tr('a note says "{note}".', note=notes[0]), "read"
    ):
        cases[noted] = "planned"
    whens = "".join(f"WHEN {test} THEN '{status}' " for test, status in cases.items() if test != "false")
    stated = _stated(cells) if cells.has("status") else "NULL::VARCHAR"
    return f"(CASE {whens}ELSE {stated} END)" if whens else stated


def is_plan_row(cells: Cells) -> str:
    """SQL, for a table that gives each unit a row of the plan and a row of what was done."""
    if not cells.has("plan_or_actual"):
        return "false"
    texts = [
        text
        for text in cells.distinct("plan_or_actual")
        if all_concepts_in(text) & {"plan", "other"} or "%" in text
    ]
    return f"list_contains({literals(texts)}, coalesce(cells.plan_or_actual, ''))"


def _is_marked(cells: Cells, field: str, answer: bool) -> str:
    if not cells.has(field):
        return "false"
    texts = [text for text in cells.distinct(field) if yes_or_no(text) is answer]
    return f"list_contains({literals(texts)}, coalesce(cells.{field}, '?'))"


def _short_notes(cells: Cells) -> list[str]:
    short = f"(SELECT DISTINCT note FROM {cells} WHERE strlen(note) < 120)"
    return cells.stage.distinct("note", f"{short} WHERE regexp_full_match(note, {literal(_WITHDRAWN)})")


def _leaves_out(cells: Cells, name: str, condition: str, finding: Message, taken: str) -> bool:
    found = cells.find(f"wanted AND {condition}")
    return bool(
        found and cells.stage.ask(name, found.place, finding, LEAVE_OUT_OR_READ, taken) == "leave-out"
    )


def _stated(cells: Cells) -> str:
    stage, layout = cells.stage, cells.layout
    found = stage.rows(f"""
        SELECT status, count(*) FROM {cells} WHERE wanted AND status IS NOT NULL AND coalesce(unit, start) IS NOT NULL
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
    unknown = [text for text in counts if text not in known]
    for text in unknown[:_ASKED_SINGLY]:
        _ask_about(cells, text.strip(), counts[text], is_told=is_status or bool(known))
    if unknown and not (is_status or known):
        statuses = listed([f'"{text.strip()[:40]}"' for text in unknown])
        stage.notes.append(
            tr(
                "{file}: these statuses are unknown, and their rows were kept: {statuses}.",
                file=stage.file,
                statuses=statuses,
            )
        )
    if not known:
        return "NULL::VARCHAR"
    answers = stage.lookup(known.items(), text="VARCHAR", answer="VARCHAR")
    return f"(SELECT answer FROM {answers} WHERE text = cells.status)"


def _ask_about(cells: Cells, text: str, rows: int, *, is_told: bool) -> None:
    choices = {name: Choice(label, ("values", "status", text), name) for name, label in STATUSES.items()}
    choices["kept"] = Choice(tr("Not known: keep these rows"), ("values", "status", text), "")
    finding, question = (
        tr('the status "{status}" is unknown.', status=text[:40]),
        tr("Status {value}", value=counted(text, rows)),
    )
    remedy = tr(
        'In a mapping file (--mapping), under [values.status], it can be "done", "in progress", "planned" or '
        '"cancelled".'
    )
    cells.stage.doubt(Doubt(cells.stage.file, finding, choices, "kept", question, remedy, is_told=is_told))


def _is_plain(text: str, status: str) -> bool:
    """Whether a cell speaks of an order even among others that do not."""
    return status in ("cancelled", "planned") and len(text.split()) == 1 and not general_kind(text)
