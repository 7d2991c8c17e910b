"""A model written for release 6af0d6a. Never edit it to make a test pass."""

from dataclasses import dataclass

from rolling_stock.plugin_api import (
    Calendar,
    CalendarEntry,
    Figure,
    Finding,
    Heading,
    Model,
    Outcome,
    first_few,
    hookimpl,
)

TABLES = ("holes", "last_repairs")
GROUPINGS = ("cause", "responsible")


@dataclass(frozen=True)
class Result:
    columns: dict
    months: float
    bays: int
    series_compared: list
    by_practice: list


class TableSurvey(Model):
    name = "table-survey"
    title = "Survey of tables"
    appendix = True

    def calculate(self, params, catalog):
        return Outcome(Result({}, 0, 0, [], []), [Finding("Nothing to survey.")])

    def estimate(self, analysis, options):
        raise AssertionError("the report calls estimate_among")

    def estimate_among(self, analysis, options, peers):
        frames = {f"table {name}": analysis.query(f"FROM {name}") for name in TABLES}
        frames |= {f"indicators {by}": analysis.indicators(by, months=12) for by in GROUPINGS}
        frames |= {f"monthly_indicators {by}": analysis.monthly_indicators(by, 2) for by in GROUPINGS}
        frames["failures_after_repairs"] = analysis.failures_after_repairs()
        coverage = analysis.coverage
        assert coverage.dating == "minute" and not coverage.holes and coverage.share(analysis.month) == 1
        result = Result(
            {name: list(frame) for name, frame in frames.items()},
            coverage.months(analysis.since(12), analysis.month),
            peers.options("maintenance-plan")["bays"],
            list(peers.result("ktu-schedule")["by_series"]),
            list(analysis.practice),
        )
        [(series, unit)] = analysis.query("SELECT series, unit FROM units LIMIT 1").to_numpy()
        label = analysis.catalog.unit_label(series, unit)
        blocks = [
            Finding(first_few([label, "b", "c"], 2), news=True),
            Heading("Days", appendix=True),
            Calendar("Surveyed days", analysis.month, [label], [CalendarEntry(0, 1, 2, "S")], days_off=[6]),
        ]
        return Outcome(result, blocks, unit_card=lambda series, unit: [Figure("Surveyed unit", unit)])


@hookimpl
def register_models():
    return [TableSurvey()]
