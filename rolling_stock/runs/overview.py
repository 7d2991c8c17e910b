"""What the folder holds: the months that the log covers, its series and depots, and the imports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from duckdb import DuckDBPyConnection

from rolling_stock.analysis.facts.coverage import build_coverage, choose_month
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.codes import fold
from rolling_stock.domain.imports import ImportSummary, Role
from rolling_stock.domain.month import Month, parse_days
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.language.text import Text
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.runs.backups.saving import save_before_upgrade
from rolling_stock.runs.open_depot.settings import load_settings
from rolling_stock.runs.open_depot.store import existing_store
from rolling_stock.store.exporting import SET_ASIDE
from rolling_stock.store.history import list_imports, months_of_files

_COMMONEST = """
    SELECT {0} FROM (SELECT {0} FROM records UNION ALL SELECT {0} FROM register) WHERE {0} <> ''
    GROUP BY ALL ORDER BY count(*) DESC, 1 LIMIT 200"""
_MONTHS_MARKED = 120


@dataclass(frozen=True)
class Months:
    shares: dict[Month, float] = field(default_factory=dict)
    """For each month that has rows or is said to be covered, the share of its days that the log covers."""
    offered: Month | None = None
    """The last whole month, or else the last."""

    @property
    def recent(self) -> list[Month]:
        """The latest first, with or without rows, from the one after the last."""
        months = (max(self.shares).shifted(1 - back) for back in range(_MONTHS_MARKED))
        return [one for one in months if one >= min(self.shares)]


@dataclass(frozen=True)
class Overview:
    months: Months = field(default_factory=Months)
    imports: Sequence[ImportSummary] = ()
    undone: Sequence[ImportSummary] = ()
    file_months: Mapping[tuple[str, Role], tuple[Month, Month]] = field(default_factory=dict)
    series: Mapping[str, Text] = field(default_factory=dict)
    depots: Sequence[str] = ()
    rows_to_mend: int = 0
    has_register: bool = False


def overview() -> Overview:
    settings = load_settings()
    if not settings.db.exists():
        return Overview()
    save_before_upgrade()
    catalog = load_registry(settings.plugins_dirs, needs_models=False).catalog
    with existing_store(None, write=False) as store:
        connection, db = store.connection, Workspace(store.connection)
        depots: dict[str, str] = {}
        for (name,) in db.rows(_COMMONEST.format("depot")):
            depots.setdefault(fold(name), name)
        return Overview(
            months_of(connection, settings.coverage),
            list_imports(connection),
            list_imports(connection, undone=True),
            months_of_files(connection),
            {name: catalog.label(name) for (name,) in db.rows(_COMMONEST.format("series"))},
            list(depots.values()),
            db.rows(f"SELECT count(*) FROM {SET_ASIDE}")[0][0],
            bool(db.rows("FROM register LIMIT 1")),
        )


def months_of(connection: DuckDBPyConnection, stated: StatedCoverage) -> Months:
    starts = connection.execute(
        "SELECT DISTINCT date_trunc('month', start) FROM records ORDER BY 1"
    ).fetchall()
    if not starts:
        return Months()
    vouched = {Month.of(start) for start, _ in map(parse_days, stated.covered) if start >= starts[0][0]}
    last = choose_month(Workspace(connection), None, stated)
    # Stated holes are added here, since `build_coverage` would look for a report's events in them.
    found = build_coverage(
        Workspace(connection), last, StatedCoverage(covered=stated.covered), by_depot=False
    )
    holes = [*found.holes, *map(parse_days, stated.missing), (datetime.now(), datetime.max)]

    def share(month: Month) -> float:
        days = [month.start + timedelta(n, hours=12) for n in range(int(month.hours) // 24)]
        covered = [day for day in days if not any(start <= day < end for start, end in holes)]
        return len(covered) / len(days) if month <= last or month in vouched else 0

    shares = {month: share(month) for month in sorted({Month.of(start) for (start,) in starts} | vouched)}
    return Months(shares, next((one for one in (last, last.shifted(-1)) if shares.get(one) == 1), last))
