"""Changing single keys of a user's TOML file, so that its comments and order stay."""

from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable

from rolling_stock.intake.files.documents import read_document, read_text
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

Edits = dict[tuple[str, ...], Any]
"""New values by the path of their keys. None removes a key."""


def open_document(path: Path) -> tomlkit.TOMLDocument:
    if not path.exists():
        return tomlkit.document()
    if path.suffix.lower() == ".json":
        raise InputError(
            tr("{file} is not TOML, so it cannot be changed here. Edit it by hand.", file=str(path))
        )
    read_document(path)  # It words a syntax error.
    return tomlkit.parse(read_text(path))


def apply_edits(table: MutableMapping[str, Any], edits: Edits) -> None:
    for path, value in edits.items():
        _put(table, path, value)


def _put(table: MutableMapping[str, Any], path: Sequence[str], value: object) -> None:
    key, *rest = path
    if not rest and value is None:
        table.pop(key, None)
    elif not rest:
        table[key] = value
    elif key in table or value is not None:
        if key not in table:
            table[key] = (
                tomlkit.inline_table() if isinstance(table, InlineTable) else tomlkit.table(len(rest) > 1)
            )
        _put(table[key], rest, value)


def value_at(values: Any, path: Sequence[str]) -> Any:
    for key in path:
        values = values.get(key) if isinstance(values, Mapping) else None
    return values
