"""The editions of the monthly reports. One that is written is never changed, since it may have been signed."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from datetime import datetime
from functools import lru_cache
from itertools import count
from pathlib import Path

from rolling_stock.analysis.facts.books import Scope
from rolling_stock.domain.month import Month, parse_days
from rolling_stock.domain.settings import Settings
from rolling_stock.intake.staging.stage import Progress
from rolling_stock.language.file_errors import put_in_place
from rolling_stock.language.text import Text, tr
from rolling_stock.orchestrator import Request, run_month
from rolling_stock.report.render.files import write_whole
from rolling_stock.report.sections.methods import versions
from rolling_stock.report.sections.revision import Revision
from rolling_stock.runs.backups.contents import files_in
from rolling_stock.runs.open_depot.folder import REPORTS
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.store import existing_store
from rolling_stock.store.digests import digest_of_month

_NAME = re.compile(r"report-(([12]\d{3}-(?:0[1-9]|1[0-2]))(?:-(\d+))?)")


@dataclass(frozen=True)
class Basis:
    """Digests of what a month's figures rest on."""

    log: str
    settings: str

    def change_since(self, earlier: "Basis | None") -> Text:
        if earlier is None:
            return tr("An earlier version wrote it, and kept no note of what it rested on.")
        if self.log != earlier.log:
            both = tr("The log and the settings have changed since.")
            return both if self.settings != earlier.settings else tr("The log has changed since.")
        return tr("The settings or a series have changed since.") if self != earlier else ""


@dataclass(frozen=True)
class Edition:
    name: str
    """Its month, with a number from the month's second file on."""
    month: Month
    written_at: datetime
    scope: Scope = field(default_factory=Scope)
    number: int = 1
    basis: Basis | None = None
    figures: Mapping[str, float | None] = field(default_factory=dict)
    occasion: str = ""
    """A digest of all else that shows in it: the language, the imports, the program."""

    def file(self, suffix: str) -> Path:
        return REPORTS / f"report-{self.name}.{suffix}"


def editions() -> list[Edition]:
    """The latest month first, and its latest edition first."""
    named = ((page, match) for page in REPORTS.glob("report-*.html") if (match := _NAME.fullmatch(page.stem)))
    ordered = sorted(named, key=lambda one: (one[1][2], int(one[1][3] or 1)), reverse=True)
    return [_edition(page, match[1], Month.parse(match[2])) for page, match in ordered]


def _edition(page: Path, name: str, month: Month) -> Edition:
    with suppress(OSError, ValueError, KeyError, TypeError):
        kept = json.loads(page.with_suffix(".json").read_bytes())
        scope = Scope(tuple(kept["depots"]), tuple(kept["series"]))
        written_at, basis = datetime.fromisoformat(kept["written_at"]), Basis(**kept["basis"])
        return Edition(
            name, month, written_at, scope, kept["number"], basis, kept["figures"], kept["occasion"]
        )
    return Edition(name, month, datetime.fromtimestamp(page.stat().st_mtime))


def stale_editions(kept: Sequence[Edition]) -> dict[str, Text]:
    """By name, why each would now come out otherwise. Only the latest of a month and scope is judged."""
    settings = load_settings()
    latest = {(one.month, one.scope): one for one in reversed(kept)}
    causes = {one.name: basis_of(one.month, settings).change_since(one.basis) for one in latest.values()}
    return {name: cause for name, cause in causes.items() if cause}


def basis_of(month: Month, settings: Settings) -> Basis:
    stated = settings.model_dump(include={"depot_name", "currency", "norms", "models"}, exclude_defaults=True)
    if taken := [one.model_dump() for one in settings.measures if one.date < month.end.date()]:
        stated["measures"] = taken
    days = [[one for one in periods if parse_days(one)[0] < month.end] for _, periods in settings.coverage]
    folders = (*settings.plugins_dirs, *settings.templates_dirs)
    files = [one for folder in folders for one in files_in(folder) if one.suffix in (".toml", ".py", ".html")]
    texts = sorted(hashlib.sha256(one.read_bytes()).hexdigest() for one in files if one.parent.parts)
    facts = settings.db.stat() if settings.db.exists() else None
    log = _log_digest(month, (str(settings.db.resolve()), facts.st_ino, facts.st_mtime_ns)) if facts else ""
    return Basis(log, _digest([stated, days, texts]))


@lru_cache(maxsize=1024)
def _log_digest(month: Month, state_of_the_store: object) -> str:
    with existing_store(None, write=False) as store:
        return digest_of_month(store.connection, month)


def _digest(values: object) -> str:
    return hashlib.sha256(json.dumps(values, sort_keys=True, default=str).encode()).hexdigest()


def write_edition(
    month: Month, scope: Scope, language: str, progress: Progress
) -> tuple[Edition, Sequence[Text]]:
    """Also gives what failed without stopping it. Where nothing at all has happened, the last edition serves."""
    settings = load_settings(language=language)
    with existing_store(None, write=False) as store:
        occasion = _digest([language, [one.number for one in store.imports()], versions()])
    basis = basis_of(month, settings)
    last = next((one for one in editions() if (one.month, one.scope) == (month, scope)), None)
    if last and (last.basis, last.occasion) == (basis, occasion) and last.file("xlsx").exists():
        return last, ()
    number = last.number + 1 if last else 1
    cause = basis.change_since(last.basis) if last and last.basis else ""
    revision = Revision(number, last.written_at, last.figures, cause) if last else None
    names = (f"{month}" + f"-{n}" * (n > 1) for n in count(1))
    taken = [one.name for one in editions() if one.month == month]
    name = next(one for n, one in enumerate(names, 1) if n > len(taken) and one not in taken)
    new = Edition(name, month, datetime.now().replace(microsecond=0), scope, number, basis, occasion=occasion)
    # The page makes it an edition, so it comes last.
    draft = REPORTS / ".unfinished.html"
    run = run_month(
        Request(month=month, scope=scope, out=draft, xlsx=new.file("xlsx"), revision=revision),
        settings,
        progress,
    )
    kept = {
        "written_at": str(new.written_at),
        "number": number,
        "basis": asdict(basis),
        "figures": run.figures,
    }
    write_whole(
        new.file("json"), json.dumps({**kept, **asdict(scope), "occasion": "" if run.faults else occasion})
    )
    put_in_place(draft, new.file("html"))
    return new, run.faults
