"""Arrays in, frozen results out. Nothing here knows of railways, DuckDB or HTML."""

from rolling_stock.stats.intensity import rate_interval
from rolling_stock.stats.laws import DISTRIBUTIONS, distribution
from rolling_stock.stats.laws.base import Distribution
from rolling_stock.stats.life.life_fit import LifeFit, fit_lives
from rolling_stock.stats.life.survival_curve import kaplan_meier
from rolling_stock.stats.lives import Lives
from rolling_stock.stats.repairable.histories import Histories
from rolling_stock.stats.repairable.mean_cumulative import mean_cumulative
from rolling_stock.stats.repairable.repair_models import kijima, power_law
from rolling_stock.stats.repairable.trend import laplace_test, mil_hdbk_189_test, order_test

__all__ = [
    "DISTRIBUTIONS",
    "Distribution",
    "Histories",
    "LifeFit",
    "Lives",
    "distribution",
    "fit_lives",
    "kaplan_meier",
    "kijima",
    "laplace_test",
    "mean_cumulative",
    "mil_hdbk_189_test",
    "order_test",
    "power_law",
    "rate_interval",
]
