"""What a log row can say about a unit."""

from typing import Literal, get_args

# In order of precedence: an hour covered by several rows belongs to the first class here.
KindClass = Literal["unplanned", "planned", "storage", "trial", "idle"]
KIND_CLASSES: tuple[KindClass, ...] = get_args(KindClass)

# The simulator writes this note on its rows, so the label follows the data into any store or export.
SIMULATED_NOTE = "simulated"
