"""Fitting speed beside other libraries, on simulated lives. Needs the `bench` extra."""

import sys
import time
import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np
import pandas as pd

import rolling_stock

GROUPS, SIZE, PEER_GROUPS, LARGE, TRIAL = 5000, 200, 20, 1_000_000, 100_000
# The peers' optimisers stop at about this precision.
AGREEMENT = 2e-3
DRAWS = {
    "weibull": lambda rng, count: 100 * rng.weibull(1.8, count),
    "lognormal": lambda rng, count: rng.lognormal(4.3, 0.7, count),
    "gamma": lambda rng, count: rng.gamma(2.5, 36, count),
}


def with_relife(law, time, failed):
    from relife import lifetime_models

    if law == "lognormal":
        return None
    # Without `entry`, ReLife builds an n by n array.
    model = getattr(lifetime_models, law.title())().fit(time, event=failed, entry=np.zeros_like(time))
    shape, rate = np.ravel(model.get_params())
    return shape, 1 / rate


def with_surpyval(law, time, failed):
    import surpyval

    family = {"weibull": surpyval.Weibull, "lognormal": surpyval.LogNormal, "gamma": surpyval.Gamma}[law]
    first, second = family.fit(time, c=1 - failed).params
    return {"weibull": (second, first), "lognormal": (first, second), "gamma": (first, 1 / second)}[law]


def with_reliability(law, time, failed):
    from reliability import Fitters

    fitter = getattr(Fitters, f"Fit_{law.title()}_2P")
    fit = fitter(time[failed], time[~failed], show_probability_plot=False, print_results=False)
    return (fit.mu, fit.sigma) if law == "lognormal" else (fit.beta, fit.alpha)


def with_lifelines(law, time, failed):
    import lifelines

    if law == "gamma":
        return None
    fit = (lifelines.WeibullFitter if law == "weibull" else lifelines.LogNormalFitter)().fit(time, failed)
    return (fit.rho_, fit.lambda_) if law == "weibull" else (fit.mu_, fit.sigma_)


def with_scipy(law, time, failed):
    from scipy import stats

    family = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "gamma": stats.gamma}[law]
    shape, _, scale = family.fit(stats.CensoredData.right_censored(time, ~failed), floc=0)
    return (np.log(scale), shape) if law == "lognormal" else (shape, scale)


PEERS = {
    "relife": with_relife,
    "surpyval": with_surpyval,
    "reliability": with_reliability,
    "lifelines": with_lifelines,
    "scipy": with_scipy,
}


def lives(law, groups, size):
    """About 45 % are censored, each at an age of its own."""
    rng = np.random.default_rng(1)
    life, end = DRAWS[law](rng, groups * size), rng.uniform(0, 200, groups * size)
    return pd.DataFrame(
        {"time": np.minimum(life, end), "failed": life <= end, "group": np.arange(len(life)) // size}
    )


def timed(work, repeats):
    """The shortest of some runs, and the result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def fastest_peer(law, frame):
    """By a trial on the first lives. A peer whose answer differs is named and left out."""
    time, failed = frame["time"].to_numpy(), frame["failed"].to_numpy()
    expected, seconds = parameters(law, rolling_stock.fit(frame, law))[0], {}
    for name, peer in PEERS.items():
        # This first call also pays for the import.
        if peer(law, time[:SIZE], failed[:SIZE]) is None:
            continue
        spent, found = timed(partial(peer, law, time, failed), 3 if len(time) == SIZE else 1)
        if np.allclose(found, expected, rtol=AGREEMENT, atol=0):
            seconds[name] = spent
        else:
            print(f"  ({name} disagrees on {law}, and is left out)")
    return min(seconds, key=seconds.get)


def parameters(law, fits):
    return fits[["mu", "sigma"] if law == "lognormal" else ["shape", "scale"]].to_numpy()


def compare_fits(law, groups, size, target):
    frame = lives(law, groups, size)
    peer = fastest_peer(law, frame[: min(size, TRIAL)])
    seconds, ours = timed(partial(rolling_stock.fit, frame, law, by="group"), 3)
    sampled = frame[frame["group"] < PEER_GROUPS].groupby("group")
    samples = [(rows["time"].to_numpy(), rows["failed"].to_numpy()) for _, rows in sampled]
    spent, theirs = timed(lambda: [PEERS[peer](law, *sample) for sample in samples], 2)
    assert ours["mean_se"].notna().all()
    np.testing.assert_allclose(theirs, parameters(law, ours)[: len(samples)], rtol=AGREEMENT)
    show(f"{groups:,} x {size:,} lives, {law}", seconds, peer, spent / len(samples) * groups, target)


def inspected_peers(left, right):
    """Calls for a Weibull's shape and scale. reliability takes no such failures, and ReLife 3.0 raises on them."""
    import lifelines
    import surpyval
    from scipy import stats

    def with_lifelines():
        fit = lifelines.WeibullFitter().fit_interval_censoring(left, right)
        return fit.rho_, fit.lambda_

    return {
        "surpyval": lambda: surpyval.Weibull.fit(xl=left, xr=right).params[::-1],
        "lifelines": with_lifelines,
        "scipy": lambda: stats.weibull_min.fit(stats.CensoredData.interval_censored(left, right), floc=0)[
            ::2
        ],
    }


def compare_inspected(groups, target):
    """Each unit is inspected at a pace of its own, until an age of its own."""
    rng, count = np.random.default_rng(1), groups * SIZE
    life, pace, visits = DRAWS["weibull"](rng, count), rng.uniform(10, 40, count), rng.integers(1, 9, count)
    left = np.minimum(life // pace, visits) * pace
    right = np.where(life < visits * pace, left + pace, np.inf)
    frame = pd.DataFrame({"left": left, "right": right, "group": np.arange(count) // SIZE})
    seconds, ours = timed(partial(rolling_stock.fit, frame), 5)
    calls = [
        inspected_peers(left[at : at + SIZE], right[at : at + SIZE])
        for at in range(0, PEER_GROUPS * SIZE, SIZE)
    ]
    spent = {}
    for name in calls[0]:
        took, theirs = timed(lambda name=name: [one[name]() for one in calls], 2)
        if np.allclose(theirs, parameters("weibull", ours)[:PEER_GROUPS], rtol=AGREEMENT, atol=0):
            spent[name] = took / PEER_GROUPS * groups
        else:
            print(f"  ({name} disagrees on inspected lives, and is left out)")
    peer = min(spent, key=spent.get)
    show(f"{groups:,} x {SIZE} inspected, weibull", seconds, peer, spent[peer], target)


def compare_ranking(target):
    import surpyval

    frame = lives("weibull", 1, SIZE).drop(columns="group")
    seconds, ours = timed(partial(rolling_stock.fit, frame, None), 20)
    rank = partial(surpyval.fit_best, frame["time"].to_numpy(), c=1 - frame["failed"].to_numpy())
    shared = ["Exponential", "Weibull", "Gamma", "LogNormal", "Rayleigh", "Normal"]
    same_seconds, best = timed(partial(rank, include=shared), 3)
    ours = ours[ours["distribution"].isin([name.lower() for name in shared])].iloc[0]
    assert best.dist.name.lower() == ours["distribution"]
    assert np.isclose(-best.neg_ll(), ours["loglik"], atol=1e-3)
    show(f"Ranking 8 laws for {SIZE} lives", seconds, "fit_best", timed(rank, 3)[0], target)
    show("  beside only the 6 laws in common", seconds, "fit_best", same_seconds, None)


def show(work, ours, peer, theirs, target):
    verdict = "" if target is None else f"target {target}: {'met' if theirs / ours >= target else 'MISSED'}"
    print(
        f"{work:36}{ours:7.3f} s  {peer:>11} {theirs:7.2f} s {theirs / ours:6.0f} times  {verdict}",
        flush=True,
    )


if __name__ == "__main__":
    if missing := [name for name in PEERS if not find_spec(name)]:
        sys.exit(f'Not installed: {", ".join(missing)}. Run: pip install ".[bench]"')
    warnings.simplefilter("ignore")
    for law, target in (("weibull", 300), ("lognormal", 50), ("gamma", 20)):
        compare_fits(law, GROUPS, SIZE, target)
    compare_inspected(1000, 50)
    compare_fits("weibull", 1, LARGE, 10)
    compare_ranking(50)
