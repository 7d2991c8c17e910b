"""A file that cannot be opened, in the user's words."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr


@contextmanager
def opening(path: Path) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(tr("{file} does not exist. Check the name and folder.", file=str(path))) from None
    except OSError as error:
        raise InputError(
            tr("{file} cannot be read ({detail}). Check the path.", file=str(path), detail=error.strerror)
        ) from None
