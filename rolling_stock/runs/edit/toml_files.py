"""Changing single keys of a user's TOML file, so that its comments and order stay."""

import re
import tomllib
from collections.abc import Callable, Mapping, MutableMapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from rolling_stock.intake.files.documents import read_document, read_text
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr
from rolling_stock.report.render.files import write_whole

Edits = dict[tuple[str, ...], Any]
"""New values by the path of their keys. None removes a key."""
NewTable = Callable[[object, bool], MutableMapping[str, Any]]
"""Makes a table, given the one that it goes in and whether it only holds another."""


def text_of(path: Path) -> str:
    if not path.exists():
        return ""
    if path.suffix.lower() == ".json":
        raise InputError(
            tr("{file} is not TOML, so it cannot be changed here. Edit it by hand.", file=str(path))
        )
    read_document(path)  # It words a syntax error.
    return read_text(path)


def edit_file(path: Path, edits: Edits) -> None:
    write_whole(path, edited(text_of(path), edits))


def edited(text: str, edits: Edits) -> str:
    """The result is read back, since a header that tomlkit puts among dotted keys would take the keys after it."""
    wanted = tomllib.loads(text)
    apply_edits(wanted, edits, lambda *_: {})
    for new_table in (_like_its_parent, lambda *_: tomlkit.inline_table()):
        with suppress(TOMLKitError, ValueError):
            apply_edits(document := tomlkit.parse(text), edits, new_table)
            if leaves(tomllib.loads(document.as_string())) == leaves(wanted):
                return document.as_string()
    return "".join(re.findall(r"(?m)^#.*\n", text)) + tomlkit.dumps(wanted)


def _like_its_parent(parent: object, holds_a_table: bool) -> MutableMapping[str, Any]:
    return tomlkit.inline_table() if isinstance(parent, InlineTable) else tomlkit.table(holds_a_table)


def apply_edits(
    table: MutableMapping[str, Any], edits: Edits, new_table: NewTable = _like_its_parent
) -> None:
    for path, value in edits.items():
        _put(table, path, value, new_table)


def _put(table: MutableMapping[str, Any], path: Sequence[str], value: object, new_table: NewTable) -> None:
    key, *rest = path
    if not rest and value is None:
        table.pop(key, None)
    elif not rest:
        table[key] = value
    elif key in table or value is not None:
        if key not in table:
            table[key] = new_table(table, len(rest) > 1)
        _put(table[key], rest, value, new_table)


def leaves(values: Mapping[str, Any]) -> Edits:
    """Each value that is no table, by its path."""
    found: Edits = {}
    for key, value in values.items():
        inner = leaves(value) if isinstance(value, Mapping) else {(): value}
        found |= {(key, *path): one for path, one in inner.items()}
    return found


def value_at(values: Any, path: Sequence[str]) -> Any:
    for key in path:
        values = values.get(key) if isinstance(values, Mapping) else None
    return values
