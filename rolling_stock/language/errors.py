"""The errors that users are meant to see."""

import errno

from rolling_stock.language.text import Text

DISK_FULL = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


class InputError(ValueError):
    """The request was refused and nothing changed. The message gives the place, the cause and the remedy."""

    def __init__(self, message: Text) -> None:
        super().__init__(message)
        self.message = message


class UnfinishedError(InputError):
    """The store was changed as asked, and what was to follow failed."""


def is_disk_full(error: OSError) -> bool:
    return error.errno in DISK_FULL


def is_interrupt(error: BaseException | None) -> bool:
    """DuckDB and other libraries turn Ctrl+C into errors of their own."""
    if error is None:
        return False
    # By name, so that this module does not import DuckDB.
    is_duckdbs = type(error).__name__ == "InterruptException" or str(error) == "Query interrupted"
    return (
        is_duckdbs
        or isinstance(error, KeyboardInterrupt)
        or is_interrupt(error.__cause__ or error.__context__)
    )


def pass_on_interrupt(error: BaseException) -> None:
    """For handlers that catch everything."""
    if is_interrupt(error):
        raise KeyboardInterrupt from None
