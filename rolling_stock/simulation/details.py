"""What a detailed log adds to a visit: waiting, the section, the clerk's words and the cause."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rolling_stock.domain.series import Series
from rolling_stock.domain.simulation import SECTION_LETTERS, Simulation
from rolling_stock.language.catalogues import load_language
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Language, tr

WAITING_SHARE, MEAN_WAIT_HOURS = 0.3, 36.0
OUTSIDE_EVERY_HOURS = 80_000.0
_VAGUE_SHARE, _COMPONENT_FILLED_SHARE, _DEFECT_SHARE = 0.1, 0.25, 0.03
_POSITIONS = 6
Floats = NDArray[np.float64]


def _chance(purpose: str, clock: Floats, number: NDArray[np.int64]) -> Floats:
    """Uniform, and fixed by the visit itself, so that planting one failure rewords no other."""
    salt = np.uint64(int.from_bytes(purpose.encode()[:7]))
    bits = pd.util.hash_array(pd.util.hash_array(clock) ^ pd.util.hash_array(number) ^ salt)
    return np.asarray((bits >> np.uint64(11)) / 2.0**53, dtype=np.float64)


def waiting_hours(clock: Floats, number: NDArray[np.int64]) -> Floats:
    length = -MEAN_WAIT_HOURS * np.log1p(-_chance("length", clock, number))
    return np.where(_chance("waits", clock, number) < WAITING_SHARE, length, 0.0)


@cache
def _language(code: str) -> Language:
    try:
        return load_language(code)
    except InputError:
        return load_language("en")


def add_details(
    rows: pd.DataFrame, series: Series, scenario: Simulation, language: str, end_minute: float
) -> pd.DataFrame:
    """The rows as a clerk would write them, with the truth in `true_component` and `named`."""
    say = _language(language).say
    clock, number = rows["clock"].to_numpy(float), rows["unit"].to_numpy(np.int64)

    def chance(purpose: str) -> Floats:
        return _chance(purpose, clock, number)

    def pick(purpose: str, options: Sequence[str | None]) -> "pd.Series[str]":
        chosen = np.array(options, dtype=object)[(chance(purpose) * len(options)).astype(int)]
        return pd.Series(chosen, index=rows.index, dtype=object)

    failed, outside = rows["component"].notna(), rows["outside"]
    defect = rows["kind"].isin(list(scenario.planned)) & (chance("defect") < _DEFECT_SHARE)
    # A defect that named a component would end that component's life, so these name none.
    part, fault = rows["component"], pd.Series(None, index=rows.index, dtype=object)
    fault = fault.mask(defect, say(tr("unusual noise")))
    damage = pick("cause", [say(tr("vandalism")), say(tr("war damage"))])
    for name, component in scenario.components.items():
        label = series.components[name].labels.get(language, name) if name in series.components else name
        phrases = component.faults.get(language) or component.faults.get("en") or (label,)
        texts = [text.replace("{n}", str(n + 1)) for text in phrases for n in range(_POSITIONS)]
        fault = fault.mask(part == name, pick("phrase", texts))
        fault = fault.mask((part == name) & outside, damage + f": {label}")
    vague = failed & ~outside & (chance("vague") < _VAGUE_SHARE)
    nameless = (tr("unusual noise"), tr("failed on the line"), tr("as the driver reported"))
    blame = [
        (tr("wear"), tr("depot")),
        (tr("poor repair"), tr("depot")),
        (tr("poor repair"), tr("works")),
        (tr("faulty part"), tr("works")),
        (tr("mishandling"), tr("crew")),
    ]
    causes, parties = (pick("cause", [say(text) for text in side]) for side in zip(*blame, strict=True))
    filled = chance("filled") < _COMPONENT_FILLED_SHARE
    rows = rows.assign(
        true_component=part,
        named=part.notna() & (~vague | filled),
        component=rows["component"].where(filled),
        fault=fault.mask(vague, pick("phrase", [say(text) for text in nameless])),
        cause=causes.mask(outside, damage).where(failed),
        responsible=parties.mask(outside, say(tr("third party"))).where(failed),
        section=pick("section", [*SECTION_LETTERS[: scenario.sections]]).where(
            failed & (scenario.sections > 1)
        ),
    )
    return _with_waiting(rows, chance("own row") < 0.5, end_minute)


def _with_waiting(rows: pd.DataFrame, own_row: NDArray[np.bool_], end_minute: float) -> pd.DataFrame:
    """A wait is a row of its own, or the time from a row's `start` to its `repair_start`."""
    waited = rows["work_start"] > rows["start"]
    # Only a row of its own can tell of a wait that outlasts the log.
    begun = rows["work_start"] < end_minute
    apart = waited & (~begun | own_row)
    waits = rows.loc[apart, ["unit", "depot", "start", "odometer_km", "section"]].assign(
        kind="waiting", finish=rows["work_start"].where(begun)[apart], outside=False, named=False
    )
    repairs = rows.assign(
        start=rows["start"].mask(apart, rows["work_start"]),
        repair_start=rows["work_start"].where(waited & ~apart),
    )
    return pd.concat([repairs[begun], waits], ignore_index=True)
