"""Putting a backup in the place of the current folder's depot."""

import filecmp
import shutil
from collections.abc import Callable, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from rolling_stock.domain.settings import Settings
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Text, first_few, tr
from rolling_stock.report.render.files import cannot_write
from rolling_stock.runs.backups.contents import inside, is_history, paths_under, rules
from rolling_stock.runs.backups.unpacking import check_store, is_bare_store, unpack
from rolling_stock.runs.open_depot.folder import REPORTS
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.swapping import staging, swap
from rolling_stock.store import open_store
from rolling_stock.store.file.faults import BrokenStoreError

_CODE = {".py", ".pyc", ".pyd", ".pyw", ".pyo", ".so", ".pth", ".dll", ".exe", ".bat", ".cmd"}


class CodeNotAllowedError(InputError):
    """The backup holds code, and the user has not agreed to it."""


def restore(
    backup: Path,
    agrees: Callable[[Text], bool],
    *,
    only_store: bool = False,
    before: Callable[[], None] = lambda: None,
) -> Path | None:
    """Gives the folder in which what was there is kept, if anything was.

    Reports and read files that the backup lacks stay where they are: a signed report never leaves its place.
    `before` is called once the backup is found sound, while the old depot is still whole.
    """
    is_bare, present = is_bare_store(backup), _present_settings()
    _check_not_in_use(present.db)
    try:
        with staging() as folder:
            going = [present.db, present.db.with_name(f"{present.db.name}.wal")]
            if is_bare or only_store:
                _stage_store(backup, folder, present, is_bare=is_bare)
            else:
                _stage_depot(backup, folder, agrees)
                going += rules(present)
            before()
            return swap([place for one in going if (place := inside(one))])
    except OSError as error:
        raise cannot_write(Path.cwd(), error) from None


def restored(backup: Path, aside: Path | None) -> Text:
    if aside is None:
        return tr("{file} is restored.", file=backup.name)
    return tr(
        "{file} is restored. What was here before is kept in {folder}.", file=backup.name, folder=str(aside)
    )


def _stage_depot(backup: Path, folder: Path, agrees: Callable[[Text], bool]) -> None:
    settings = unpack(backup, folder)
    for path in (*settings.plugins_dirs, *settings.templates_dirs):
        (folder / path).mkdir(parents=True, exist_ok=True)
    names = [one.relative_to(folder) for one in sorted(folder.rglob("*")) if one.is_file()]
    known = {one for one in names if one.is_file() and filecmp.cmp(one, folder / one, shallow=False)}
    if code := [one.as_posix() for one in names if one not in known and _runs(one, settings)]:
        warning = tr(
            "{file} holds code, which would run on this computer with your rights: {names}. Restore it only if you "
            "trust whoever made it.",
            file=backup.name,
            names=first_few(code, 10),
        )
        if not agrees(warning):
            raise CodeNotAllowedError(tr("The code was not accepted, so nothing was restored."))
    for name in filter(is_history, known):
        (folder / name).unlink()
    _keep_both_editions(folder)


def _keep_both_editions(folder: Path) -> None:
    """A report whose name another one here has becomes that month's next edition."""
    for page in sorted((folder / REPORTS).glob("report-????-??*.html")):
        stem = page.name[:14]
        here = [*REPORTS.glob(f"{stem}*.html")]
        is_here = any(filecmp.cmp(page, one, shallow=False) for one in here)
        if is_here or (REPORTS / page.name).exists():
            taken = {one.stem for one in (*here, *page.parent.iterdir())}
            free = next(name for number in count(2) if (name := f"{stem}-{number}") not in taken)
            for one in filter(Path.exists, map(page.with_suffix, (".html", ".xlsx", ".json"))):
                if is_here:
                    one.unlink()
                else:
                    one.rename(one.with_stem(free))


def _runs(name: Path, settings: Settings) -> bool:
    """A template can do whatever a plugin can. Windows ignores case."""
    folded = Path(name.as_posix().casefold())
    folders: Sequence[Path] = [
        Path(one.as_posix().casefold()) for one in paths_under(settings, "templates_dirs")
    ]
    return folded.suffix in _CODE or any(map(folded.is_relative_to, folders))


def _stage_store(backup: Path, folder: Path, present: Settings, *, is_bare: bool) -> None:
    if not (place := inside(present.db)):
        raise InputError(
            tr(
                "The store {file} lies outside the depot's folder. Restore into a new folder.",
                file=str(present.db),
            )
        )
    whole = folder.with_name("whole")
    whole.mkdir()
    store = whole / "store" if is_bare else whole / unpack(backup, whole).db
    if is_bare:
        shutil.copyfile(backup, store)
        check_store(backup, store)
    (folder / place).parent.mkdir(parents=True, exist_ok=True)
    store.rename(folder / place)


def _present_settings() -> Settings:
    with suppress(InputError):
        return load_settings()
    return Settings()


def _check_not_in_use(store: Path) -> None:
    """A broken store is what a backup is for, and so is one that a newer version wrote."""
    with suppress(BrokenStoreError):
        if store.exists():
            with open_store(store, write=False, as_it_is=True):
                pass
