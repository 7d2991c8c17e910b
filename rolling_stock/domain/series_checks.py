"""What must hold between the keys of a series file."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from itertools import combinations, pairwise
from typing import TYPE_CHECKING

from rolling_stock.domain.codes import fold
from rolling_stock.domain.validation import ParameterError
from rolling_stock.language.text import tr

if TYPE_CHECKING:
    from rolling_stock.domain.series import Interval, Series


def check_series(series: Series) -> None:
    planned = series.planned_kinds
    _check_spellings("", {"name": (series.name,)})
    _check_spellings("kinds.", {code: (code, *kind.spellings) for code, kind in series.kinds.items()})
    _check_spellings("components.", {name: (name, *one.spellings) for name, one in series.components.items()})
    _check_known("chain", series.chain, planned)
    if len(set(series.chain)) < len(series.chain):
        raise ParameterError("chain", tr("a kind is listed twice. Keep each once, from lowest to highest."))
    _check_known("overhaul", [series.overhaul], series.chain)
    _check_known("default_strategy", [series.default_strategy], series.strategies)
    for code, kind in series.kinds.items():
        _check_known(f"kinds.{code}.renews", kind.renews, series.components)
        _check_known(f"kinds.{code}.around", kind.around, [other for other in planned if other != code])
        if kind.around:
            _check_downtime(series, code)
    for name, strategy in series.strategies.items():
        _check_intervals(series, f"strategies.{name}.intervals", strategy.intervals)
    if scenario := series.simulation:
        _check_known("simulation.planned", scenario.planned, planned)


def _check_known(key: str, values: Iterable[str | None], known: Collection[str]) -> None:
    for value in values:
        if value is not None and value not in known:
            raise ParameterError.not_among(key, value, known)


def _check_spellings(prefix: str, spellings: Mapping[str, Iterable[str]]) -> None:
    owners: dict[str, str] = {}
    for name, texts in spellings.items():
        for text in texts:
            if not fold(text):
                raise ParameterError(
                    prefix + name, tr('"{text}" cannot be a name. Use letters or digits.', text=text)
                )
            if (owner := owners.setdefault(fold(text), name)) != name:
                cause = tr(
                    '"{name}" is already taken by {other}. Choose another name.', name=text, other=owner
                )
                raise ParameterError(prefix + name, cause)


def _check_downtime(series: Series, code: str) -> None:
    if series.kinds[code].downtime_hours is None:
        cause = tr(
            "a scheduled kind needs a downtime. Add it, and list it under assumed if no norm gives it."
        )
        raise ParameterError(f"kinds.{code}.downtime_hours", cause)


def _check_intervals(series: Series, key: str, intervals: Mapping[str, Interval]) -> None:
    chain = [code for code in series.chain if code in intervals]
    above = dict(pairwise(chain))
    for code, interval in intervals.items():
        _check_known(f"{key}.{code}", [code], series.planned_kinds)
        _check_downtime(series, code)
        _check_known(f"{key}.{code}.km_after", interval.km_after, ["build", *filter(None, [above.get(code)])])
    for lower, higher in combinations(chain, 2):
        low, high = intervals[lower], intervals[higher]
        if any(a and b and a >= b for a, b in ((low.time_hours, high.time_hours), (low.km, high.km))):
            cause = tr(
                "the intervals are out of order: {higher} is above {lower} in the chain, so its interval "
                "must be longer. Correct one of the two.",
                lower=lower,
                higher=higher,
            )
            raise ParameterError(f"{key}.{higher}", cause)
