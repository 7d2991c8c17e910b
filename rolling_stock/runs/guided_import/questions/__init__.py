"""Whatever a mapping can settle, as questions with choices."""

from rolling_stock.domain.series import Catalog
from rolling_stock.intake.forms.survey import Seen
from rolling_stock.runs.guided_import.questions import columns, reading, values
from rolling_stock.runs.guided_import.questions.question import Question


def questions_about(seen: Seen, catalog: Catalog) -> list[Question]:
    return [
        *columns.questions(seen, catalog),
        *reading.questions(seen, catalog),
        *values.questions(seen, catalog),
    ]
