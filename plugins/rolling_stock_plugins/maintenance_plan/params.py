"""The calculator's parameters, and the report's options."""

import re
from datetime import date
from typing import Self

from pydantic import Field, NonNegativeInt, PositiveFloat, PositiveInt, field_validator, model_validator

from rolling_stock.plugin_api import ParameterError, Parameters, tr
from rolling_stock_plugins._shared.bays import WEEKDAYS, Weekday, is_working_day


class Wanted(Parameters):
    name: str
    earliest: PositiveInt
    due: PositiveInt
    latest: PositiveInt
    days: PositiveInt = 1

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if not self.earliest <= self.due <= self.latest:
            raise ParameterError(
                "due", tr("it must lie between earliest and latest. Correct one of the three.")
            )
        return self


class Params(Parameters):
    bays: NonNegativeInt = 1
    days: int = Field(default=30, ge=1, le=366)
    visits: tuple[Wanted, ...] = Field(
        default_factory=lambda: (
            Wanted(name="A", earliest=1, due=3, latest=6, days=5),
            Wanted(name="B", earliest=2, due=4, latest=4),
            Wanted(name="C", earliest=4, due=6, latest=11, days=2),
        )
    )


class Options(Parameters):
    bays: NonNegativeInt | None = None
    depot_bays: dict[str, NonNegativeInt] = Field(default_factory=dict)
    elsewhere: tuple[str, ...] = ()
    """Kinds that are done away from the depot, and so hold no bay."""
    daily_km: dict[str, PositiveFloat] = Field(default_factory=dict)
    solver_seconds: PositiveFloat = 20
    weekdays: tuple[Weekday, ...] = Field(default=WEEKDAYS[:5], min_length=1)
    holidays: tuple[str, ...] = ("01-01",)
    """Each is a date, or a month and a day that return every year."""

    @field_validator("holidays", mode="before")
    @classmethod
    def _as_text(cls, days: object) -> object:
        """TOML reads a date without quotes as a date. A dotted day, as 24.08 or 13.04.2026, is turned round."""
        if not isinstance(days, list | tuple):
            return days
        return tuple(str(day) if isinstance(day, date) else _undotted(day) for day in days)

    @model_validator(mode="after")
    def _are_days(self) -> Self:
        for text in self.holidays:
            # A leap year lets 29 February pass.
            if not (_is_date(text) or _is_date(f"2000-{text}")):
                cause = tr(
                    '"{text}" is not a day. Write "13.04.2026", or "24.08" for every 24 August.', text=text
                )
                raise ParameterError("holidays", cause)
        return self

    def works_on(self, day: date) -> bool:
        return is_working_day(day, self.weekdays, self.holidays)


def _undotted(day: object) -> object:
    if not (isinstance(day, str) and re.fullmatch(r"\d\d?\.\d\d?(\.\d{4})?\.?", day)):
        return day
    turned = "-".join(part.zfill(2) for part in reversed(day.rstrip(".").split(".")))
    return turned if _is_date(turned) or _is_date(f"2000-{turned}") else day


def _is_date(text: str) -> bool:
    try:
        return date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False
