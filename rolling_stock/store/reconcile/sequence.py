"""Which files stand, and in what order."""

import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from datetime import datetime

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import Mode, Role
from rolling_stock.store.file.schema import MIGRATIONS


@dataclass(frozen=True)
class StoredFile:
    """One reading of a file."""

    file_id: int
    import_number: int
    name: str
    role: Role
    sha256: str
    mapping: str
    catalog: str
    mode: Mode
    keeps_place: bool
    """Whether it takes the place of an earlier reading of the same bytes, rather than going last."""
    precedes: int | None
    """A file of its folder that was read before it, but has later dates."""
    last_start: datetime | None
    position: int | None
    """Where it stood when the records were last derived."""
    frozen: bool
    builds_on: Sequence[int]
    read_in_format: int

    @property
    def is_outdated(self) -> bool:
        """An earlier release read it, so it may now say more."""
        return self.read_in_format < len(MIGRATIONS)

    def is_namesake(self, other: "StoredFile") -> bool:
        return self.role == other.role and _book(self.name) == _book(other.name)


def standing_files(connection: DuckDBPyConnection) -> list[StoredFile]:
    columns = ", ".join(field.name for field in fields(StoredFile))
    rows = connection.execute(f"SELECT {columns} FROM files ORDER BY arrival").fetchall()
    order: list[StoredFile] = []
    digests = {row[0]: row[4] for row in rows}
    for file in (StoredFile(*row) for row in rows):
        same = (
            []
            if file.frozen
            else [one for one in order if (one.sha256, one.role) == (file.sha256, file.role)]
        )
        index = order.index(same[0]) if same and file.keeps_place else None
        order = [one for one in order if one not in same] if same else order
        order.insert(_new_place(file, order, digests.get(file.precedes)) if index is None else index, file)
    return order


def _new_place(file: StoredFile, order: Sequence[StoredFile], later_digest: str | None) -> int:
    later = next((index for index, one in enumerate(order) if one.sha256 == later_digest), None)
    if later is None:
        return len(order)
    return max([later, *(index + 1 for index, one in enumerate(order) if one.is_namesake(file))])


def _book(name: str) -> str:
    # Windows ignores case, and macOS spells "й" as two characters.
    return unicodedata.normalize("NFC", name).casefold()


def among(column: str, files: Iterable[StoredFile]) -> str:
    """SQL for whether the column names one of the files. NULL names none, and gives NULL."""
    return f"({column} IN ({', '.join(str(one.file_id) for one in files) or '0'}))"
