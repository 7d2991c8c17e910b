"""A component's age and hazard while its failures are being thinned."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from rolling_stock.domain.simulation import SimulatedComponent

Curve = Callable[[float], float]


def _cumulative_hazard(part: SimulatedComponent) -> tuple[Curve, Curve]:
    """With its inverse. Ages are in units of the law's scale."""
    shape = 1.0 if part.law == "exponential" else part.shape
    if part.law == "gamma":
        return (
            lambda age: -math.log(special.gammaincc(shape, age)),
            lambda total: float(special.gammainccinv(shape, math.exp(-total))),
        )
    if part.law == "lognormal":
        return (
            lambda age: -float(special.log_ndtr(-math.log(age) / shape)) if age else 0.0,
            lambda total: math.exp(-shape * special.ndtri_exp(-total)),
        )
    return lambda age: age**shape, lambda total: total ** (1 / shape)


@dataclass
class Life:
    """One component of one unit."""

    name: str
    part: SimulatedComponent
    scale: float
    factor: float
    ceiling: float
    rng: np.random.Generator
    born: float = 0.0
    as_drawn: bool = True
    """Whether its age is that of the first drawing, whose failures then supply a multiplier of 1."""
    candidate: float = math.inf

    def __post_init__(self) -> None:
        self._total, self._age_at = _cumulative_hazard(self.part)

    def hazard_until(self, clock: float) -> float:
        return self._total((clock - self.born) / self.scale)

    def propose(self, clock: float) -> None:
        self.candidate = math.inf
        if (room := self.ceiling - self.as_drawn) > 0:
            total = self.hazard_until(clock) + self.rng.exponential() / room
            self.candidate = max(clock, self.born + self.scale * self._age_at(total))

    def accepts_candidate(self, clock: float, multiplier: float) -> bool:
        accepted = bool(self.rng.random() * (self.ceiling - self.as_drawn) < multiplier - self.as_drawn)
        if accepted and self.renewed_by_repair:
            self.born, self.as_drawn = clock, False
        self.propose(clock)
        return accepted

    def keeps_drawn_failure(self, clock: float, multiplier: float) -> bool:
        if not self.as_drawn:
            return False
        kept = bool(self.rng.random() < multiplier)
        if not kept and self.renewed_by_repair:
            self.as_drawn = False
            self.propose(clock)
        return kept

    @property
    def renewed_by_repair(self) -> bool:
        return self.part.law not in ("exponential", "power_law")
