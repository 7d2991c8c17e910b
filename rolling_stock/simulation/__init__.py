"""A seeded depot whose true parameters are known."""

from rolling_stock.simulation.depot import simulate
from rolling_stock.simulation.truth import SeriesTruth, Truth

__all__ = ["SeriesTruth", "Truth", "simulate"]
