"""Changing many of a depot's files as one step.

The new files are made ready in a hidden folder. Writing the plan there decides the change, and whoever opens the depot
next carries out what a killed run left undone. So the depot is always the old one or the new.
"""

import json
import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rolling_stock.language.errors import InputError, UnfinishedError
from rolling_stock.language.file_errors import put_in_place
from rolling_stock.language.text import tr
from rolling_stock.report.render.files import write_whole
from rolling_stock.runs.open_depot.folder import BACKUPS, LAST_SOUND, stamped

_WORK = Path(".restoring")
_NEW, _PLAN = _WORK / "new", _WORK / "plan.json"


@contextmanager
def staging() -> Iterator[Path]:
    """An empty folder for the new files, under the names that they are to have."""
    finish_swap()
    shutil.rmtree(_WORK, ignore_errors=True)
    _NEW.mkdir(parents=True)
    try:
        yield _NEW
    finally:
        if not _PLAN.exists():
            shutil.rmtree(_WORK, ignore_errors=True)


def swap(going: Iterable[Path]) -> Path | None:
    """Gives the folder that then holds the `going` files and any that were in the way."""
    coming = [one.relative_to(_NEW) for one in sorted(_NEW.rglob("*"))]
    here = Path.cwd().resolve()
    for one in (*coming, BACKUPS):
        if not one.parent.resolve().is_relative_to(here) or (
            one.is_dir() and not one.resolve().is_relative_to(here)
        ):
            raise InputError(
                tr("{file} leads outside the depot's folder. Restore into a new folder.", file=str(one))
            )
    in_the_way = (one for one in coming if not (one.is_dir() and (_NEW / one).is_dir()))
    old = [
        one
        for one in dict.fromkeys([*going, *in_the_way])
        if os.path.lexists(one) and one.parent.resolve().is_relative_to(here)
    ]
    aside = stamped(BACKUPS, "kept-aside-{}")
    write_whole(_PLAN, json.dumps({"aside": aside.as_posix(), "old": [one.as_posix() for one in old]}))
    finish_swap()
    return aside if old else None


def finish_swap() -> None:
    """Each step can be taken twice."""
    if not _PLAN.exists():
        return
    try:
        plan = json.loads(_PLAN.read_bytes())
        for name in plan["old"]:
            kept = Path(plan["aside"], name)
            if os.path.lexists(name) and not os.path.lexists(kept):
                kept.parent.mkdir(parents=True, exist_ok=True)
                put_in_place(Path(name), kept)
        for new in sorted(_NEW.rglob("*")):
            if new.is_dir():
                new.relative_to(_NEW).mkdir(exist_ok=True)
            else:
                put_in_place(new, new.relative_to(_NEW))
        shutil.rmtree(LAST_SOUND, ignore_errors=True)
        _PLAN.unlink()
    except OSError as error:
        raise UnfinishedError(
            tr(
                "The restoring stopped at {file} ({detail}). Nothing is lost. Close the programs that have the depot's "
                "files open, and it will go on when the depot is next opened.",
                file=str(error.filename),
                detail=error.strerror,
            )
        ) from None
    shutil.rmtree(_WORK, ignore_errors=True)
