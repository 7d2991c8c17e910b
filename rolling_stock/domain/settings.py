"""The settings that hold month after month."""

import datetime
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from rolling_stock.domain.month import parse_days
from rolling_stock.domain.validation import Parameters

SETTINGS_FILE = Path("rolling-stock.toml")


class Norms(Parameters):
    """The depot's own targets for the whole fleet."""

    ktu: float | None = Field(default=None, gt=0, le=1)
    availability: float | None = Field(default=None, gt=0, le=1)
    mtbf_hours: float | None = Field(default=None, gt=0)
    mttr_hours: float | None = Field(default=None, gt=0)
    failure_rate_per_million_km: float | None = Field(default=None, gt=0)


class StatedCoverage(Parameters):
    """Days that the log does or does not cover, whatever its pace suggests."""

    covered: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()

    @field_validator("covered", "missing")
    @classmethod
    def _are_periods(cls, periods: tuple[str, ...]) -> tuple[str, ...]:
        for period in periods:
            parse_days(period)
        return periods


class Measure(Parameters):
    """Something that the depot did against failures. The last three narrow what it was aimed at."""

    date: datetime.date
    text: str = Field(min_length=1, max_length=500)
    series: str | None = None
    component: str | None = None
    units: tuple[str, ...] = ()


class Settings(Parameters):
    depot_name: str | None = None
    language: str = "en"
    db: Path = Path("depot.duckdb")
    fleet: Path | None = None
    mapping: Path | None = None
    plugins_dirs: tuple[Path, ...] = ()
    templates_dirs: tuple[Path, ...] = ()
    memory_limit: str | None = None
    norms: Norms = Field(default_factory=Norms)
    coverage: StatedCoverage = Field(default_factory=StatedCoverage)
    measures: tuple[Measure, ...] = ()
    currency: str | None = Field(default=None, max_length=20)
    models: dict[str, dict[str, Any]] = Field(default_factory=dict)
