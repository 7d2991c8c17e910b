"""Writing results so that a file is replaced whole or not at all."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from rolling_stock.language.errors import InputError
from rolling_stock.language.file_errors import check_name, put_in_place
from rolling_stock.language.text import tr


def write_whole(path: Path, data: str | bytes | Iterable[str]) -> None:
    check_name(path)
    draft = _draft_of(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with draft.open("xb") as file:
                for piece in [data] if isinstance(data, str | bytes) else data:
                    file.write(piece.encode() if isinstance(piece, str) else piece)
                file.flush()
                os.fsync(file.fileno())
            put_in_place(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from None


def check_destinations(outputs: Iterable[Path], inputs: Iterable[Path]) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace another file in use."""
    taken = {path.resolve() for path in inputs}
    for path in outputs:
        check_name(path)
        if path.resolve() in taken:
            raise InputError(
                tr("{file} is already an input or output of this run. Choose another name.", file=str(path))
            )
        taken.add(path.resolve())
        try:
            _try_writing(path)
        except OSError as error:
            raise cannot_write(path, error) from None


def _try_writing(path: Path) -> None:
    if path.exists():
        # On Windows this fails while Excel holds the file.
        path.open("ab").close()
    folder = next(parent for parent in path.resolve().parents if parent.exists())
    probe = _draft_of(folder / path.name)
    probe.touch()
    probe.unlink()


def _draft_of(path: Path) -> Path:
    return path.parent / f".{path.name}.{secrets.token_hex(4)}.tmp"


def cannot_write(path: Path, error: OSError) -> InputError:
    check_name(path, error)
    return InputError(
        tr(
            "{file} cannot be written ({detail}). Close it in other programs, free some disk space, "
            "or choose another place.",
            file=str(path),
            detail=error.strerror,
        )
    )
