"""The conditions under which a likelihood has no maximum."""

import numpy as np

from rolling_stock.language.text import Text, tr
from rolling_stock.stats.arrays import Flags
from rolling_stock.stats.lives import Lives

Obstacle = tuple[Flags, Text]
_ROUNDING = 1e-12


def no_failures(lives: Lives) -> Obstacle:
    return lives.failures.count == 0, tr("There are no failures, so the life has only a lower bound.")


def no_exposure(lives: Lives) -> Obstacle:
    return lives.exposure == 0, tr("No life is known to have lasted for any time.")


def failure_at_zero(lives: Lives) -> Obstacle:
    return lives.failures.smallest == 0, tr(
        "A failure at time 0 leaves this distribution's likelihood with no maximum. "
        "Give its real time, or leave it out as a fault present from new."
    )


def no_spread(lives: Lives) -> Obstacle:
    ends, _ = lives.at_risk
    return lives.failures.smallest >= ends.largest * (1 - _ROUNDING), tr(
        "Every failure is at the largest time, so the likelihood grows without bound as the spread shrinks. "
        "Wait for more data, or use the exponential."
    )


def one_common_age(lives: Lives) -> Obstacle:
    sound = lives.ends.holding(lives.time if lives.left is None else lives.left)
    return lives.failures.smallest >= sound.largest * (1 - _ROUNDING), tr(
        "Every life may have ended at one and the same age, so the data say nothing of the spread. "
        "Add inspections at other ages, or use the exponential."
    )


def failures_too_early(lives: Lives, *, logs: bool, all_truncated: bool = False) -> Obstacle:
    """With no life seen from the very start, a law can flatten to a limit that is not in its family.

    The likelihood falls towards that limit only if failures come later, on average, than the time at risk.
    """
    late = np.full(lives.groups, all_truncated) | (lives.entries.sizes == lives.sizes)
    if late.any():
        entry, end = (np.log(lives.entry), lives.ends.logs.value) if logs else (lives.entry, lives.time)
        failures = lives.failures.logs if logs else lives.failures
        # Shares of the largest span keep the products in range whatever the unit.
        span = (end - entry) / lives.ends.spread(lives.ends.reduce(np.maximum, end - entry, 1.0))
        middle = lives.ends.total(span * (end + entry) / 2) / lives.ends.total(span)
        late &= failures.mean <= middle + _ROUNDING * np.abs(middle)
    return late, tr(
        "Failures come so early in the watched time that the likelihood keeps rising as this distribution "
        "flattens, and has no maximum. Try another distribution."
    )


def on_log_scale(lives: Lives) -> list[Obstacle]:
    """For a law that is a shift and a stretch of one curve over the log of age."""
    return [failure_at_zero(lives), no_spread(lives), failures_too_early(lives, logs=True)]
