"""The doubts of a file as questions, and whatever else a mapping can set."""

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.columns.tables import answer_for
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.runs.guided_import.questions import columns, reading, values
from rolling_stock.runs.guided_import.questions.question import Question, asking


def questions_about(seen: Seen, catalog: Catalog) -> list[Question]:
    # That a table was not read goes without asking, where its columns are asked about.
    unread = (
        frozenset([("answers", answer_for(seen.table))])
        if any(not one.is_told for one in seen.doubts) and not seen.was_read
        else None
    )
    doubts = {doubt.keys: doubt for doubt in reversed(seen.doubts) if doubt.keys != unread}
    doubted = {key for keys in doubts for key in keys}
    settings = (one for topic in (columns, reading, values) for one in topic.questions(seen, catalog))
    return [*map(asking, reversed(doubts.values())), *(one for one in settings if one.key not in doubted)]
