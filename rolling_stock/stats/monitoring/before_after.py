"""Whether events became rarer after a measure: an empirical Bayes before-and-after study (Hauer)."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rolling_stock.stats.arrays import Floats
from rolling_stock.stats.comparison import binomial_tail
from rolling_stock.stats.monitoring.baseline import rough_dispersion

Verdict = Literal["worked", "no-effect", "worse", "too-early"]
_SPELL_MONTHS = (3, 6, 12)
# The worst spell of any of a dozen things in a few years is about three standard errors high by chance alone.
_CHOSEN_BY_CHANCE = 9.0
_FEWEST_CALM_MONTHS = 6
_WORKED_CHANCE, _WORSE_CHANCE, _LEAST_RATIO = 0.025, 0.01, 1.2
# With this variance of the ratio's logarithm, a halving is seen four times in five.
_TELLING_VARIANCE = (math.log(2) / 2.6) ** 2


@dataclass(frozen=True)
class Effect:
    verdict: Verdict
    expected: float | None
    """Since the measure, had it not been taken."""
    exposure_needed: float | None = None
    """In all since the measure, before it can be told. None where the past is too thin ever to tell."""


def effect_of_measure(events: Floats, exposure: Floats, observed: float, exposure_since: float) -> Effect:
    """`events` and `exposure` are of the months before it."""
    events, exposure = events[exposure > 0], exposure[exposure > 0]
    if len(events) < 2 or not events.sum():
        return Effect("too-early", None)
    usual = exposure * events.sum() / exposure.sum()
    dispersion = _dispersion(events, usual)
    rate, worth = _rate_without_it(events, exposure, dispersion)
    expected, past = rate * exposure_since, worth / dispersion
    if expected:
        seen, share = observed / dispersion, expected / (expected + worth)
        more = float(binomial_tail(seen + 0.5, seen + past, share))
        if 1 - more < _WORKED_CHANCE and observed * _LEAST_RATIO < expected:
            return Effect("worked", expected)
        if more < _WORSE_CHANCE and observed > expected * _LEAST_RATIO:
            return _unless_it_rose_before(
                events, exposure, Effect("worse", expected), observed, exposure_since
            )
    room = _TELLING_VARIANCE - 1 / past
    needed = 1.4 * dispersion / room / rate if room > 0 else None
    return (
        Effect("no-effect", expected)
        if needed and exposure_since >= needed
        else Effect("too-early", expected, needed)
    )


def _unless_it_rose_before(
    events: Floats, exposure: Floats, worse: Effect, observed: float, exposure_since: float
) -> Effect:
    """A rise that goes on shows that the last months before the measure were its beginning, and no chance."""
    for months in range(1, min(len(events), 7)):
        seen, exposed = events[-months:].sum(), exposure[-months:].sum()
        had_risen = binomial_tail(seen, events.sum(), exposed / exposure.sum()) < 2 * _WORKED_CHANCE
        rose_on = (
            binomial_tail(observed, observed + seen, exposure_since / (exposure_since + exposed))
            < _WORSE_CHANCE
        )
        if had_risen and not rose_on:
            return Effect("no-effect", float((seen + observed) / (exposed + exposure_since) * exposure_since))
    return worse


def _dispersion(events: Floats, usual: Floats) -> float:
    """From the steps between months, which a lasting rise hardly moves."""
    steps = np.diff((events - usual) / np.sqrt(usual.clip(1)))
    rough = rough_dispersion(events[None], usual[None], np.ones((1, len(events)), dtype=bool))[0]
    return max(1.0, min(float(np.mean(steps**2) / 2), float(rough)))


def _rate_without_it(events: Floats, exposure: Floats, dispersion: float) -> tuple[float, float]:
    """The long-run rate, moved toward the last spell as far as that was beyond chance, and the events it is worth."""
    spells = []
    for months in (one for one in _SPELL_MONTHS if len(events) - one >= _FEWEST_CALM_MONTHS):
        calm, bad = events[:-months].sum() + 0.5, events[-months:].sum() + 0.5
        calm_rate, bad_rate = calm / exposure[:-months].sum(), bad / exposure[-months:].sum()
        z = math.log(bad_rate / calm_rate) / math.sqrt(dispersion * (1 / calm + 1 / bad))
        spells.append((z, calm, calm_rate, bad, bad_rate))
    if not spells or max(spells)[0] < 1.5:
        return float(events.sum() / exposure.sum()), float(events.sum())
    z, calm, calm_rate, bad, bad_rate = max(spells)
    real = max(0, 1 - _CHOSEN_BY_CHANCE / z**2)
    rate = (1 - real) * calm_rate + real * bad_rate
    return float(rate), float(rate**2 / (((1 - real) * calm_rate) ** 2 / calm + (real * bad_rate) ** 2 / bad))
