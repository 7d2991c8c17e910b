"""Telling the product's own page and workbook from a log."""

from rolling_stock.language.errors import InputError


class OwnOutputError(InputError):
    """The file is a report that this program wrote. Among other files it is passed over."""
