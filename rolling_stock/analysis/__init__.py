"""SQL over the store: hours, exposure, lifetimes, intensities and fits."""

from rolling_stock.analysis.monthly import Analysis

__all__ = ["Analysis"]
