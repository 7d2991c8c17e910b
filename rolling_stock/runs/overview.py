"""What the folder holds: the months that the log covers, the imports, and the reports written."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

from duckdb import DuckDBPyConnection

from rolling_stock.analysis.facts.coverage import build_coverage, choose_month
from rolling_stock.analysis.facts.workspace import Workspace
from rolling_stock.domain.imports import ImportSummary
from rolling_stock.domain.month import Month, parse_days
from rolling_stock.domain.settings import StatedCoverage
from rolling_stock.runs.imports import existing_store
from rolling_stock.runs.open_depot.folder import REPORTS
from rolling_stock.runs.open_depot.settings import load_settings


@dataclass(frozen=True)
class Months:
    shares: dict[Month, float] = field(default_factory=dict)
    """For each month in which a row starts, the share of its days that the log covers."""
    offered: Month | None = None
    """The last whole month, or else the last."""


@dataclass(frozen=True)
class Overview:
    months: Months = field(default_factory=Months)
    imports: Sequence[ImportSummary] = ()
    series: Sequence[str] = ()


def overview() -> Overview:
    settings = load_settings()
    if not settings.db.exists():
        return Overview()
    with existing_store(None, write=False) as store:
        commonest = "SELECT series FROM records WHERE series <> '' GROUP BY series ORDER BY count(*) DESC, 1"
        series = [name for (name,) in store.connection.execute(commonest).fetchall()]
        return Overview(months_of(store.connection, settings.coverage), store.imports(), series)


def months_of(connection: DuckDBPyConnection, stated: StatedCoverage) -> Months:
    starts = connection.execute(
        "SELECT DISTINCT date_trunc('month', start) FROM records ORDER BY 1"
    ).fetchall()
    if not starts:
        return Months()
    last = choose_month(Workspace(connection), None, stated)
    # Stated holes are added here, since `build_coverage` would look for a report's events in them.
    found = build_coverage(
        Workspace(connection), last, StatedCoverage(covered=stated.covered), by_depot=False
    )
    holes = [*found.holes, *map(parse_days, stated.missing), (datetime.now(), datetime.max)]

    def share(month: Month) -> float:
        days = [month.start + timedelta(n, hours=12) for n in range(int(month.hours) // 24)]
        covered = [day for day in days if not any(start <= day < end for start, end in holes)]
        return len(covered) / len(days) if month <= last else 0

    shares = {month: share(month) for month in (Month.of(start) for (start,) in starts)}
    return Months(shares, next((one for one in (last, last.shifted(-1)) if shares.get(one) == 1), last))


def report_file(month: Month, suffix: str) -> Path:
    return REPORTS / f"report-{month}.{suffix}"


def past_reports() -> list[tuple[Month, datetime]]:
    """The latest month first, each with the time of its writing."""
    pages = (
        *REPORTS.glob("report-[12][0-9][0-9][0-9]-0[1-9].html"),
        *REPORTS.glob("report-[12][0-9][0-9][0-9]-1[0-2].html"),
    )
    return sorted(
        ((Month.parse(page.stem[-7:]), datetime.fromtimestamp(page.stat().st_mtime)) for page in pages),
        reverse=True,
    )
