"""A backup, checked and unpacked into a folder of its own. Nothing in it is trusted."""

import json
import os
import shutil
import stat
import unicodedata
import zlib
from pathlib import Path
from zipfile import BadZipFile, ZipFile, ZipInfo

from rolling_stock.domain.settings import SETTINGS_FILE, Settings
from rolling_stock.domain.validation import validated
from rolling_stock.intake.files.documents import read_document
from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import WINDOWS_DEVICE, opening
from rolling_stock.language.text import Text, tr
from rolling_stock.runs.backups.contents import FORMAT, MANIFEST, PATH_KEYS, paths_under
from rolling_stock.runs.open_depot.folder import BACKUPS
from rolling_stock.store import open_store
from rolling_stock.store.file.faults import BrokenStoreError, newer

MOST_FILES, MOST_GIGABYTES = 100_000, 20
_MOST_TEXT_BYTES = 20_000_000
_UNREADABLE = (
    BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
    KeyError,
    TypeError,
)


def is_bare_store(backup: Path) -> bool:
    with opening(backup), backup.open("rb") as file:
        return file.read(12)[8:] == b"DUCK"


def unpack(backup: Path, folder: Path) -> Settings:
    """Gives the settings that it holds. Their paths all lie inside `folder`."""
    try:
        with ZipFile(backup) as archive:
            for member in _members(backup, archive, shutil.disk_usage(folder).free):
                _extract(archive, member, folder / member.filename)
    except InputError:
        raise
    except (*_UNREADABLE, NotADirectoryError, FileExistsError, IsADirectoryError):
        raise _refusal(backup, tr("it is no backup of this program, or it is damaged")) from None
    settings = validated(Settings, read_document(folder / SETTINGS_FILE), f"{backup.name}, {SETTINGS_FILE}")
    for path in (path for key in PATH_KEYS for path in paths_under(settings, key)):
        if path.parts and not _is_safe(path.as_posix()):
            raise _refusal(
                backup, tr("it names a place outside the depot's folder: {name}", name=str(path)[:80])
            )
    check_store(backup, folder / settings.db)
    return settings


def check_store(backup: Path, store: Path) -> None:
    try:
        if store.is_file():
            with open_store(store, write=False, as_it_is=True):
                return
    except BrokenStoreError as error:
        if error.message == newer(store).message:
            raise _refusal(backup, tr("a newer version of the program saved it")) from None
    raise _refusal(backup, tr("the store in it is damaged"))


def _members(backup: Path, archive: ZipFile, free_bytes: int) -> list[ZipInfo]:
    members = [one for one in archive.infolist() if not one.is_dir() and one.filename != MANIFEST]
    size = sum(one.file_size for one in members)
    if (
        len(members) > MOST_FILES
        or size > MOST_GIGABYTES * 2**30
        or any(archive.getinfo(name).file_size > _MOST_TEXT_BYTES for name in (MANIFEST, SETTINGS_FILE.name))
    ):
        limits = tr(
            "it is over the limits of {files:,d} files and {size} GB", files=MOST_FILES, size=MOST_GIGABYTES
        )
        raise _refusal(backup, limits)
    manifest = json.loads(archive.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise _refusal(backup, tr("a newer version of the program saved it"))
    for one in members:
        if not _is_safe(one.filename) or stat.S_ISLNK(one.external_attr >> 16):
            raise _refusal(
                backup, tr("it names a place outside the depot's folder: {name}", name=one.filename[:80])
            )
    names = [unicodedata.normalize("NFC", one.filename) for one in members]
    if lacking := {unicodedata.normalize("NFC", one) for one in manifest["files"]}.difference(names):
        raise _refusal(backup, tr("it lacks {name}", name=min(lacking)[:80]))
    if size > free_bytes:
        raise InputError(tr("The disk is full. Free some space, in the temporary folder too, and try again."))
    return members


def _is_safe(name: str) -> bool:
    """On any system: no root, drive, stream, device or step up, and none of the program's own working places."""
    parts = name.split("/")
    are_plain = all(
        part and part[0] != "." and part[-1] not in ". " and not WINDOWS_DEVICE.fullmatch(part)
        for part in parts
    )
    return are_plain and not set(name) & set("\\:\0") and parts[0].casefold() != BACKUPS.name


def _extract(archive: ZipFile, member: ZipInfo, target: Path) -> None:
    """zipfile stops at the stated size, and checks the checksum."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with archive.open(member) as source, target.open("xb") as file:
        shutil.copyfileobj(source, file)
        file.flush()
        os.fsync(file.fileno())


def _refusal(backup: Path, cause: Text) -> InputError:
    return InputError(
        tr(
            "{file} cannot be restored: {cause}. Nothing was changed. Choose another backup.",
            file=backup.name,
            cause=cause,
        )
    )
