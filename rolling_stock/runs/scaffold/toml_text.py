"""A series as the text of its file."""

from collections.abc import Mapping
from typing import Any

from rolling_stock.language.toml_text import toml_key, toml_pairs

_A_TABLE_EACH = ("kinds", "strategies", "components", "models")


def series_text(document: Mapping[str, Any]) -> str:
    lines = list(toml_pairs({key: value for key, value in document.items() if key not in _A_TABLE_EACH}))
    for group in _A_TABLE_EACH:
        for name, table in document.get(group, {}).items():
            own, header = dict(table), f"{group}.{toml_key(name)}"
            intervals = own.pop("intervals") if group == "strategies" else None
            if own or not intervals:
                lines += ["", f"[{header}]", *toml_pairs(own)]
            if intervals:
                lines += ["", f"[{header}.intervals]", *toml_pairs(intervals)]
    return "\n".join(lines) + "\n"
