"""The operating system's language, and its own words for its errors."""

import os
import re
import sys
from collections.abc import Iterable

ON_WINDOWS = sys.platform == "win32"


def system_language() -> str:
    """Ukrainian or English. The variables come first on Windows too, as they do for gettext."""
    named = next(filter(None, map(os.environ.get, ("LANGUAGE", "LC_ALL", "LC_MESSAGES", "LANG"))), None)
    return (
        "uk"
        if any(re.match("uk(?![a-z])", one) for one in ([named] if named else _windows_locales()))
        else "en"
    )


def system_wording(*, posix: Iterable[int] = (), windows: Iterable[int] = ()) -> list[str]:
    """What this system says for these error numbers, for errors that reach us as text alone."""
    said = [*map(os.strerror, posix), *map(_windows_message, windows)]
    return [words.strip().rstrip(".") for words in said if words]


def _windows_locales() -> list[str]:
    """Of the menus, and of the regional format: many depots run a Windows that was not sold in Ukrainian."""
    if sys.platform == "win32":
        import ctypes
        import locale

        kernel = ctypes.windll.kernel32
        codes = (kernel.GetUserDefaultUILanguage(), kernel.GetUserDefaultLCID())
        return [locale.windows_locale.get(code, "") for code in codes]
    return []


def _windows_message(number: int) -> str:
    if sys.platform == "win32":
        import ctypes

        return ctypes.FormatError(number)
    return ""
