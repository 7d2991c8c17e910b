"""What every life distribution offers, and what its estimator returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from rolling_stock.language.text import Text
from rolling_stock.stats.arrays import Flags, Floats, Points
from rolling_stock.stats.lives import Lives

# A number, or an array where one object stands for many distributions.
Value = Any
_NARROW = 1e-4


@dataclass(frozen=True)
class Distribution(ABC):
    """A life distribution. Ages may be numbers or arrays, and are not negative."""

    name: ClassVar[str]
    label: ClassVar[Text]
    signed: ClassVar[tuple[str, ...]] = ()
    """Which of the parameters, `mean` and `b10` need not be above 0."""

    @classmethod
    def parameter_names(cls) -> tuple[str, ...]:
        return tuple(field.name for field in fields(cls))

    @property
    def params(self) -> dict[str, Value]:
        return {name: getattr(self, name) for name in self.parameter_names()}

    @property
    @abstractmethod
    def mean(self) -> Value: ...

    @property
    @abstractmethod
    def sd(self) -> Value: ...

    @abstractmethod
    def log_density(self, age: Floats) -> Value: ...

    @abstractmethod
    def log_survival(self, age: Floats) -> Value: ...

    @abstractmethod
    def quantile(self, share: Value) -> Value:
        """The age by which that share has failed."""

    @abstractmethod
    def restricted_mean(self, age: Value) -> Value:
        """The integral of survival from 0 to `age`: the mean work before failure or replacement."""

    def survival(self, age: ArrayLike) -> Value:
        with np.errstate(all="ignore"):
            return np.exp(self.log_survival(np.asarray(age, dtype=np.float64)))

    def cdf(self, age: ArrayLike) -> Value:
        with np.errstate(all="ignore"):
            return -np.expm1(self.log_survival(np.asarray(age, dtype=np.float64)))

    def density(self, age: ArrayLike) -> Value:
        with np.errstate(all="ignore"):
            return np.exp(self.log_density(np.asarray(age, dtype=np.float64)))

    def hazard(self, age: ArrayLike) -> Value:
        ages = np.asarray(age, dtype=np.float64)
        with np.errstate(all="ignore"):
            return np.exp(self.log_density(ages) - self.log_survival(ages))

    def loglik(self, lives: Lives) -> Floats:
        """Each group's log-likelihood. The parameters are arrays whose last axis is the groups."""

        def total(term: Callable[..., Floats], points: Points, *more: Points) -> Value:
            if not len(points.value):
                return 0.0
            by_row = type(self)(*(points.spread(value) for value in self.params.values()))
            return points.total(term(by_row, points.value, *(one.value for one in more)))

        density, survival = type(self).log_density, type(self).log_survival
        failures = total(density, lives.exact) + total(_log_chance_between, *lives.between)
        return np.asarray(failures + total(survival, lives.survivors) - total(survival, lives.entries))


def _log_chance_between(law: Distribution, left: Floats, right: Floats) -> Floats:
    """From 0 it is the chance of failing by `right`, with whatever share a normal puts below 0."""
    before = np.where(left > 0, law.log_survival(left), 0)
    chance = before + np.log(-np.expm1(law.log_survival(right) - before))
    # There the difference of two survivals would be mostly rounding.
    narrow = right - left < _NARROW * right
    if narrow.any():
        chance = np.where(narrow, law.log_density((left + right) / 2) + np.log(right - left), chance)
    return np.asarray(chance)


@dataclass(frozen=True)
class Maximum:
    """The likelihood's peak for each group, which is the last axis. `loglik` is NaN where none was found.

    `point` is in working coordinates. They are taken around `anchor`, a typical failure age, so that they
    have no unit and the likelihood is close to a bell in them.
    """

    anchor: Floats
    point: Floats
    information: Floats
    loglik: Floats


Obstacles = Sequence[tuple[Flags, Text]]


@dataclass(frozen=True)
class Family:
    """How one distribution is estimated."""

    law: type[Distribution]
    obstacles: Callable[[Lives], Obstacles]
    """Which groups have no maximum, and why. `maximise` sees only the others."""
    maximise: Callable[[Lives], Maximum]
    law_at: Callable[[Floats, Floats], Distribution]
    """From a point and its anchor to the distribution."""
    smooth: bool = True
    """False where the peak is a corner, so that standard errors mean nothing."""
