"""What keeps the depot from working, and the ways out."""

import filecmp
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.domain.validation import validated
from rolling_stock.intake.files.documents import read_document
from rolling_stock.intake.mapping import read_mapping
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.model_runs import model_options
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.backups.contents import PATH_KEYS, inside, paths_under, rules
from rolling_stock.runs.backups.restoring import restore
from rolling_stock.runs.backups.saving import backups
from rolling_stock.runs.edit.toml_files import edit_file
from rolling_stock.runs.open_depot.folder import LAST_SOUND, MAPPING, PLUGINS, put_aside
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.swapping import finish_swap
from rolling_stock.store import open_store
from rolling_stock.store.file.faults import BrokenStoreError

_SETTINGS, _STORE, _ANSWERS = tr("The settings"), tr("The store"), tr("The answers about your files")
_OTHER = tr("A series, a model or another file that the settings name")


@dataclass(frozen=True)
class Trouble:
    path: Path
    subject: Text
    cause: Text

    @property
    def is_store(self) -> bool:
        return self.subject == _STORE

    @property
    def sound_copy(self) -> Path | None:
        place = inside(self.path)
        return LAST_SOUND / place if place and (LAST_SOUND / place).exists() else None

    @property
    def sound_at(self) -> datetime | None:
        """Of the copy that it can go back to."""
        if self.is_store:
            return next((one.saved_at for one in backups()), None)
        return datetime.fromtimestamp(copy.stat().st_mtime) if (copy := self.sound_copy) else None


def file_trouble() -> Trouble | None:
    """The first fault in any file but the store. Where there is none, the files are remembered as sound."""
    finish_swap()
    if not SETTINGS_FILE.exists():
        if any(one.exists() for one in (LAST_SOUND / SETTINGS_FILE, MAPPING, PLUGINS)):
            return _missing(SETTINGS_FILE, _SETTINGS)
        write_whole(SETTINGS_FILE, "# Settings of rolling-stock. The app keeps your comments.\n")
    try:
        settings = validated(Settings, read_document(SETTINGS_FILE), str(SETTINGS_FILE))
        trouble = next(_faults(settings), None)
    except InputError as error:
        return Trouble(SETTINGS_FILE, _SETTINGS, error.message)
    if not trouble:
        _remember(settings)
    return trouble


def _faults(settings: Settings) -> Iterator[Trouble]:
    for path in (path for key in PATH_KEYS[1:] for path in paths_under(settings, key) if not path.exists()):
        yield _missing(path, _ANSWERS if path == settings.mapping else _OTHER)
    try:
        read_mapping(settings.mapping)
    except InputError as error:
        yield Trouble(settings.mapping or MAPPING, _ANSWERS, error.message)
    registry = load_registry(settings.plugins_dirs)
    for failure in registry.failures:
        if (path := Path(failure.source)).suffix.lower() == ".toml" and path.parent in settings.plugins_dirs:
            yield Trouble(path, _OTHER, failure.message)
    for folder in filter(None, map(inside, settings.plugins_dirs)):
        for copy in sorted((LAST_SOUND / folder).glob("*.toml")):
            if not (folder / copy.name).exists() and folder.parts:
                yield _missing(folder / copy.name, _OTHER)
    model_options(registry, settings)


def store_trouble(*, in_full: bool) -> Trouble | None:
    """A quick look only finds a store that is gone."""
    store = load_settings().db
    if not store.exists():
        return _missing(store, _STORE) if backups() else None
    try:
        if in_full:
            with open_store(store, write=False, as_it_is=True):
                pass
    except BrokenStoreError as error:
        return Trouble(store, _STORE, error.message)
    return None


def go_back(trouble: Trouble) -> Text:
    """To the last sound copy of that one file. The rest of the depot stays as it is."""
    if trouble.is_store:
        for backup in backups():
            with suppress(InputError):
                restore(backup.path, lambda _: False, only_store=True)
                return tr(
                    "The store is as it was on {moment}. If you stored any files since, drop them again.",
                    moment=backup.saved_at,
                )
    elif copy := trouble.sound_copy:
        if trouble.path.exists():
            put_aside(trouble.path)
        if copy.is_dir():
            shutil.copytree(copy, trouble.path)
        else:
            write_whole(trouble.path, copy.read_bytes())
        return tr("{file} is as it was when it was last in order.", file=str(trouble.path))
    raise InputError(
        tr("There is no sound copy of {file} here. Choose another way out.", file=str(trouble.path))
    )


def do_without(trouble: Trouble) -> Text:
    path = trouble.path
    for one in filter(Path.exists, (path, path.with_name(f"{path.name}.wal"))):
        put_aside(one)
    forget(path)
    if trouble.is_store:
        with open_store(path, write=True) as store, store.transaction():
            pass
    elif path == SETTINGS_FILE:
        found = {
            ("mapping",): MAPPING.exists() and MAPPING.name,
            ("plugins_dirs",): PLUGINS.is_dir() and [PLUGINS.name],
        }
        edit_file(path, {key: value for key, value in found.items() if value})
    else:
        _unname(path)
    return tr("The program goes on without {file}.", file=str(path))


def forget(path: Path) -> None:
    """For a file that was taken away on purpose."""
    if (place := inside(path)) and (LAST_SOUND / place).is_file():
        (LAST_SOUND / place).unlink()


def _unname(path: Path) -> None:
    settings = validated(Settings, read_document(SETTINGS_FILE), str(SETTINGS_FILE))
    named = {key: paths for key in PATH_KEYS[1:] if path in (paths := paths_under(settings, key))}
    edit_file(
        SETTINGS_FILE,
        {(key,): [one.as_posix() for one in paths if one != path] or None for key, paths in named.items()},
    )


def _missing(path: Path, subject: Text) -> Trouble:
    return Trouble(path, subject, tr("{file} is missing: it was moved, renamed or deleted.", file=str(path)))


def _remember(settings: Settings) -> None:
    for place in filter(None, (inside(one) for one in rules(settings) if one.suffix.lower() == ".toml")):
        if not ((LAST_SOUND / place).exists() and filecmp.cmp(place, LAST_SOUND / place, shallow=False)):
            write_whole(LAST_SOUND / place, place.read_bytes())
