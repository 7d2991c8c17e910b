"""The life distributions, each beside its estimator."""

from collections.abc import Mapping
from math import isfinite
from types import MappingProxyType

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.stats.laws.base import Distribution, Family
from rolling_stock.stats.laws.gamma import GAMMA
from rolling_stock.stats.laws.mixture import MIXTURE
from rolling_stock.stats.laws.normal import LOGNORMAL, NORMAL, TRUNCATED_NORMAL
from rolling_stock.stats.laws.uniform import UNIFORM
from rolling_stock.stats.laws.weibull import EXPONENTIAL, RAYLEIGH, WEIBULL

_FAMILIES = (EXPONENTIAL, WEIBULL, GAMMA, LOGNORMAL, RAYLEIGH, NORMAL, TRUNCATED_NORMAL, UNIFORM)
FAMILIES: Mapping[str, Family] = MappingProxyType(
    {family.law.name: family for family in (*_FAMILIES, MIXTURE)}
)
# The mixture joins a ranking only where two populations show.
DISTRIBUTIONS = tuple(family.law.name for family in _FAMILIES)


def find_family(name: str) -> Family:
    if name not in FAMILIES:
        raise InputError(
            tr(
                '"{name}" is not a known distribution. Choose from: {known}.',
                name=name,
                known=tuple(FAMILIES),
            )
        )
    return FAMILIES[name]


def distribution(name: str, /, **params: float) -> Distribution:
    """A distribution from its name and parameters, such as `distribution("weibull", shape=3, scale=100)`."""
    law = find_family(name).law
    if set(params) != set(law.parameter_names()):
        raise InputError(
            tr(
                "The distribution {name} takes exactly these parameters: {wanted}.",
                name=name,
                wanted=law.parameter_names(),
            )
        )
    for key, value in params.items():
        if not isfinite(value):
            raise InputError(tr('"{key}" must be a finite number.', key=key))
        if value <= 0 and key not in law.signed:
            raise InputError(tr('"{key}" must be above 0.', key=key))
    if "low" in params and not 0 <= params["low"] < params["high"]:
        raise InputError(tr('"low" must be 0 or more, and below "high".'))
    if params.get("share", 0) >= 1:
        raise InputError(tr('"share" must be below 1.'))
    return law(**{key: float(value) for key, value in params.items()})
