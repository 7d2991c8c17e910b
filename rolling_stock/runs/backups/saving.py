"""Saving the current folder's depot."""

import json
import os
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.intake.files.documents import read_text
from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import put_in_place
from rolling_stock.language.text import tr
from rolling_stock.report.render.files import cannot_write, check_destinations
from rolling_stock.runs.backups.contents import (
    FORMAT,
    MANIFEST,
    PATH_KEYS,
    files_in,
    history,
    inside,
    paths_under,
    rules,
)
from rolling_stock.runs.edit.toml_files import Edits, edited
from rolling_stock.runs.open_depot.folder import BACKUPS, stamped
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.store import open_store
from rolling_stock.store.database import is_outdated

AUTOMATIC_KEPT = 10
_AUTOMATIC = "auto"


@dataclass(frozen=True)
class Backup:
    path: Path
    saved_at: datetime
    size: int

    @property
    def is_automatic(self) -> bool:
        return self.path.name.startswith(_AUTOMATIC)


def backups() -> list[Backup]:
    """The latest first. Earlier releases saved the store alone."""
    patterns = ("depot-*.zip", f"{_AUTOMATIC}-*.zip", "depot-*.duckdb")
    found = []
    for path in (one for pattern in patterns for one in BACKUPS.glob(pattern)):
        with suppress(OSError):
            facts = path.stat()
            found.append(
                Backup(path, _saved_at(path) or datetime.fromtimestamp(facts.st_mtime), facts.st_size)
            )
    return sorted(found, key=lambda one: (one.saved_at, one.path.stem), reverse=True)


def _saved_at(path: Path) -> datetime | None:
    """Copying a folder changes its files' times, but not their names."""
    with suppress(ValueError):
        return datetime.strptime(path.stem.partition("-")[2][:17], "%Y-%m-%d-%H%M%S")
    return None


def save_automatically() -> None:
    save_backup(stamped(BACKUPS, f"{_AUTOMATIC}-{{}}.zip"))
    for old in [one for one in backups() if one.is_automatic][AUTOMATIC_KEPT:]:
        with suppress(OSError):
            old.path.unlink()


def save_before_upgrade() -> None:
    """A store in an earlier format is saved, and then opened, which migrates it."""
    store = load_settings().db
    if is_outdated(store):
        save_automatically()
        with open_store(store, write=False):
            pass


def save_backup(out: Path | None = None) -> Path:
    """The store is read in full first, and is saved in the format that it has."""
    settings, out = load_settings(), out or stamped(BACKUPS, "depot-{}.zip")
    with open_store(settings.db, write=False, memory_limit=settings.memory_limit, as_it_is=True):
        files, text = _gathered(settings)
        check_destinations([out], [SETTINGS_FILE, *files.values()])
        _pack(out, files, text)
    return out


def _gathered(settings: Settings) -> tuple[dict[str, Path], str]:
    """Each file by its name in the archive, and the settings as they read on another computer."""
    files = {place.as_posix(): one for one in (*rules(settings), *history()) if (place := inside(one))}
    moves: Edits = {}
    for key in PATH_KEYS:
        paths, places = paths_under(settings, key), []
        for number, path in enumerate(paths, 1):
            if not path.exists():
                raise InputError(
                    tr(
                        "The settings name {file}, which does not exist, so no backup was saved.",
                        file=str(path),
                    )
                )
            place = inside(path) or Path("brought", f"{key}-{number}", path.resolve().name)
            files |= {(place / one.relative_to(path)).as_posix(): one for one in _own_files(path, place)}
            places.append(place)
        if places != paths:
            names = [one.as_posix() for one in places]
            moves[(key,)] = names if key.endswith("_dirs") else names[0]
    files.pop(SETTINGS_FILE.name, None)
    text = read_text(SETTINGS_FILE) if SETTINGS_FILE.exists() else ""
    return files, edited(text, moves)


def _own_files(path: Path, place: Path) -> Iterator[Path]:
    """Those of a folder inside the depot's are among its rules already."""
    return files_in(path) if path.is_file() or place.parts[:1] == ("brought",) else iter(())


def _pack(out: Path, files: dict[str, Path], settings: str) -> None:
    names = [SETTINGS_FILE.name, *files]
    manifest = {"format": FORMAT, "saved_at": f"{datetime.now():%Y-%m-%d %H:%M:%S}", "files": names}
    draft = out.with_name(f".{out.name}.{secrets.token_hex(4)}.tmp")
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as file:
            with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1, strict_timestamps=False) as archive:
                archive.writestr(MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1))
                archive.writestr(SETTINGS_FILE.name, settings)
                for name, path in files.items():
                    archive.write(path, name)
            file.flush()
            os.fsync(file.fileno())
        put_in_place(draft, out)
    except OSError as error:
        raise cannot_write(out, error) from None
    finally:
        draft.unlink(missing_ok=True)
