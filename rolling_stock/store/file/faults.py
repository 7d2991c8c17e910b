"""What can go wrong with the store's file, in the user's words."""

import re
from pathlib import Path

import duckdb

from rolling_stock.language.doors import for_commands
from rolling_stock.language.errors import DISK_FULL, InputError, UnfinishedError, is_disk_full
from rolling_stock.language.system import system_wording
from rolling_stock.language.text import Text, tr

# DuckDB's own words are always English. It gives no error number, but quotes the system, in the system's language.
_LOCKED = "set lock|conflicting lock|already open|already attached|file handle conflict"
_FULL = "max_temp_directory_size"
_WINDOWS_LOCKED = (32, 33)  # A sharing or a lock violation.
_WINDOWS_FULL = (39, 112, 223, 1295)  # A full disk, in two wordings; too large a file; a quota.
_DAMAGED = "corrupt|checksum|not a valid duckdb|could not read all|could not read enough|serializ|replay"


def refusal(path: Path, error: BaseException) -> InputError | None:
    """None if the error is not about the file or the machine, and so is a fault in the program."""
    if isinstance(error, OSError):
        return InputError(_out_of_space(path)) if is_disk_full(error) else None
    if not isinstance(error, duckdb.Error):
        return None
    message = _explain(path, error, str(error).replace(str(path.absolute()), "").replace(path.name, ""))
    is_broken = message in (damaged(path).message, newer(path).message)
    return (BrokenStoreError if is_broken else InputError)(message) if message else None


def is_lock(error: duckdb.Error) -> bool:
    return bool(re.search(_or_quoted(_LOCKED, system_wording(windows=_WINDOWS_LOCKED)), str(error), re.I))


def _or_quoted(pattern: str, phrases: list[str]) -> str:
    return "|".join([pattern, *map(re.escape, phrases)])


def _explain(path: Path, error: duckdb.Error, detail: str) -> Text | None:
    def says(pattern: str) -> bool:
        return bool(re.search(rf"\b(?:{pattern})", detail, re.I))

    if says(_or_quoted(_FULL, system_wording(posix=DISK_FULL, windows=_WINDOWS_FULL))):
        return _out_of_space(path)
    if isinstance(error, duckdb.OutOfMemoryException):
        return for_commands(
            tr("There is too little memory for this work."),
            tr("Raise memory_limit in rolling-stock.toml."),
            tr("Allow the program more in the settings."),
            "settings",
        )
    if is_lock(error):
        return tr(
            "{file} is locked: another program is using it. Close that one or let it finish, then try again.",
            file=str(path),
        )
    if says("WAL does not match|WAL was created for"):
        return tr(
            "{log} was left by a run that was killed, and does not belong to this {file}, which may have been "
            "restored from a copy since. Nothing was changed. Move {log} to another folder, and try again.",
            log=f"{path}.wal",
            file=str(path),
        )
    if says("version number|newer version"):
        return newer(path).message
    if says(_DAMAGED):
        return damaged(path).message
    if isinstance(error, duckdb.IOException):
        return unusable(path, str(error).partition("\n")[0]).message
    return None


def _out_of_space(path: Path) -> Text:
    return tr(
        "The disk is full. The store {file} holds no half-made import. Free some space, in the temporary "
        "folder too, and try again.",
        file=str(path),
    )


def after_storing(path: Path, refusal: InputError) -> UnfinishedError:
    return UnfinishedError(
        tr(
            "The change is safe in {file}, but the rest was not done. {cause}",
            file=str(path),
            cause=refusal.message,
        )
    )


def migrated(path: Path, backup: Path) -> Text:
    return tr(
        "The store {file} now has this version's format. Its copy in the earlier format is {copy}.",
        file=str(path),
        copy=str(backup),
    )


def missing(path: Path) -> InputError:
    found = tr("There is no store at {file}.", file=str(path))
    return InputError(
        for_commands(found, tr("Give a log to read, or name the store with --db."), fix="files")
    )


def unusable(path: Path, detail: str | None) -> InputError:
    return InputError(
        tr(
            "The store {file} cannot be opened ({detail}). Check its folder and your rights to it.",
            file=str(path),
            detail=detail,
        )
    )


class BrokenStoreError(InputError):
    """Waiting or trying again will not help."""


def foreign(path: Path) -> InputError:
    found = tr("{file} is not a rolling-stock store, and was left untouched.", file=str(path))
    return BrokenStoreError(for_commands(found, tr("Name another file with --db."), fix="trouble"))


def damaged(path: Path) -> InputError:
    found = tr("The store {file} is damaged, and was left untouched.", file=str(path))
    remedy = tr(
        'Restore a backup with "rolling-stock restore", or read your logs into a new store with --db.'
    )
    return BrokenStoreError(for_commands(found, remedy, fix="trouble"))


def newer(path: Path) -> InputError:
    return BrokenStoreError(
        tr(
            "The store {file} was written by a newer version of rolling-stock, and was left untouched. "
            "Upgrade the program to open it.",
            file=str(path),
        )
    )
