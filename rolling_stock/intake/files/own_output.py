"""Telling the product's own page and workbook from a log."""

import re
from collections.abc import Sequence
from zipfile import ZipFile

from rolling_stock.domain.records import WORKBOOK_MARK
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

_CONSOLE_CODE_PAGES = ("cp866", "cp437", "cp850")
_PAGE_MARK = re.compile(r"""<meta name=["']?generator["']? content=["']?rolling-stock\b""", re.I)
# The first release left no marks, and saving in another format drops them.
_UNMARKED_PAGE = ("default-src 'none'; style-src 'unsafe-inline'", "data-filter-label=")
_CONTENTS = {"Contents": "Monthly reliability report", "Зміст": "Місячний звіт про надійність"}


class OwnOutputError(InputError):
    """The file is a report that this program wrote. Among other files it is passed over."""


def check_page(file: str, opening: str) -> None:
    if _PAGE_MARK.search(opening) or all(sign in opening for sign in _UNMARKED_PAGE):
        raise _refusal(file)


def check_archive(file: str, archive: ZipFile) -> None:
    part = "docProps/custom.xml"
    if part in archive.namelist() and WORKBOOK_MARK.encode() in archive.read(part):
        raise _refusal(file)


def check_sheet(file: str, name: str, rows: Sequence[Sequence[object]]) -> None:
    if name not in _CONTENTS:
        return
    cells = [cell for row in rows[:12] for cell in row[:2] if isinstance(cell, str)]
    if _CONTENTS[name] in cells and any(cell.startswith("1. ") for cell in cells):
        raise _refusal(file)


def _refusal(file: str) -> OwnOutputError:
    return OwnOutputError(
        tr("{file} is a report that this program wrote, not a log. Name the depot's own file.", file=file)
    )


def check_not_garbled(file: str, text: str) -> None:
    """For UTF-16 text. PowerShell 5's > writes that, after reading our UTF-8 in the console's code page."""
    for page in _CONSOLE_CODE_PAGES:
        if re.search("[А-яІіЇїЄє]{2}", text.encode(page, "replace").decode("utf-8", "replace")):
            raise InputError(
                tr(
                    "The letters in {file} were garbled when it was saved with > in PowerShell. "
                    "Write it again with --out FILE in place of > FILE.",
                    file=file,
                )
            )
