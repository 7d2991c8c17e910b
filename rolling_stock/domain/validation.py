"""Checking settings, mappings, series and parameters, with messages that name the key and the remedy."""

from __future__ import annotations

import difflib
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator, model_validator

from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr

_LONGEST_QUOTE = 60


class ParameterError(InputError):
    """A fault in one key. Whoever knows which file the key came from adds the place."""

    def __init__(self, key: str, cause: Text) -> None:
        super().__init__(tr('Key "{key}": {cause}', key=key, cause=cause))
        self.key = key
        self.cause = cause

    @classmethod
    def not_among(cls, key: str, value: str, known: Iterable[str]) -> ParameterError:
        choices = list(known)
        cause = tr('"{value}" is unknown here. Choose from: {choices}.', value=value, choices=choices or None)
        return cls(key, cause)

    def at(self, place: Text) -> InputError:
        if not self.key:
            return InputError(tr("{place}: {cause}", place=place, cause=self.cause))
        return InputError(tr('{place}, key "{key}": {cause}', place=place, key=self.key, cause=self.cause))


class Parameters(BaseModel):
    """Frozen values that reject unknown keys. A validator may raise `ParameterError` or `InputError`."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, values: Any) -> Any:
        # Before anything else, since a misspelt key also shows up as a missing one.
        if isinstance(values, Mapping) and cls.model_config["extra"] == "forbid":
            known = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in known:
                    raise ParameterError(str(key), _unknown_key(str(key), known))
        return values

    @field_validator("*", mode="wrap")
    @classmethod
    def _refuse_true_as_a_number(cls, value: Any, convert: Callable[[Any], Any]) -> Any:
        converted = convert(value)
        if isinstance(value, bool) and not isinstance(converted, bool):
            raise InputError(_misfit(value, _remedy_for_type("float")))
        return converted


P = TypeVar("P", bound=BaseModel)


def validated(schema: type[P], values: object, place: Text, under: str = "") -> P:
    """Build `schema` from `values`, or refuse with `place` (usually a file name) and the key at fault.

    `under` is the key that holds `values`, where they are only a part of the file.
    """
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        fault = error.errors()[0]
    own = fault.get("ctx", {}).get("error")
    keys = [under, _key(values, fault["loc"], missing=fault["type"] == "missing")]
    if isinstance(own, ParameterError):
        keys.append(own.key)
    raise ParameterError(".".join(filter(None, keys)), _cause(fault)).at(place)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """What a misspelt or shortened word probably meant."""
    by_lower = {one.lower(): one for one in known}
    close = difflib.get_close_matches(word.lower(), by_lower, n=1, cutoff=0.7)
    close += [one for one in by_lower if one.startswith(word.lower() + "_")]
    return by_lower[close[0]] if close else None


def _unknown_key(key: str, known: Sequence[str]) -> Text:
    if meant := nearest(key, known):
        return tr('this key is unknown. Did you mean "{meant}"?', meant=meant)
    if known:
        return tr("this key is unknown. Remove it, or use one of: {known}.", known=known)
    return tr("this key is unknown. Remove it.")


def _key(values: object, location: Sequence[str | int], *, missing: bool) -> str:
    """The path as the file has it, without the type names that pydantic adds. Lists count from 1."""
    key = ""
    for position, part in enumerate(location, 1):
        if isinstance(values, list | tuple) and isinstance(part, int) and part < len(values):
            key, values = f"{key}[{part + 1}]", values[part]
        elif isinstance(values, Mapping) and (part in values or (missing and position == len(location))):
            key, values = f"{key}.{part}", values.get(part)
    return key.removeprefix(".")


def _cause(fault: Mapping[str, Any]) -> Text:
    context = fault.get("ctx", {})
    own = context.get("error")
    if isinstance(own, InputError):
        return own.cause if isinstance(own, ParameterError) else own.message
    if fault["type"] == "missing":
        is_list = isinstance(fault["input"], list | tuple)
        return (
            tr("the list is too short. Add the missing values.")
            if is_list
            else tr("this key is required. Add it.")
        )
    remedy = _remedy_for_range(fault["type"], context) or _remedy_for_type(fault["type"])
    return _misfit(fault["input"], remedy or fault["msg"])


def _misfit(value: object, remedy: Text | None) -> Text:
    quoted = json.dumps(value, ensure_ascii=False, default=str)
    if len(quoted) > _LONGEST_QUOTE:
        quoted = quoted[:_LONGEST_QUOTE] + "…"
    return tr("{value} does not fit. {remedy}", value=quoted, remedy=remedy)


def _remedy_for_range(problem: str, context: Mapping[str, Any]) -> Text | None:
    match problem:
        case "greater_than":
            return tr("Give a number above {limit}.", limit=context["gt"])
        case "greater_than_equal":
            return tr("Give {limit} or more.", limit=context["ge"])
        case "less_than":
            return tr("Give a number below {limit}.", limit=context["lt"])
        case "less_than_equal":
            return tr("Give {limit} or less.", limit=context["le"])
        case "too_short" | "string_too_short":
            return tr("Make its length at least {limit}.", limit=context["min_length"])
        case "too_long" | "string_too_long":
            return tr("Make its length at most {limit}.", limit=context["max_length"])
        case "literal_error" | "enum":
            return tr(
                "Choose from: {choices}.", choices=context["expected"].replace(" or ", ", ").replace("'", '"')
            )
    return None


def _remedy_for_type(problem: str) -> Text | None:
    """pydantic names a wrong type as `float_type`, `float_parsing` and so on."""
    number = tr("Give a number, such as 1.5.")
    table = tr("Give a table of keys with values, such as {{ key = 1 }}.")
    sequence = tr("Give a list in square brackets.")
    text = tr("Give text in quotes.")
    remedies = {
        "float": number,
        "finite": number,
        "int": tr("Give a whole number."),
        "bool": tr("Give true or false."),
        "string": text,
        "path": text,
        "dict": table,
        "model": table,
        "list": sequence,
        "tuple": sequence,
    }
    return remedies.get(problem.partition("_")[0])
