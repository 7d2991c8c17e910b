"""A run's settings: the optional rolling-stock.toml, and what the caller overrides."""

from collections.abc import Iterable
from os import PathLike, fspath
from pathlib import Path

from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.domain.validation import ParameterError, validated
from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.text import tr
from rolling_stock.runs.open_depot.swapping import finish_swap

FilePath = str | PathLike[str]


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
    finish_swap()
    values = read_document(SETTINGS_FILE) if SETTINGS_FILE.exists() else {}
    settings = validated(Settings, values, str(SETTINGS_FILE))
    for folder in settings.templates_dirs:
        if not folder.is_dir():
            cause = tr("the folder {folder} does not exist. Check its name.", folder=str(folder))
            raise ParameterError("templates_dirs", cause).at(str(SETTINGS_FILE))
    return settings.model_copy(
        update={
            "plugins_dirs": tuple(dict.fromkeys((*settings.plugins_dirs, *map(Path, several(plugins_dirs))))),
            "language": language or settings.language,
            "db": Path(db or settings.db),
            "mapping": Path(mapping) if mapping else settings.mapping,
        }
    )
