"""Checking settings, mappings, series and parameters, with messages that name the key."""

from collections.abc import Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from rolling_stock.domain.errors import InputError
from rolling_stock.domain.text import Text, tr


class Parameters(BaseModel):
    """Frozen values that reject unknown keys. A validator may raise `InputError` with its own message."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )


P = TypeVar("P", bound=BaseModel)


def validated(schema: type[P], values: object, place: Text) -> P:
    """Build `schema` from `values`, or refuse with `place` (usually a file name) and the key at fault."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
        key = ".".join(map(str, fault["loc"]))
        cause = _cause(fault)
        if not key:
            raise InputError(tr("{place}: {cause}", place=place, cause=cause)) from None
        raise InputError(tr('{place}, key "{key}": {cause}', place=place, key=key, cause=cause)) from None


def _cause(fault: Mapping[str, Any]) -> Text:
    own = fault.get("ctx", {}).get("error")
    if isinstance(own, InputError):
        return own.message
    if fault["type"] == "extra_forbidden":
        return tr("this key is unknown. Check its spelling, or remove it.")
    if fault["type"] == "missing":
        return tr("this key is required. Add it.")
    return tr("{value} does not fit: {detail}.", value=repr(fault["input"]), detail=fault["msg"])
