"""A seeded study of the intervals and tests on simulated samples: python benchmarks/coverage.py [SAMPLES]"""

import sys

import numpy as np

from rolling_stock import stats

SAMPLES = int(sys.argv[1]) if len(sys.argv) > 1 else 2000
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
TREND_TESTS = (stats.laplace_test, stats.mil_hdbk_189_test, stats.order_test)


def censored_samples(law, failures, rng):
    """Ten cohorts of different ages, watched until a fifth of all units have failed on average."""
    spread, horizons = np.linspace(0.5, 1, COHORTS), np.linspace(0, 3 * law.mean, 3000)
    ends = spread * np.interp(FAILING_SHARE, law.cdf(np.outer(horizons, spread)).mean(axis=1), horizons)
    life = law.quantile(rng.random((SAMPLES, COHORTS, round(failures / FAILING_SHARE / COHORTS))))
    failed = life <= ends[:, None]
    samples = np.nonzero(failed)[0]
    return stats.Lives.of(
        np.concatenate([np.maximum(life[failed], 0), np.tile(ends, SAMPLES)]),
        np.repeat([1, 0], [len(samples), SAMPLES * COHORTS]),
        count=np.concatenate([np.ones(len(samples)), (~failed).sum(axis=2).ravel()]),
        group=np.concatenate([samples, np.repeat(np.arange(SAMPLES), COHORTS)]),
    )


def coverage(law, fits):
    truth = {**law.params, "mean": law.mean, "b10": law.quantile(0.1)}
    return {
        name: 100 * np.mean([fit.intervals[name][0] <= value <= fit.intervals[name][1] for fit in fits])
        for name, value in truth.items()
    }


def alarms(p_values):
    return 100 * np.mean([p < 0.05 for p in p_values if p is not None and not np.isnan(p)])


def study_law(law, failures, rng):
    lives = censored_samples(law, failures, rng)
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
