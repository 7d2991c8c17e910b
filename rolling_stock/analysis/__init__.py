"""SQL over the store: hours, exposure, lifetimes, intensities and fits."""

from rolling_stock.analysis.month_analysis import Analysis

__all__ = ["Analysis"]
