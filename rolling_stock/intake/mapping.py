"""The mapping file: how to read a layout that is not understood without help."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Generic, Literal, Self, TypeVar, get_args

from pydantic import BeforeValidator, Field, PositiveInt, StrictInt, field_validator, model_validator

from rolling_stock.domain.imports import Role
from rolling_stock.domain.validation import ParameterError, Parameters, validated
from rolling_stock.intake.files.documents import read_document
from rolling_stock.intake.files.hints import Hints
from rolling_stock.intake.staging.error_cells import is_error
from rolling_stock.intake.text.dates import DateOrder
from rolling_stock.intake.text.vocabulary import concept_of, is_header
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

LogField = Literal[
    "series", "unit", "kind", "start", "start_time", "end", "end_time", "downtime_hours",
    "component", "depot", "note", "id", "odometer_km", "cost", "status",
    "repair_start", "repair_start_time", "section", "fault", "cause", "responsible", "km_since_repair", "engine_hours",
    "repairer",
]  # fmt: skip
FleetField = Literal[
    "series", "unit", "in_service", "withdrawn", "built", "depot", "strategy", "last_kind", "last_date", "last_km",
]  # fmt: skip
MileageField = Literal[
    "series", "unit", "section", "period", "year", "period_end", "km", "odometer_km", "engine_hours"
]
DowntimeUnit = Literal["minutes", "hours", "days"]
BLANKS_MAY_REPEAT = ("unit", "series", "start", "period")

F = TypeVar("F", bound=str)
Texts = Annotated[tuple[str, ...], BeforeValidator(lambda one: one if isinstance(one, list) else [one])]
Column = Annotated[StrictInt, Field(gt=0)] | Texts
"""A column's position from 1, its header, or the headers it has had. An empty header means none."""


class Filter(Parameters):
    column: Column
    keep: Texts = ("*",)
    drop: Texts = ()

    def passes(self, text: str) -> bool:
        return matches(text, *self.keep) and not matches(text, *self.drop)


class _Layout(Parameters, Generic[F]):
    encoding: str | None = None
    separator: Annotated[str, Field(pattern=r"^[\t !#-/:-@\[-`{-~]$")] | None = None
    sheets: Texts = ("*",)
    header_row: PositiveInt | None = None
    date_order: DateOrder | None = None
    swapped_dates: bool | None = None
    keep_struck_out: bool = False
    decimal_mark: Literal[".", ","] | None = None
    downtime_unit: DowntimeUnit | None = None
    strip_prefix: str = ""
    add_prefix: str = ""
    keep_leading_zeros: bool = False
    check_numbers: bool = True
    keywords: dict[str, Texts] = Field(default_factory=dict)
    fill_down: tuple[F, ...] = ()
    columns: dict[F, Column] = Field(default_factory=dict)
    constants: dict[F, str] = Field(default_factory=dict)
    values: dict[F, dict[str, str]] = Field(default_factory=dict)
    missing: dict[F | Literal["all"], Texts] = Field(default_factory=dict)
    filters: tuple[Filter, ...] = ()
    answers: dict[str, str] = Field(default_factory=dict)

    @field_validator("encoding")
    @classmethod
    def _is_known(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise InputError(
                tr('"{name}" is not an encoding. Try utf-8, cp1251, koi8-u or cp866.', name=name)
            ) from None
        return name

    @property
    def hints(self) -> Hints:
        return Hints(is_header, concept_of, self.encoding, self.separator, self.keep_struck_out)

    def rewrite(self, field: F, text: str) -> str | None:
        """A cell's value after `missing` and `values`. An exact entry wins over a pattern."""
        if is_error(text):  # It is unknown, whatever a catch-all says.
            named = [*self.missing.get(field, ()), *self.missing.get("all", ()), *self.values.get(field, {})]
            if not matches(text, *(one for one in named if one.strip(" *"))):
                return text
        if matches(text, *self.missing.get(field, ()), *self.missing.get("all", ())):
            return None
        entries = sorted(self.values.get(field, {}).items(), key=lambda entry: "*" in entry[0])
        return next((value for pattern, value in entries if matches(text, pattern)), text) or None


Layout = _Layout[str]


class _Part(_Layout[LogField]):
    name: Texts = ("*",)
    headers: Texts = ()
    fleet: _Layout[FleetField] | None = None
    mileage: _Layout[MileageField] | None = None

    @model_validator(mode="after")
    def _says_which_files(self) -> Self:
        if not (self.headers or "name" in self.model_fields_set):
            raise ParameterError("name", tr("this key is required. Add it."))
        return self

    @property
    def role(self) -> Role:
        return "fleet" if self.fleet else "mileage" if self.mileage else "log"


class MappingFile(_Layout[LogField]):
    fleet: _Layout[FleetField] = Field(default_factory=dict, validate_default=True)
    mileage: _Layout[MileageField] = Field(default_factory=dict, validate_default=True)
    files: tuple[_Part, ...] = ()

    def narrowed(self, has_headers: Callable[[tuple[str, ...]], bool]) -> Self:
        """For one file: without the parts that ask for other headers than it has."""
        parts = tuple(one for one in self.files if not one.headers or has_headers(one.headers))
        return self.model_copy(update={"files": parts})

    def part(self, role: Role, file: str) -> _Part | None:
        """The first that fits. One that knows the file by its headers goes before one that only names it."""
        fitting = (one for one in self.files if one.role == role and matches(file, *one.name))
        return min(fitting, key=lambda one: not one.headers, default=None)

    def layout(self, role: Role, file: str) -> Layout:
        """The file's part adds its keys to the common ones."""
        keys = {key: getattr(self, key) for key in Layout.model_fields}
        if role != "log":
            own = self.fleet if role == "fleet" else self.mileage
            keys = dict(own) | {key: keys[key] for key in _SHARED if key not in own.model_fields_set}
        if part := self.part(role, file):
            added = part.fleet or part.mileage or part
            for key in added.model_fields_set & keys.keys():
                value = getattr(added, key)
                keys[key] = keys[key] | value if isinstance(value, dict) else value
        return Layout.model_construct(**keys)

    def answers_for(self, file: str) -> dict[str, str]:
        """They hold for the whole file, since a sheet's shape is read before its kind is known."""
        parts = filter(None, (self.part(role, file) for role in get_args(Role)))
        tables = [self, self.fleet, self.mileage, *(one.fleet or one.mileage or one for one in parts)]
        # A list of the columns to fill down says of the others that their blanks are unknown.
        stated = any("fill_down" in one.model_fields_set for one in tables)
        answers = {f"blank {name}": "unknown" for name in BLANKS_MAY_REPEAT if stated}
        return answers | {name: answer for one in tables for name, answer in one.answers.items()}


# These hold for the register and the mileage too, unless their own tables say otherwise.
_SHARED = ("date_order", "keep_leading_zeros", "check_numbers")


def read_mapping(path: Path | None) -> MappingFile:
    return validated(MappingFile, read_document(path) if path else {}, str(path))


def matches(text: str, *patterns: str) -> bool:
    """Ignores case and outer spaces. A star stands for any text."""
    text = text.strip().casefold()
    return any(
        re.fullmatch(re.escape(pattern.strip().casefold()).replace(r"\*", ".*"), text, re.DOTALL)
        for pattern in patterns
    )
