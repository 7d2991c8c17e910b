"""A table of lives that a program hands over as a DataFrame."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np
import pandas as pd

from rolling_stock.intake.columns.life_columns import NUMBERS, Source, check_fields, choose_columns, lacking
from rolling_stock.intake.forms.life_rows import Place, interpret
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.stats.arrays import Floats

FRAME = Source(tr("The table"), lambda field, header: f"columns={{{field!r}: {header or None!r}}}")
_SAMPLE_ROWS = 30


def frame_lives(
    frame: pd.DataFrame, named: Mapping[str, Hashable], keys: Sequence[Hashable], place: Place
) -> pd.DataFrame:
    """What `read_lives` gives for a file. The groups' `keys` are the caller's to read."""
    check_fields(named)
    # A key may be read as a field too.
    fields = [*named.values(), "time", "failed", "entry", "count"]
    labels: list[Hashable] = [label for label in frame.columns if label not in keys or label in fields]
    headers = [str(label) for label in labels]
    for label in named.values():
        if label is not None and label not in labels:
            raise InputError(lacking(FRAME, str(label), headers))
    given = {field: None if label is None else labels.index(label) for field, label in named.items()}
    head = frame.iloc[:_SAMPLE_ROWS]
    samples = [[str(cell) for cell in head[label].dropna().tolist()] for label in labels]
    columns = {field: labels[at] for field, at in choose_columns(headers, samples, given, FRAME).items()}
    cells = {
        field: _numbers(frame[label], place) if field in NUMBERS else frame[label].array
        for field, label in columns.items()
    }
    names = {field: str(label) for field, label in columns.items()}
    lives = interpret(pd.DataFrame(cells, copy=False), names, place)
    lives.attrs = {"columns": columns, "unused": [label for label in labels if label not in columns.values()]}
    return lives


def _numbers(column: "pd.Series[float]", place: Place) -> Floats:
    if column.dtype.kind not in "fiub":
        cells = column.astype(object)
        column = pd.to_numeric(cells, errors="coerce")
        unreadable = np.flatnonzero(column.isna() & cells.notna())
        if len(unreadable):
            text = str(cells.iloc[unreadable[0]])[:60]
            cause = tr(
                '"{text}" in the column "{header}" is not a number. Correct it.', text=text, header=cells.name
            )
            raise InputError(tr("{place}: {cause}", place=place(int(unreadable[0])), cause=cause))
    return column.to_numpy(dtype=np.float64, na_value=np.nan)
