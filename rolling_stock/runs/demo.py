"""A simulated depot, taken through the same path as a real one."""

from pathlib import Path
from tempfile import TemporaryDirectory

from rolling_stock.domain.settings import Settings
from rolling_stock.language.catalogues import load_language
from rolling_stock.language.text import tr
from rolling_stock.orchestrator import Request, Run, run_month
from rolling_stock.plugin_api.registry import load_registry
from rolling_stock.report.render.painter import Painter, paint_here
from rolling_stock.simulation.story import depot_with_a_story


def run_demo(out: Path, language: str, painter: Painter = paint_here) -> Run:
    """The user's own settings and database play no part."""
    tongue = load_language(language)
    currency = tongue.say(tr("UAH"))
    depot, measure = depot_with_a_story(out / "simulated", load_registry().catalog, tongue)
    with TemporaryDirectory() as scratch:
        request = Request(
            list(filter(None, [depot.log, depot.mileage])),
            depot.fleet,
            out=out / "report.html",
            json=out / "report.json",
            xlsx=out / "report.xlsx",
        )
        return run_month(
            request,
            Settings(
                language=language, currency=currency, measures=(measure,), db=Path(scratch) / "demo.duckdb"
            ),
            painter=painter,
        )
