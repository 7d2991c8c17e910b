"""The files that a name on the command line stands for: itself, or those of a folder or a ZIP."""

import errno
import re
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from lzma import LZMAError
from pathlib import Path, PurePosixPath
from struct import pack, unpack_from
from tempfile import TemporaryDirectory
from zipfile import BadZipFile, ZipFile, ZipInfo, is_zipfile

from rolling_stock.intake.files.readers import Reader
from rolling_stock.intake.staging import limits
from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import opening
from rolling_stock.language.text import tr

_SUFFIXES = frozenset(".csv .tsv .txt .xlsx .xlsm .xlsb .xls .ods .parquet .html .htm .docx .dbf".split())  # noqa: SIM905
_WORKBOOK_PARTS = ("[Content_Types].xml", "mimetype", "content.xml", "xl/")
_MOST_MEMBERS = 10_000
# Text packs some twenty times. Far more than that is no log.
_MOST_EXPANSION = 200
_UTF8_NAME, _ENCRYPTED, _UNICODE_PATH = 0x800, 0x1, 0x7075


@dataclass(frozen=True)
class Member:
    path: Path
    name: str


def is_lock_file(path: Path) -> bool:
    """What Excel and LibreOffice keep beside an open workbook, and macOS beside any file."""
    return path.name.startswith(("~$", ".~lock.", "._"))


def is_bundle(path: Path, readers: Sequence[Reader] = ()) -> bool:
    with opening(path):
        if path.is_dir():
            return True
        if path.suffix.lower() in _plugin_suffixes(readers):
            return False
        with path.open("rb") as file:
            if file.read(2) != b"PK" or not is_zipfile(file):
                return False
    with _unpacking(path.name), ZipFile(path) as archive:
        return not any(name.startswith(_WORKBOOK_PARTS) for name in archive.namelist())


@contextmanager
def members(bundle: Member, readers: Sequence[Reader]) -> Iterator[list[Member]]:
    """Its readable files, the one saved first coming first. A ZIP's are unpacked for as long as this lasts."""
    suffixes = _SUFFIXES | _plugin_suffixes(readers)
    if bundle.path.is_dir():
        with opening(bundle.path):
            found = [
                path for path in bundle.path.iterdir() if _is_wanted(path.name, suffixes) and path.is_file()
            ]
            found.sort(key=lambda path: (int(path.stat().st_mtime), _natural_order(path.name)))
        yield [named(path) for path in found]
        return
    with TemporaryDirectory(prefix="rolling-stock-", ignore_cleanup_errors=True) as scratch:
        with _unpacking(bundle.name):
            unpacked = _unpack(bundle, suffixes, Path(scratch))
        yield unpacked


def named(path: Path) -> Member:
    return Member(path, path.name.encode(errors="replace").decode())


def _unpack(bundle: Member, suffixes: frozenset[str], scratch: Path) -> list[Member]:
    with ZipFile(bundle.path) as archive:
        parts = [
            one for one in archive.infolist() if not one.is_dir() and _is_wanted(_name_of(one), suffixes)
        ]
        _check_parts(bundle, parts)
        parts.sort(key=lambda one: (one.date_time, _natural_order(_name_of(one))))
        # A member's own path is never used, so it cannot lead outside the scratch folder.
        found = [
            Member(scratch / f"{number}{PurePosixPath(_name_of(part)).suffix}", _name_of(part))
            for number, part in enumerate(parts)
        ]
        for part, member in zip(parts, found, strict=True):
            with archive.open(part) as source, member.path.open("wb") as target:
                while block := source.read(limits.MEGABYTE):
                    target.write(block)
    return found


def _check_parts(bundle: Member, parts: Sequence[ZipInfo]) -> None:
    if any(part.flag_bits & _ENCRYPTED for part in parts):
        raise InputError(tr("{file} is protected by a password. Save a copy without one.", file=bundle.name))
    room = max(limits.WORKBOOK_BYTES, _MOST_EXPANSION * bundle.path.stat().st_size)
    limits.check_size(bundle.name, sum(part.file_size for part in parts), min(room, limits.FILE_BYTES))
    if len(parts) > _MOST_MEMBERS:
        raise InputError(
            tr("{file} holds more than {limit:,d} files. Split it.", file=bundle.name, limit=_MOST_MEMBERS)
        )


@contextmanager
def _unpacking(name: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (BadZipFile, zlib.error, LZMAError, EOFError, NotImplementedError, ValueError, OSError) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise InputError(
            tr(
                "{file} cannot be unpacked ({detail}). Unpack it yourself, and name the folder.",
                file=name,
                detail=str(error)[:100],
            )
        ) from None


def _name_of(part: ZipInfo) -> str:
    # Python applies a ZIP's Unicode path only since 3.12, so `filename` differs between versions.
    raw = part.orig_filename.encode("utf-8" if part.flag_bits & _UTF8_NAME else "cp437", "replace")
    if (name := _unicode_path(part.extra, raw)) is None:
        # Windows' own ZIP writes names in the DOS code page, and macOS in UTF-8 without saying so.
        try:
            name = raw.decode()
        except UnicodeDecodeError:
            name = raw.decode("cp866")
    return re.split(r"[/\\]", name.partition("\0")[0])[-1]


def _unicode_path(extra: bytes, raw_name: bytes) -> str | None:
    """WinRAR keeps the true name in an extra field, which holds until the plain name is changed."""
    while len(extra) >= 4:
        kind, size = unpack_from("<HH", extra)
        data, extra = extra[4 : 4 + size], extra[4 + size :]
        if kind == _UNICODE_PATH and data[:5] == pack("<BI", 1, zlib.crc32(raw_name)):
            return data[5:].decode(errors="replace") or None
    return None


def _is_wanted(name: str, suffixes: frozenset[str]) -> bool:
    return PurePosixPath(name).suffix.lower() in suffixes and not name.startswith((".", "~$"))


def _plugin_suffixes(readers: Sequence[Reader]) -> frozenset[str]:
    return frozenset(suffix.lower() for reader in readers for suffix in reader.suffixes)


def _natural_order(name: str) -> str:
    """Month 2 comes before month 10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name.casefold())
