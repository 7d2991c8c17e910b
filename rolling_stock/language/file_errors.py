"""A file that cannot be opened or renamed, in the user's words."""

import errno
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PureWindowsPath

from rolling_stock.language import system
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

_CONTROL = re.compile(r"[\x00-\x1f]")
_FORBIDDEN_ON_WINDOWS = re.compile(r'([<>:"|?*])')
WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)
_PAUSES_SECONDS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5, 2)


def put_in_place(source: Path, target: Path) -> None:
    """A rename, tried for five seconds: on Windows an antivirus holds a new file for a moment."""
    for pause in _PAUSES_SECONDS:
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


@contextmanager
def opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if _CONTROL.search(str(path)):
            raise InputError(_escaped(path)) from None
        # A wildcard that matched nothing arrives as it was typed.
        is_wildcard = error.errno == errno.EINVAL and re.search(r"[*?]", path.name)
        if isinstance(error, FileNotFoundError) or is_wildcard:
            raise InputError(
                tr("{file} does not exist. Check the name and folder.", file=str(path))
            ) from None
        check_name(path, error)
        raise InputError(
            tr("{file} cannot be read ({detail}). Check the path.", file=str(path), detail=error.strerror)
        ) from None


def check_name(path: Path, error: OSError | None = None) -> None:
    """Refuse a name that no file can have. Windows would take some for a device or a hidden stream."""
    if error and error.errno == errno.ENAMETOOLONG:
        raise InputError(tr("{file} is too long a name for a file. Choose a shorter one.", file=str(path)))
    if not system.ON_WINDOWS:
        return
    if _CONTROL.search(str(path)):
        raise InputError(_escaped(path))
    whole = PureWindowsPath(path)
    for part in whole.parts[bool(whole.anchor) :]:
        if found := _FORBIDDEN_ON_WINDOWS.search(part) or WINDOWS_DEVICE.fullmatch(part):
            raise InputError(
                tr(
                    "{file} is not a possible file name: Windows does not allow {part} in one. "
                    "Choose another name.",
                    file=str(path),
                    part=found[1],
                )
            )


def _escaped(path: Path) -> Text:
    """TOML reads "D:\\temp\\new.csv" without complaint, as a tab and a line break."""
    return tr(
        "{file} is not a possible file name: a backslash in it was read as a special character. "
        "In a TOML file, put the path in single quotes, or write / for each backslash.",
        file=_CONTROL.sub(lambda found: repr(found[0])[1:-1], str(path)),
    )
