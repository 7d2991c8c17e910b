"""Reading the small TOML and JSON files: settings, mappings, series and parameters."""

import codecs
import json
import re
import tomllib
from pathlib import Path
from typing import Any

from rolling_stock.intake.files.own_output import check_not_garbled
from rolling_stock.language.doors import by_door
from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import opening
from rolling_stock.language.text import Text, tr

_BAD_ESCAPE = re.compile(r"(?:Unescaped|Invalid hex value|Escaped character).*at line (\d+)")


def read_document(path: Path) -> dict[str, Any]:
    text = read_text(path)
    try:
        document = json.loads(text) if path.suffix.lower() == ".json" else tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_syntax_error(path, error)) from None
    if not isinstance(document, dict):
        raise InputError(tr('{file} must hold keys with values, such as {{"key": 1}}.', file=str(path)))
    return document


def read_text(path: Path) -> str:
    with opening(path):
        data = path.read_bytes()
    # Notepad and PowerShell add byte-order marks.
    is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise InputError(tr("{file} is not in UTF-8. Save it again as UTF-8.", file=str(path))) from None
    if is_utf16:
        check_not_garbled(str(path), text)
    return text


def _syntax_error(path: Path, error: Exception) -> Text:
    if found := _BAD_ESCAPE.match(str(error)):
        return tr(
            "{file}, line {line}: a backslash between double quotes starts a special character. "
            "Put the value in single quotes, as in 'D:\\Depot\\fleet.xlsx'.",
            file=str(path),
            line=found[1],
        )
    return by_door(
        tr("{file} has a syntax error: {detail}. Mend that line.", file=str(path), detail=str(error)),
        tr(
            "{file} has a syntax error, in line {line}.",
            file=str(path),
            line=next(iter(re.findall(r"line (\d+)", str(error))), None),
        ),
        "trouble",
    )
