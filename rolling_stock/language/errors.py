"""The errors that users are meant to see."""

import errno

from rolling_stock.language.text import Text


class InputError(ValueError):
    """The request was refused and nothing changed. The message gives the place, the cause and the remedy."""

    def __init__(self, message: Text) -> None:
        super().__init__(message)
        self.message = message


class UnfinishedError(InputError):
    """The store was changed as asked, and what was to follow failed."""


def is_disk_full(error: OSError) -> bool:
    return error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


def pass_on_interrupt(error: BaseException) -> None:
    """For handlers that catch everything. DuckDB and other libraries turn Ctrl+C into errors of their own."""
    link: BaseException | None = error
    while link:
        # By name, so that this module does not import DuckDB.
        is_duckdbs = type(link).__name__ == "InterruptException" or str(link) == "Query interrupted"
        if is_duckdbs or isinstance(link, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        link = link.__cause__ or link.__context__
