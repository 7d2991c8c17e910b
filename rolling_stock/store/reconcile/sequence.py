"""Which files stand, and in what order."""

import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields
from datetime import datetime

from duckdb import DuckDBPyConnection

from rolling_stock.domain.imports import Mode, Role
from rolling_stock.store.file.schema import MIGRATIONS

FILES_IN_FORCE = "(FROM files WHERE import_number IN (SELECT number FROM imports WHERE NOT undone))"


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
    older_than: int | None
    """The file of which it is an older copy."""

    @property
    def is_outdated(self) -> bool:
        """An earlier release read it, so it may now say more."""
        return self.read_in_format < len(MIGRATIONS)

    def is_namesake(self, other: "StoredFile") -> bool:
        return self.role == other.role and _book(self.name) == _book(other.name)


def standing_files(connection: DuckDBPyConnection) -> list[StoredFile]:
    columns = ", ".join(field.name for field in fields(StoredFile))
    rows = connection.execute(f"SELECT {columns} FROM {FILES_IN_FORCE} ORDER BY arrival").fetchall()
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
        order.insert(_new_place(file, order, digests) if index is None else index, file)
    return order


def _new_place(file: StoredFile, order: Sequence[StoredFile], digests: Mapping[int | None, str]) -> int:
    """Another file is found by its bytes, since it may have been read again."""
    if not (file.older_than or file.precedes):
        return len(order)
    places = {one.sha256: index for index, one in reversed(list(enumerate(order)))}
    if (newer := places.get(digests.get(file.older_than, ""))) is not None:
        return newer
    later = places.get(digests.get(file.precedes, ""))
    if later is None:
        return len(order)
    return max([later, *(index + 1 for index, one in enumerate(order) if one.is_namesake(file))])


def _book(name: str) -> str:
    # Windows ignores case, and macOS spells "й" as two characters.
    return unicodedata.normalize("NFC", name).casefold()


def among(column: str, files: Iterable[StoredFile]) -> str:
    """SQL for whether the column names one of the files. NULL names none, and gives NULL."""
    return f"({column} IN ({', '.join(str(one.file_id) for one in files) or '0'}))"
