"""Keys and values as a TOML file spells them."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")


def toml_key(*path: str) -> str:
    return ".".join(key if _BARE_KEY.fullmatch(key) else toml_value(key) for key in path)


def toml_pairs(table: Mapping[str, Any]) -> Iterator[str]:
    return (f"{toml_key(key)} = {toml_value(value)}" for key, value in table.items())


def toml_value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(toml_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # JSON's escapes are TOML's too, but JSON leaves this one control character bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
