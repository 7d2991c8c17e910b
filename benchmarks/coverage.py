"""A seeded study of the intervals and tests on simulated samples: python benchmarks/coverage.py [SAMPLES]"""

import sys

import numpy as np
import pandas as pd

import rolling_stock
from rolling_stock import stats
from rolling_stock.stats.life.law_comparison import none_fits, ranked_fits

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
SLOW_SAMPLES = SAMPLES // 5
FAILURES = (10, 30, 200)
FAILING_SHARE = 0.2
COHORTS = 10
LAWS = (
    stats.distribution("exponential", scale=100),
    stats.distribution("weibull", shape=2, scale=100),
    stats.distribution("lognormal", mu=4.5, sigma=0.7),
    stats.distribution("gamma", shape=3, scale=30),
    stats.distribution("rayleigh", scale=70),
    stats.distribution("normal", mu=100, sigma=20),
    stats.distribution("truncated_normal", mu=100, sigma=45),
    stats.distribution("uniform", low=20, high=180),
)
MIXTURE = stats.distribution("weibull_mixture", share=0.25, shape_1=1.2, scale_1=200, shape_2=4, scale_2=2500)
TREND_TESTS = (stats.laplace_test, stats.mil_hdbk_189_test, stats.order_test)


def censored_samples(law, failures, rng, inspections=None):
    """Ten cohorts of different ages, watched until a fifth of all units have failed on average."""
    spread, horizons = np.linspace(0.5, 1, COHORTS), np.linspace(0, 3 * law.mean, 3000)
    ends = spread * np.interp(FAILING_SHARE, law.cdf(np.outer(horizons, spread)).mean(axis=1), horizons)
    life = law.quantile(rng.random((SAMPLES, COHORTS, round(failures / FAILING_SHARE / COHORTS))))
    failed = life <= ends[:, None]
    samples, cohorts, _ = np.nonzero(failed)
    time, count, left = np.maximum(life[failed], 0), np.ones(len(samples)), None
    if inspections:
        cells = [samples, cohorts, time // (ends[cohorts] / inspections)]
        (samples, cohorts, passed), count = np.unique(np.array(cells, dtype=int), axis=1, return_counts=True)
        time = (passed + 1) * ends[cohorts] / inspections
        left = np.concatenate([passed * ends[cohorts] / inspections, np.tile(ends, SAMPLES)])
    return stats.Lives.of(
        np.concatenate([time, np.tile(ends, SAMPLES)]),
        np.repeat([1, 0], [len(samples), SAMPLES * COHORTS]),
        count=np.concatenate([count, (~failed).sum(axis=2).ravel()]),
        group=np.concatenate([samples, np.repeat(np.arange(SAMPLES), COHORTS)]),
        left=left,
    )


def coverage(law, fits):
    truth = {**law.params, "mean": law.mean, "b10": law.quantile(0.1)}
    return {
        name: 100 * np.mean([fit.intervals[name][0] <= value <= fit.intervals[name][1] for fit in fits])
        for name, value in truth.items()
    }


def alarms(p_values):
    return 100 * np.mean([p < 0.05 for p in p_values if p is not None and not np.isnan(p)])


def study_law(law, failures, rng, inspections=None):
    lives = censored_samples(law, failures, rng, inspections)
    fits = [fit for fit in stats.fit_lives(lives, law.name) if fit.status == "ok"]
    covered = coverage(law, fits)
    cells = "  ".join(f"{name} {share:.1f}" for name, share in covered.items())
    line = f"{law.name:17}{failures:4}  {cells:46}"
    line += "met   " if all(93 <= round(share, 1) <= 97 for share in covered.values()) else "MISSED"
    if law.name != "uniform":
        wald = coverage(law, [fit for fit in stats.fit_lives(lives, law.name, "wald") if fit.status == "ok"])
        line += f"  Wald's worst {min(wald.values()):.1f}"
    line += f"  fit test's alarms {alarms(fit.goodness_of_fit() for fit in fits):.1f}"
    print(line + (f"  no estimate in {SAMPLES - len(fits)}" if len(fits) < SAMPLES else ""), flush=True)


def study_modes(failures, rng):
    """A mode that wears out, beside one that strikes at random and takes about as many units."""
    law, size = LAWS[1], round(failures / 0.36)
    wear, chance = law.quantile(rng.random(SAMPLES * size)), rng.exponential(130, SAMPLES * size)
    time = np.minimum(np.minimum(wear, chance), 110)
    table = pd.DataFrame(
        {"time": time, "failed": time < 110, "mode": np.where(wear < chance, "wear", "chance")}
    )
    fits = rolling_stock.fit(
        table.assign(group=table.index // size), intervals="auto", columns={"mode": "mode"}
    )
    fits = fits[(fits["mode"] == "wear") & (fits["status"] == "ok")]
    truth = {**law.params, "mean": law.mean, "b10": law.quantile(0.1)}
    held = {
        name: (fits[f"{name}_low"] <= true) & (true <= fits[f"{name}_high"]) for name, true in truth.items()
    }
    cells = "  ".join(f"{name} {100 * share.mean():.1f}" for name, share in held.items())
    print(f"{fits['failures'].mean():5.0f} failures of the mode  {cells}", flush=True)


def study_turnbull(size, rng):
    """Each unit is inspected at a pace of its own."""
    law, shares, errors = LAWS[1], np.array([0.1, 0.5, 0.9]), []
    for _ in range(SLOW_SAMPLES):
        life, pace = law.quantile(rng.random(size)), rng.uniform(10, 50, size)
        curve = stats.kaplan_meier(stats.Lives.of((life // pace + 1) * pace, left=life // pace * pace))
        errors.append(
            1 - np.append(1, curve.survival)[np.searchsorted(curve.ages, law.quantile(shares))] - shares
        )
    bias, spread = (np.round(100 * one(errors, axis=0), 1) for one in (np.mean, np.std))
    print(f"{size:4} lives  bias {bias}  standard deviation {spread}", flush=True)


def ranked_samples(law, size, rng):
    """About a quarter are censored, each at an age of its own."""
    life, end = (
        law.quantile(rng.random(SLOW_SAMPLES * size)),
        law.quantile(0.999) * rng.uniform(0.25, 1, SLOW_SAMPLES * size),
    )
    lives = stats.Lives.of(np.clip(life, 1e-9, end), life <= end, group=np.arange(len(life)) // size)
    return ranked_fits(lives, None, "wald")


def study_mixture(size, rng):
    best = [ranked[0] for ranked in ranked_samples(MIXTURE, size, rng)]
    found = [one for one in best if one.fit.distribution == MIXTURE.name]
    covered = coverage(MIXTURE, [stats.fit_lives(one.fit.lives, MIXTURE.name)[0] for one in found])
    cells = "  ".join(f"{name} {share:.1f}" for name, share in covered.items())
    line = f"{size:4} lives  found {100 * len(found) / len(best):.1f}  {cells}"
    print(f"{line}  fit test's alarms {alarms(one.fit_p_value for one in found):.1f}", flush=True)


def study_one_population(law, size, rng):
    samples = ranked_samples(law, size, rng)
    leaders = [ranked[0].fit.distribution for ranked in samples]
    shares = [100 * leaders.count(name) / len(samples) for name in (MIXTURE.name, "uniform")]
    refused = 100 * np.mean([none_fits(ranked) for ranked in samples])
    print(
        f"{law.name:17}{size:4} lives  mixture {shares[0]:.1f}  uniform {shares[1]:.1f}  none {refused:.1f}",
        flush=True,
    )


def renewed_units(failures, shape, rng, units=5):
    """Units renewed by each repair, at rates that differ up to fourfold."""
    means = np.geomspace(0.5, 2, units)
    end = failures / (1 / means).sum()
    lives = (
        rng.weibull(shape, (units, 2 * failures + 20))
        / stats.distribution("weibull", shape=shape, scale=1).mean
    )
    ages = np.cumsum(means[:, None] * lives, axis=1)
    unit, _ = np.nonzero(ages < end)
    events = np.repeat([1, 0], [len(unit), units])
    return stats.Histories.of([*unit, *range(units)], [*ages[ages < end], *[end] * units], events)


def study_trend_tests(failures, shape, rng):
    fleets = [renewed_units(failures, shape, rng) for _ in range(SAMPLES)]
    cells = "  ".join(
        f"{test.__name__} {alarms(test(fleet).p_value for fleet in fleets):.1f}" for test in TREND_TESTS
    )
    print(f"Weibull shape {shape:<4}{failures:4}  {cells}", flush=True)


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    print(f"Coverage of the default 95 % intervals, in % (target 93 to 97); {SAMPLES} samples, 80 % censored")
    for law in LAWS:
        for failures in FAILURES:
            study_law(law, failures, rng)
    print(
        "False alarms of the trend tests at 5 %, in %. Only the order test allows for a shape other than 1."
    )
    for shape in (1, 3, 0.6):
        for failures in FAILURES:
            study_trend_tests(failures, shape, rng)
    print("The same coverage, with each failure known only between two of four inspections")
    for law in LAWS[:-1]:
        for failures in FAILURES:
            study_law(law, failures, rng, inspections=4)
    print("Coverage for one of two competing modes")
    for failures in FAILURES:
        study_modes(failures, rng)
    print(f"Turnbull's share failed at the true 10, 50 and 90 %, in points; {SLOW_SAMPLES} samples")
    for size in (50, 200):
        study_turnbull(size, rng)
    print(f"Two populations: how often they are found, and the coverage then; {SLOW_SAMPLES} samples")
    for size in (50, 200):
        study_mixture(size, rng)
    print(
        f"One population: how often a mixture or a uniform leads, or no law is said to fit; {SLOW_SAMPLES} samples"
    )
    for law in LAWS[:3]:
        for size in (30, 200):
            study_one_population(law, size, rng)
