"""The settings that hold month after month, from the optional rolling-stock.toml."""

from collections.abc import Iterable
from os import PathLike, fspath
from pathlib import Path
from typing import Any

from pydantic import Field, field_validator

from rolling_stock.domain.validation import Parameters, validated
from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import tr

SETTINGS_FILE = Path("rolling-stock.toml")
FilePath = str | PathLike[str]


class Norms(Parameters):
    """The depot's own targets for the whole fleet."""

    ktu: float | None = Field(default=None, gt=0, le=1)
    availability: float | None = Field(default=None, gt=0, le=1)
    mtbf_hours: float | None = Field(default=None, gt=0)
    mttr_hours: float | None = Field(default=None, gt=0)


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
    models: dict[str, dict[str, Any]] = Field(default_factory=dict)

    @field_validator("templates_dirs")
    @classmethod
    def _folders_exist(cls, folders: tuple[Path, ...]) -> tuple[Path, ...]:
        for folder in folders:
            if not folder.is_dir():
                raise InputError(
                    tr("the folder {folder} does not exist. Check its name.", folder=str(folder))
                )
        return folders


def several(values: FilePath | Iterable[FilePath]) -> list[str]:
    """The Python calls take one name or path wherever they take many."""
    return [fspath(value) for value in ([values] if isinstance(values, str | PathLike) else values)]


def load_settings(
    plugins_dirs: FilePath | Iterable[FilePath] = (),
    language: str | None = None,
    *,
    db: FilePath | None = None,
    mapping: FilePath | None = None,
) -> Settings:
    """The current folder's settings, with what the caller adds or overrides."""
    values = read_document(SETTINGS_FILE) if SETTINGS_FILE.exists() else {}
    settings = validated(Settings, values, str(SETTINGS_FILE))
    return settings.model_copy(
        update={
            "plugins_dirs": tuple(dict.fromkeys((*settings.plugins_dirs, *map(Path, several(plugins_dirs))))),
            "language": language or settings.language,
            "db": Path(db or settings.db),
            "mapping": Path(mapping) if mapping else settings.mapping,
        }
    )
