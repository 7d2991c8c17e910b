"""Life and repair-time laws by series and component."""

from collections.abc import Sequence
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from rolling_stock.analysis.components import find_parts
from rolling_stock.analysis.lifetimes import build_lives
from rolling_stock.domain.series import Catalog
from rolling_stock.stats.life_fit import LifeFit, fit_lives
from rolling_stock.stats.lives import Lives

LEAST_FAILURES = 5


@dataclass(frozen=True)
class ComponentFit:
    series: str
    component: str | None
    component_key: str | None
    failures: int
    renewed_by: tuple[str, ...]
    exponential: LifeFit
    weibull: LifeFit
    repair_exponential: LifeFit
    repair_weibull: LifeFit


def fit_components(connection: DuckDBPyConnection, catalog: Catalog) -> Sequence[ComponentFit]:
    parts = [part for part in find_parts(connection, catalog) if part.failures >= LEAST_FAILURES]
    if not parts:
        return ()
    build_lives(connection, parts)
    rows = connection.execute("SELECT part, entry, hours, failed FROM lives").df()
    lives = Lives.of(
        rows["entry"] + rows["hours"],
        rows["failed"],
        entry=rows["entry"],
        group=rows["part"],
        groups=len(parts),
    )
    rows = connection.execute("FROM repair_times").df()
    repairs = Lives.of(
        rows["hours"], rows["finished"], count=rows["count"], group=rows["part"], groups=len(parts)
    )
    fits = [fit_lives(sample, law) for sample in (lives, repairs) for law in ("exponential", "weibull")]
    return [
        ComponentFit(part.series, part.component, part.component_key, part.failures, part.renewed_by, *laws)
        for part, *laws in zip(parts, *fits, strict=True)
    ]
