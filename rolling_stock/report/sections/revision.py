"""What a new edition of a month's report says of the one before it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime

from rolling_stock.analysis import Analysis
from rolling_stock.language.changes import from_to
from rolling_stock.language.text import Text, tr
from rolling_stock.report.sections.indicator_tables import COLUMNS

Figures = Mapping[str, float | None]
_COMPARED = (
    "units",
    "failures",
    "unplanned_hours",
    "planned_hours",
    "ktu",
    "availability",
    "mtbf_hours",
    "mttr_hours",
)


@dataclass(frozen=True)
class Revision:
    number: int
    """The new edition's."""
    written_at: datetime
    """The last one's."""
    figures: Figures
    """The last one's. An earlier release kept none."""
    cause: Text


def month_figures(analysis: Analysis) -> Figures:
    fleet = analysis.indicators().iloc[0]
    return {key: round(float(fleet[key]), 6) if math.isfinite(fleet[key]) else None for key in _COMPARED}


def revision_note(revision: Revision, analysis: Analysis) -> Text:
    before, after = revision.figures, month_figures(analysis)
    changes = [
        tr("{kind}: {what}", kind=COLUMNS[key].title, what=from_to(before[key], after[key]))
        for key in _COMPARED
        if key in before and before[key] != after[key]
    ]
    revised: Text = (
        tr("Revised: {changes}.", changes=changes) if changes else tr("The month's totals are the same.")
    )
    return tr(
        "Edition {number}, in place of that of {moment}. {cause} {revised}",
        number=revision.number,
        moment=revision.written_at,
        cause=revision.cause,
        revised=revised if before else "",
    )
