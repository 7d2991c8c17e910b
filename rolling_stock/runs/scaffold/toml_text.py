"""A series as the text of its file."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any

_BARE_KEY = re.compile(r"[A-Za-z0-9_-]+")
_A_TABLE_EACH = ("kinds", "strategies", "components", "models")


def series_text(document: Mapping[str, Any]) -> str:
    lines = list(_pairs({key: value for key, value in document.items() if key not in _A_TABLE_EACH}))
    for group in _A_TABLE_EACH:
        for name, table in document.get(group, {}).items():
            own, header = dict(table), f"{group}.{_key(name)}"
            intervals = own.pop("intervals") if group == "strategies" else None
            if own or not intervals:
                lines += ["", f"[{header}]", *_pairs(own)]
            if intervals:
                lines += ["", f"[{header}.intervals]", *_pairs(intervals)]
    return "\n".join(lines) + "\n"


def _pairs(table: Mapping[str, Any]) -> Iterator[str]:
    return (f"{_key(key)} = {_value(value)}" for key, value in table.items())


def _key(key: str) -> str:
    return key if _BARE_KEY.fullmatch(key) else _value(key)


def _value(value: object) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    # JSON's escapes are TOML's too, but JSON leaves this one control character bare.
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
