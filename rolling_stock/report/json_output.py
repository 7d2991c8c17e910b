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


def to_json(value: object, language: Language) -> str:
    return json_text(plain(value, language))


def json_text(plain_value: object) -> str:
    return json.dumps(plain_value, ensure_ascii=False, allow_nan=False, indent=1) + "\n"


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
