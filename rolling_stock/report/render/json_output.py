"""Results as JSON, in which an unknown value is null."""

import dataclasses
import json
import math
from collections.abc import Callable, Iterator, Mapping
from datetime import date
from enum import Enum
from functools import cache
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from rolling_stock.domain.month import Month
from rolling_stock.language.text import Language, Message, Name

# Parallel sums differ in their last bits from run to run. Twelve digits keep the output repeatable.
_FLOAT_FORMAT = ".12g"
_INDENTED_LEVELS = 4
_PLAIN_ALREADY = {str, int, bool, type(None)}
_ENCODER = json.JSONEncoder(ensure_ascii=False, allow_nan=False)


@dataclasses.dataclass(frozen=True)
class Deferred:
    """A dict of plain records, many of them shared, that is made only while it is written."""

    make: Callable[[], dict[str, Any]]


def in_full(value: Any) -> Any:
    """For a caller in Python: the same plain value, with what was deferred made."""
    if isinstance(value, Deferred):
        return value.make()
    if isinstance(value, dict):
        value.update({key: in_full(item) for key, item in value.items() if isinstance(item, dict | Deferred)})
    return value


def json_pieces(value: object, depth: int = 0) -> Iterator[str]:
    """A plain value's text, in pieces so that a large fleet's is never in memory whole.

    Deep values stay on one line, since the standard library is slow at indenting.
    """
    if isinstance(value, Deferred):
        yield _with_shared_records(value.make())
        return
    if depth == _INDENTED_LEVELS or not value or not isinstance(value, dict | list):
        yield _compact(value)
        return
    if isinstance(value, dict):
        brackets, entries = "{}", ((f"{_compact(key)}: ", item) for key, item in value.items())
    else:
        brackets, entries = "[]", (("", item) for item in value)
    margin = "\n" + " " * depth
    for position, (key, item) in enumerate(entries):
        yield f"{',' if position else brackets[0]}{margin} {key}"
        yield from json_pieces(item, depth + 1)
    yield margin + brackets[1] + ("" if depth else "\n")


def _with_shared_records(records: Mapping[str, object]) -> str:
    distinct = {id(record): record for record in records.values()}
    texts = {identity: _compact(record) for identity, record in distinct.items()}
    return "{" + ", ".join(f"{_compact(key)}: {texts[id(record)]}" for key, record in records.items()) + "}"


def _compact(value: object) -> str:
    return _ENCODER.encode(value)


def plain(value: object, language: Language) -> Any:
    """The same value in dicts, lists, strings, numbers and None alone."""
    if type(value) in _PLAIN_ALREADY:
        return value
    if isinstance(value, float):
        return float(format(value, _FLOAT_FORMAT)) if math.isfinite(value) else None
    if type(value) is date:
        return value.isoformat()
    if isinstance(value, list | tuple):
        return [plain(item, language) for item in value]
    if isinstance(value, Enum):
        return plain(value.value, language)
    if isinstance(value, str | int):
        return value
    if isinstance(value, Message | Name):
        return language.say(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item, language) for key, item in value.items()}
    if not isinstance(value, Month) and dataclasses.is_dataclass(value):
        return {name: plain(getattr(value, name), language) for name in _public_fields(value.__class__)}
    return plain(_unwrapped(value), language)


@cache
def _public_fields(kind: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(kind) if not field.name.startswith("_")]


def _unwrapped(value: object) -> object:
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, Month | PurePath):
        return str(value)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, BaseModel):
        return value.model_dump(by_alias=True)
    raise TypeError(f"a {type(value).__name__} cannot be written as JSON: use a dataclass, list or number")
