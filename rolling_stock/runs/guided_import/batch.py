"""Files handed over together: kept apart while they are looked at, then stored as one import."""

import re
import secrets
import shutil
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import IO

from rolling_stock.domain.imports import Mode
from rolling_stock.intake.text.dates import read_moment
from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import WINDOWS_DEVICE
from rolling_stock.language.text import tr
from rolling_stock.runs.guided_import.answers import Answers
from rolling_stock.runs.open_depot.folder import FILES, INCOMING
from rolling_stock.store.reconcile.open_repairs import TYPED_ENDS, OpenRepair

_NAME_BYTES = 200


@dataclass
class Batch:
    folder: Path
    paths: list[Path] = field(default_factory=list)
    answers: list[Answers] = field(default_factory=list)
    mode: Mode = ""
    ends: Mapping[OpenRepair, datetime] = field(default_factory=dict)

    @property
    def ends_file(self) -> Path:
        return self.folder / TYPED_ENDS

    @property
    def store_copy(self) -> Path:
        return self.folder.with_suffix(".duckdb")

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)
        with suppress(OSError):
            self.store_copy.unlink()

    def keep(self) -> None:
        # The rows are stored by now, and the user still has the originals.
        with suppress(OSError):
            FILES.mkdir(exist_ok=True)
            shutil.move(self.folder, FILES / self.folder.name)
        self.discard()


def receive(files: Iterable[tuple[str, IO[bytes]]]) -> Batch:
    batch = Batch(INCOMING / f"{datetime.now():%Y-%m-%d-%H%M%S}-{secrets.token_hex(3)}")
    try:
        for number, (name, stream) in enumerate(files, 1):
            # The store knows a new edition by its name, so a namesake gets a folder and not another name.
            path = batch.folder / safe_name(name)
            if path.exists():
                path = batch.folder / f"{number}-{secrets.token_hex(3)}" / path.name
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as file:
                shutil.copyfileobj(stream, file)
            batch.paths.append(path)
    except OSError:
        batch.discard()
        raise
    return batch


def safe_name(given: str) -> str:
    """The name without its folders, and without what Windows forbids or reads as a device."""
    name = re.sub(r'[\x00-\x1f\x7f<>:"|?*]', "_", re.split(r"[/\\]", given)[-1])
    name = name.encode(errors="ignore").decode().strip(". ")
    if len(name.encode()) > _NAME_BYTES:
        name = name.encode()[: _NAME_BYTES - 40].decode(errors="ignore") + name[-8:]
    return f"_{name}" if not name or WINDOWS_DEVICE.fullmatch(name) else name


def end_of(repair: OpenRepair, text: str) -> datetime:
    moment = read_moment(text, "day-first", date.today())
    day, seconds = (moment.day, moment.seconds) if moment else (None, None)
    end = datetime.combine(day, time()) + timedelta(seconds=seconds or 0) if day else None
    if not (end and repair.start < end <= datetime.now() + timedelta(1)):
        raise InputError(
            tr(
                '"{text}" is no possible end for a repair that began on {start}. Write it like 31.03.2025 14:30.',
                text=text[:40],
                start=repair.start,
            )
        )
    return end
