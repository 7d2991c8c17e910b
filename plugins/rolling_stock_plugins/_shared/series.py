"""The series by which a depot is planned."""

from rolling_stock.plugin_api import Analysis, Catalog


def planned_series(analysis: Analysis) -> Catalog:
    """The depot's practice stands in where a series has no norms."""
    return Catalog({**analysis.catalog, **analysis.practice}.values())
