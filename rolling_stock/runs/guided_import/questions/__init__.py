"""The doubts of a file as questions, and whatever else a mapping can set."""

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.runs.guided_import.questions import columns, reading, values
from rolling_stock.runs.guided_import.questions.question import Question, asking


def questions_about(seen: Seen, catalog: Catalog) -> list[Question]:
    doubts = {doubt.keys: doubt for doubt in reversed(seen.doubts)}
    doubted = {key for keys in doubts for key in keys}
    settings = (one for topic in (columns, reading, values) for one in topic.questions(seen, catalog))
    return [*map(asking, reversed(doubts.values())), *(one for one in settings if one.key not in doubted)]
