"""A seeded depot whose true parameters are known."""

from rolling_stock.simulation.depot import simulate
from rolling_stock.simulation.planted import Planted
from rolling_stock.simulation.renewing import RenewalRule
from rolling_stock.simulation.truth import SeriesTruth, Truth

__all__ = ["Planted", "RenewalRule", "SeriesTruth", "Truth", "simulate"]
