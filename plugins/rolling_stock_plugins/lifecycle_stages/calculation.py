"""Reliability through the controlled steps of each stage, and what the steps cost."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rolling_stock_plugins.lifecycle_stages.params import MOST_STEPS, Params, Stage

IMPROVEMENT = 0.01
_COMPARED_STEPS = (1, 2, 3, 4, 5, 6)
_MOST_CANDIDATES = 2000


@dataclass(frozen=True)
class Programme:
    steps: Sequence[int]
    reliability: Sequence[float]
    loss: Sequence[float]
    loss_costs: Sequence[float]
    step_cost: float
    total_cost: float


@dataclass(frozen=True)
class Improvement:
    """What raising one coefficient by 0.01, or up to 1, would bring."""

    stage: str
    coefficient: Literal["a", "b"]
    reliability_gain: float
    cost_saved: float


@dataclass(frozen=True)
class Result(Programme):
    limits: Sequence[float | None]
    uniform_programmes: Sequence[Programme]
    """With 1, 2, 3… steps in every stage."""
    alternative: Programme | None
    cheapest: Programme
    improvements: Sequence[Improvement]


def calculate(params: Params) -> Result:
    count = len(params.stages)
    return Result(
        **vars(programme(params, params.stages)),
        limits=[limit(stage) for stage in params.stages],
        uniform_programmes=[_with_steps(params, [steps] * count) for steps in _COMPARED_STEPS],
        alternative=programme(params, params.alternative) if params.alternative else None,
        cheapest=_with_steps(params, _cheapest_steps(params)),
        improvements=_improvements(params),
    )


def reliabilities(initial: float, stages: Sequence[Stage]) -> list[float]:
    """After each stage."""
    reached, found = initial, []
    for stage in stages:
        for _ in range(stage.steps):
            reached = (reached + (1 - reached) * stage.a) * stage.b
        found.append(reached)
    return found


def limit(stage: Stage) -> float | None:
    """Where endless steps would lead. None for a stage that changes nothing."""
    pull = 1 - stage.b * (1 - stage.a)
    return stage.a * stage.b / pull if pull else None


def programme(params: Params, stages: Sequence[Stage]) -> Programme:
    reached = reliabilities(params.initial, stages)
    losses = [1 - value for value in reached]
    costs = [loss * _loss_price(params, position) for position, loss in enumerate(losses)]
    steps = [stage.steps for stage in stages]
    for_steps = params.step_cost * sum(steps)
    return Programme(steps, reached, losses, costs, for_steps, sum(costs) + for_steps)


def _loss_price(params: Params, position: int) -> float:
    return params.loss_cost * params.cost_growth**position


def _with_steps(params: Params, steps: Sequence[int]) -> Programme:
    pairs = zip(params.stages, steps, strict=True)
    return programme(params, [stage.model_copy(update={"steps": count}) for stage, count in pairs])


def _cheapest_steps(params: Params) -> list[int]:
    """Stage by stage, keep only the plans that no other beats in both reliability and cost so far."""
    reached, spent, plans = np.array([params.initial]), np.zeros(1), np.zeros((1, 0), dtype=int)
    steps = np.arange(1, MOST_STEPS + 1)
    for position, stage in enumerate(params.stages):
        target, kept = limit(stage) or 0.0, (stage.b * (1 - stage.a)) ** steps
        after = target + (reached[:, None] - target) * kept
        cost = spent[:, None] + params.step_cost * steps + (1 - after) * _loss_price(params, position)
        # The tiny charge settles a tie in favour of fewer steps.
        after, cost = after.ravel(), (cost * (1 + 1e-12 * steps)).ravel()
        order = np.argsort(cost, kind="stable")
        is_new_high = np.diff(np.maximum.accumulate(after[order]), prepend=-1) > 0
        best = order[is_new_high]
        best = best[:: 1 + len(best) // _MOST_CANDIDATES]
        reached, spent = after[best], cost[best]
        plans = np.column_stack([plans[best // MOST_STEPS], steps[best % MOST_STEPS]])
    return [int(count) for count in plans[0]]


def _improvements(params: Params) -> list[Improvement]:
    now, found = programme(params, params.stages), []
    coefficients: tuple[Literal["a", "b"], ...] = ("a", "b")
    for position, stage in enumerate(params.stages):
        for name in coefficients:
            stages = list(params.stages)
            stages[position] = stage.model_copy(update={name: min(1.0, getattr(stage, name) + IMPROVEMENT)})
            better = programme(params, stages)
            gain = better.reliability[-1] - now.reliability[-1]
            found.append(Improvement(stage.name, name, gain, now.total_cost - better.total_cost))
    return sorted(found, key=lambda one: (-one.cost_saved, -one.reliability_gain))
