"""Results as JSON, in which an unknown value is null."""

import dataclasses
import json
import math
from collections.abc import Mapping
from datetime import date
from enum import Enum
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel

from rolling_stock.domain.language import Language
from rolling_stock.domain.month import Month
from rolling_stock.domain.text import Message, Name

# Parallel sums differ in their last bits from run to run. Twelve digits keep the output repeatable.
_FLOAT_FORMAT = ".12g"
_INDENTED_LEVELS = 4


def json_text(plain_value: object) -> str:
    return _indented(plain_value, 0) + "\n"


def _indented(value: object, depth: int) -> str:
    """Deep values stay on one line: the standard library's indenting is slow, and greedy for a large fleet."""
    if depth == _INDENTED_LEVELS or not value or not isinstance(value, dict | list):
        return json.dumps(value, ensure_ascii=False, allow_nan=False)
    if isinstance(value, dict):
        brackets, lines = (
            "{}",
            (f"{_indented(key, 0)}: {_indented(item, depth + 1)}" for key, item in value.items()),
        )
    else:
        brackets, lines = "[]", (_indented(item, depth + 1) for item in value)
    margin = "\n" + " " * depth
    return f"{brackets[0]}{margin} {f',{margin} '.join(lines)}{margin}{brackets[1]}"


def plain(value: object, language: Language) -> Any:
    """The same value in dicts, lists, strings, numbers and None alone."""
    if isinstance(value, float):
        return float(format(value, _FLOAT_FORMAT)) if math.isfinite(value) else None
    if isinstance(value, Enum):
        return plain(value.value, language)
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, Message | Name):
        return language.say(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item, language) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, language) for item in value]
    return plain(_unwrapped(value), language)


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
    if dataclasses.is_dataclass(value):
        names = (field.name for field in dataclasses.fields(value))
        return {name: getattr(value, name) for name in names if not name.startswith("_")}
    raise TypeError(f"a {type(value).__name__} cannot be written as JSON: use a dataclass, list or number")
