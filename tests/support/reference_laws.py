"""The eight laws as scipy has them, and samples drawn from them."""

import numpy as np
from scipy import stats

SCIPY = {
    "exponential": lambda scale: stats.expon(0, scale),
    "weibull": lambda shape, scale: stats.weibull_min(shape, 0, scale),
    "gamma": lambda shape, scale: stats.gamma(shape, 0, scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, 0, np.exp(mu)),
    "rayleigh": lambda scale: stats.rayleigh(0, scale),
    "normal": lambda mu, sigma: stats.norm(mu, sigma),
    "truncated_normal": lambda mu, sigma: stats.truncnorm(-mu / sigma, np.inf, mu, sigma),
    "uniform": lambda low, high: stats.uniform(low, high - low),
}
EXAMPLES = {
    "exponential": {"scale": 100},
    "weibull": {"shape": 1.7, "scale": 100},
    "gamma": {"shape": 2.5, "scale": 40},
    "lognormal": {"mu": 4.5, "sigma": 0.8},
    "rayleigh": {"scale": 80},
    "normal": {"mu": 100, "sigma": 18},
    "truncated_normal": {"mu": 70, "sigma": 55},
    "uniform": {"low": 20, "high": 180},
}


def scipy_loglik(name, params, time, failed, entry=0):
    law, entry = SCIPY[name](*params), np.broadcast_to(entry, time.shape)
    with np.errstate(all="ignore"):
        return (
            law.logpdf(time[failed]).sum()
            + law.logsf(time[~failed]).sum()
            - law.logsf(entry[entry > 0]).sum()
        )


def draw(name, size, seed, truncated_share=0.0):
    """Times, failure flags and entry ages, with about a third of the lives censored."""
    rng, law = np.random.default_rng(seed), SCIPY[name](**EXAMPLES[name])
    entry = np.where(rng.random(size) < truncated_share, rng.uniform(1, 80, size), 0)
    life = law.isf(law.sf(entry) * rng.random(size))
    end = entry + rng.uniform(20, 250, size)
    return np.minimum(life, end), life <= end, entry
