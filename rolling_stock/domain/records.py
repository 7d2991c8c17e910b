"""What a log row can say about a unit."""

from typing import Literal

KindClass = Literal["unplanned", "planned", "storage", "trial", "idle", "waiting"]
"""Waiting has no hours of its own: they take the class of the repair waited for."""

# Above any locomotive's or wagon's sustained run.
MOST_KM_A_DAY = 1500

# The simulator writes this note on its rows, so the label follows the data into any store or export.
SIMULATED_NOTE = "simulated"

# The report's workbook has a custom property of this name, which Excel keeps, so it is never read as a log.
WORKBOOK_MARK = "rolling-stock-report"
