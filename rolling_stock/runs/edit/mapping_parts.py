"""What an import's answers changed in the folder's mapping, so that it can be taken back."""

import json
import tomllib
from collections.abc import Mapping
from typing import Any

import tomlkit

from rolling_stock.intake.shape.headers import header_set
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.edit.settings import change_settings
from rolling_stock.runs.edit.toml_files import apply_edits, leaves, text_of
from rolling_stock.runs.open_depot.folder import MAPPING
from rolling_stock.runs.open_depot.settings import load_settings

Part = Mapping[str, Any]


def mapping_now() -> str:
    return text_of(load_settings().mapping or MAPPING)


def save_mapping(text: str) -> None:
    path = load_settings().mapping
    write_whole(path or MAPPING, text)
    if not path:
        change_settings({("mapping",): str(MAPPING)})


def recorded(before: str, after: str) -> str:
    """As JSON, each part that differs, as it was and as it is. Empty if none does."""
    old, new = ({_key(one): one for one in tomllib.loads(text).get("files", [])} for text in (before, after))
    changes = [[old.get(key), part] for key, part in new.items() if old.get(key) != part]
    return json.dumps(changes, ensure_ascii=False) if changes else ""


def replay(record: str, *, backwards: bool) -> None:
    """A key that has been given another value since stays as it is."""
    document = tomlkit.parse(mapping_now())
    parts = document.setdefault("files", tomlkit.aot())
    for change in json.loads(record):
        was, wanted = reversed(change) if backwards else change
        index = next((at for at, one in enumerate(parts) if _key(one) == _key(change[1])), None)
        if index is None:
            parts.extend(filter(None, [wanted]))
        elif wanted is None and parts[index].unwrap() == was:
            del parts[index]
        else:
            _revert(parts[index], was or {}, wanted or {"headers": change[1]["headers"]})
    save_mapping(document.as_string())


def _revert(part: Any, was: Part, wanted: Part) -> None:
    now, old, new = leaves(part.unwrap()), leaves(was), leaves(wanted)
    apply_edits(
        part, {path: new.get(path) for path in old | new if now.get(path) == old.get(path) != new.get(path)}
    )
    # Even an empty table says what kind of file it is.
    for role in ("fleet", "mileage"):
        if role in wanted:
            part.setdefault(role, tomlkit.table())
        elif role in was and role in part and not leaves(part[role]):
            del part[role]


def _key(part: Part) -> tuple[frozenset[str], str]:
    headers = part.get("headers", [])
    return header_set([str(one) for one in ([headers] if isinstance(headers, str) else headers)]), str(
        part.get("name")
    )
