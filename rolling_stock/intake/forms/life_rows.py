"""From the chosen columns to lives: what each code means, and where each failure lies."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from rolling_stock.domain.codes import fold
from rolling_stock.intake.text.numbers import read_number
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.lives import refuse_broken_rows

Place = Callable[[int], Text]
_SURVIVED, _FAILED, _FAILED_BEFORE, _FAILED_BETWEEN = 0.0, 1.0, 2.0, 3.0
_SURPYVAL = {0.0: _FAILED, 1.0: _SURVIVED, -1.0: _FAILED_BEFORE, 2.0: _FAILED_BETWEEN}

# A yes or a no answers the header. The other words mean the same under any header.
_YES = "true, t, yes, y, так, да, д, істина, истина"
_NO = "false, no, n, ні, нет, н, хибність, ложь"
_FAILURES = (
    "f, fail, failed, failure, відмова, відмовив, відмовила, в, отказ, отказал, несправний, неисправен"
)
_SURVIVORS = (
    "s, c, censored, right censored, suspended, suspension, survived, survivor, running, working, призупинено, "
    "призупинення, п, цензуровано, цензурування, ц, працює, справний, без відмови, в експлуатації, приостановлено, "
    "цензурировано, работает, исправен, без отказа"
)
_WORDS = {
    fold(word): meaning
    for meaning, words in (("yes", _YES), ("no", _NO), ("failed", _FAILURES), ("survived", _SURVIVORS))
    for word in words.split(",")
}


def interpret(cells: pd.DataFrame, headers: Mapping[str, str], place: Place) -> pd.DataFrame:
    """`cells` has a column for each field, with NaN for a blank number.

    Gives `time` and `failed`, and any of `left`, `entry`, `count`, `group` and `mode`.
    """
    if "since" in cells:
        cause = tr("the reading at removal is not above the one at fitting. Correct the row.")
        refuse_broken_rows([((cells["time"] > cells["since"]).to_numpy(), cause)], place)
        cells = cells.assign(time=cells["time"] - cells["since"])
    if "survived" in cells:
        apart = [cells.assign(time=cells[name], failed=name == "time") for name in ("time", "survived")]
        cells = pd.concat(apart).drop(columns="survived").dropna(subset="time")
        headers = {**headers, "failed": ""}
    ends = _endings(cells, headers, place)
    if "right" in cells:
        lives = _from_two_ages(cells["left"].to_numpy(), cells["right"].to_numpy(), ends, place)
    else:
        lives = _from_one_age(cells, _without_flags(cells, headers, place) if ends is None else ends, place)
    lives |= {
        field: cells[field].fillna(blank).to_numpy()
        for field, blank in (("entry", 0), ("count", 1))
        if field in cells
    }
    labels = {field: cells[field].array for field in ("group", "mode") if field in cells}
    return pd.DataFrame({**lives, **labels}, index=cells.index, copy=False)


def _endings(cells: pd.DataFrame, headers: Mapping[str, str], place: Place) -> Floats | None:
    read = [
        _decoded(cells[field], field, headers[field], place)
        for field in ("failed", "censored")
        if field in cells
    ]
    if len(read) == 2:
        cause = tr(
            '"{first}" and "{second}" contradict each other. Give failures and survivors rows of their own.',
            first=headers["failed"],
            second=headers["censored"],
        )
        refuse_broken_rows([((read[0] == _SURVIVED) == (read[1] == _SURVIVED), cause)], place)
    return read[-1] if read else None


def _decoded(column: "pd.Series[str]", field: str, header: str, place: Place) -> Floats:
    if column.dtype == bool:
        return np.asarray(column.to_numpy() == (field == "failed"), dtype=np.float64)
    position, values = pd.factorize(column, use_na_sentinel=False)
    texts = ["" if pd.isna(value) else str(value) for value in values]
    yes, no = (_FAILED, _SURVIVED) if field == "failed" else (_SURVIVED, _FAILED)
    numbers = _SURPYVAL if (field, fold(header)) == ("censored", "C") else {1.0: yes, 0.0: no}
    meanings = {"yes": yes, "no": no, "failed": _FAILED, "survived": _SURVIVED}
    # Beside T, F is false rather than a failure.
    words = _WORDS | ({"F": "no"} if "T" in map(fold, texts) else {})

    def ending(text: str) -> float:
        number = read_number(text.replace(",", "."), ".")
        return (
            meanings.get(words.get(fold(text), ""), np.nan) if number is None else numbers.get(number, np.nan)
        )

    ends: Floats = np.array([ending(text) for text in texts])[position]
    for row in np.flatnonzero(np.isnan(ends))[:1]:
        cause = tr(
            '"{text}" in the column "{header}" is neither 1 nor 0. Correct it.',
            text=texts[position[row]][:60],
            header=header,
        )
        raise InputError(tr("{place}: {cause}", place=place(int(row)), cause=cause))
    return ends


def _without_flags(cells: pd.DataFrame, headers: Mapping[str, str], place: Place) -> Floats:
    """Every life failed, unless its mode says otherwise."""
    if "mode" not in cells:
        return np.full(len(cells), _FAILED)
    cause = tr(
        '"{header}" is blank, which may mean a survivor or an unknown mode. Add a column "failed".',
        header=headers["mode"],
    )
    refuse_broken_rows([(cells["mode"].notna().to_numpy(), cause)], place)
    position, modes = pd.factorize(cells["mode"])
    survived = [_WORDS.get(fold(str(mode))) == "survived" and len(str(mode)) > 1 for mode in modes]
    return np.asarray(np.where(survived, _SURVIVED, _FAILED)[position])


def _from_one_age(cells: pd.DataFrame, ends: Floats, place: Place) -> dict[str, Floats]:
    time = cells["time"].to_numpy()
    lives = {"time": time, "failed": ends != _SURVIVED}
    if "left" not in cells and ends.max() <= _FAILED:
        return lives
    left = cells["left"].to_numpy() if "left" in cells else np.full(len(time), np.nan)
    cause = tr('a failure between two ages needs both, as "left" and "right".')
    refuse_broken_rows([((ends != _FAILED_BETWEEN) | (left < time), cause)], place)
    return lives | {"left": np.where(ends == _FAILED_BEFORE, 0, left)}


def _from_two_ages(left: Floats, right: Floats, ends: Floats | None, place: Place) -> dict[str, Floats]:
    failed = right < np.inf
    rules = [(failed | np.isfinite(left), tr("both ages are blank. Mend or remove the row."))]
    # lifelines flags only the failures whose age is exact.
    if ends is not None and not np.array_equal(ends, left == right):
        cause = tr("the two ages say one thing, and the column of failures another. Correct the row.")
        rules.append((np.where(ends == _SURVIVED, ~failed | (left == right), failed), cause))
        failed, left = ends != _SURVIVED, np.where(ends == _FAILED_BEFORE, 0, left)
    refuse_broken_rows(rules, place)
    return {
        "time": np.where(failed, right, left),
        "failed": failed,
        "left": np.where(left > -np.inf, left, 0),
    }
