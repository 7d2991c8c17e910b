"""What the demo's depot has lived through: a rise with its cause, a poor repairer, and a measure that worked."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from rolling_stock.domain.series import Catalog
from rolling_stock.domain.settings import Measure
from rolling_stock.language.text import Language, tr
from rolling_stock.simulation.depot import simulate
from rolling_stock.simulation.planted import Planted
from rolling_stock.simulation.truth import Truth

_UNITS, _YEARS, _SEED = 120, 8, 1
_RISE = Planted(component="fuel system", component_factor=2.5, since=date(2025, 5, 1))
_MENDED, _MENDED_ON, _PREVENTED_SHARE = "electrical equipment", date(2024, 10, 1), 0.7
_CREWS, _POOR_CREW, _COME_BACK_SHARE = 3, 2, 0.4
_TIMES = ["start", "end", "repair_start"]


def depot_with_a_story(out: Path, catalog: Catalog, language: Language) -> tuple[Truth, Measure]:
    """The truth is that of the log before the measure and the crews were written into it."""
    depot = simulate(
        _UNITS, _YEARS, _SEED, out, catalog, language=language.code, detailed=True, planted=_RISE
    )
    assert depot.details is not None
    rng, part = np.random.default_rng(_SEED), depot.details["component"]
    log = pd.read_csv(depot.log, dtype=str)
    log[_TIMES] = log[_TIMES].apply(pd.to_datetime)
    own_fault = part.notna() & ~depot.details["outside"]

    def some(share: float) -> "pd.Series[bool]":
        return own_fault & (rng.random(len(log)) < share)

    extra = (
        some(1 - 1 / _RISE.component_factor)
        & (part == _RISE.component)
        & (log["start"].dt.date >= _RISE.since)
    )
    log.loc[extra, ["cause", "responsible"]] = [language.say(tr("faulty part")), language.say(tr("works"))]
    crews = np.array([language.say(tr("Crew {number}", number=n + 1)) for n in range(_CREWS)])
    log.insert(
        list(log).index("fault"), "repairer", pd.Series(rng.choice(crews, len(log))).where(part.notna())
    )
    # A wait in a row of its own would be left without its repair.
    prevented = some(_PREVENTED_SHARE) & (part == _MENDED) & (log["start"].dt.date >= _MENDED_ON)
    waits = pd.MultiIndex.from_frame(log[["unit", "end"]]).isin(
        pd.MultiIndex.from_frame(log[prevented][["unit", "start"]])
    )
    log = log[~prevented & ~(waits & (log["kind"] == "waiting"))].reindex(log.index)
    botched = (
        some(_COME_BACK_SHARE) & (log["repairer"] == crews[_POOR_CREW - 1]) & (log["start"] >= "2024-07-01")
    )
    again = _comebacks(log.dropna(subset="unit"), log[botched], rng).assign(
        cause=language.say(tr("poor repair"))
    )
    log = pd.concat([log.dropna(subset="unit"), again.assign(repairer=rng.choice(crews, len(again)))])
    log.sort_values("start", kind="stable").to_csv(
        depot.log, index=False, date_format="%Y-%m-%d %H:%M", lineterminator="\n"
    )
    text = language.say(tr("Contactors of another make"))
    return depot, Measure(date=_MENDED_ON, text=text, component=_MENDED)


def _comebacks(log: pd.DataFrame, botched: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """The same fault some days later, where the unit was out at work all that while."""
    start = botched["end"] + pd.to_timedelta(rng.integers(2 * 1440, 6 * 1440, len(botched)), unit="min")
    end = start + pd.to_timedelta(rng.integers(4 * 60, 20 * 60, len(botched)), unit="min")
    next_start = log.groupby("unit")["start"].shift(-1)[botched.index]
    return botched.assign(start=start, end=end, repair_start=log["repair_start"][:0], odometer_km=None)[
        end < next_start
    ]
