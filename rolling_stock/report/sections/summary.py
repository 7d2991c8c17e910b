"""The first page: did the fleet meet its norm, what changed, and what to do."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, groupby, islice

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.data_quality import Omissions
from rolling_stock.analysis.diagnosis.changes import HIGHER_IS_BETTER, Change, changes_since
from rolling_stock.language.text import Text, tr, trn
from rolling_stock.plugin_api.blocks import Block, Column, Table
from rolling_stock.plugin_api.model import NormGap
from rolling_stock.report.sections.coverage import coverage_notes, coverage_warnings
from rolling_stock.report.sections.indicator_tables import COLUMNS
from rolling_stock.report.sections.planned_work import in_a_word, planned_works
from rolling_stock.report.sections.quality import ImportHistory

_DOUBTS_ON_PAGE_ONE = 2
_TREND_MONTHS = 12
_RATES = ("mtbf_hours", "failure_rate_per_1000h", "failure_rate_per_million_km")
_MEANINGS = {
    "ktu": (tr("Technical utilisation, Ktu"), tr("share of time out of all repairs")),
    "availability": (tr("Availability"), tr("the same, counting unplanned repairs only")),
    "mtbf_hours": (tr("MTBF, h"), tr("mean up time between failures")),
    "mttr_hours": (tr("MTTR, h"), tr("mean time in repair after a failure")),
    "failure_rate_per_1000h": (tr("Failure intensity"), tr("failures per 1,000 up hours")),
    "failure_rate_per_million_km": (
        tr("Failures per million km"),
        tr("over the units whose distance is known"),
    ),
}


@dataclass(frozen=True)
class Headline:
    """One indicator of the fleet beside its norm and its past."""

    key: str
    label: Text
    meaning: Text
    format: str
    value: float | None
    norm: float | None
    last_month: Change
    last_year: Change
    trend: Sequence[float]
    is_reference: bool = False
    """Whether `norm` is the life-long Ktu, by which no month is judged."""
    is_of_unlike_stock: bool = False
    """One rate over locomotives and wagons describes neither, and stays off the page."""

    @property
    def is_given(self) -> bool:
        """A month without failures has no MTBF, but keeps its row beside the months that had."""
        return any(map(math.isfinite, self.trend)) and not self.is_of_unlike_stock

    @property
    def meets_norm(self) -> bool | None:
        if self.value is None or self.norm is None or self.is_reference:
            return None
        return self.value >= self.norm if HIGHER_IS_BETTER[self.key] else self.value <= self.norm

    @property
    def sparkline(self) -> list[tuple[str, str]]:
        """For users' copies of summary.html: the trend as points in a box of 96 by 24, the last month at its right."""
        known = [(back, value) for back, value in enumerate(reversed(self.trend)) if math.isfinite(value)]
        if len(known) < 2:
            return []
        low, high = min(value for _, value in known), max(value for _, value in known)
        heights = [(value - low) / (high - low) if high > low else 0.5 for _, value in known]
        return [
            (f"{92 - 8 * back}", f"{21 - 18 * y:.1f}") for (back, _), y in zip(known, heights, strict=True)
        ]

    @property
    def sparkline_runs(self) -> list[list[tuple[str, str]]]:
        """The same points, parted where a month is unknown."""
        points = iter(self.sparkline)
        runs = groupby(reversed(self.trend), math.isfinite)
        return [list(islice(points, len(list(months)))) for known, months in runs if known]


def headlines(analysis: Analysis, norms: Sequence[NormGap], own_norms: Mapping[str, float]) -> list[Headline]:
    calendar = pd.date_range(analysis.since(_TREND_MONTHS).start, analysis.month.start, freq="MS")
    history = analysis.monthly_indicators().set_index("month").reindex(calendar)
    targets = dict(own_norms)
    if _cover_the_fleet(analysis, norms):
        targets.setdefault("ktu", _life_long_ktu(norms))
    if "mtbf_hours" in targets:
        targets["failure_rate_per_1000h"] = 1000 / targets["mtbf_hours"]
    last_month, last_year = changes_since(analysis, analysis.month.shifted(-1), analysis.month.shifted(-12))
    rows, is_mixed = [], _has_unlike_stock(analysis)
    for key, (label, meaning) in _MEANINGS.items():
        trend = history[key].astype(float).tolist()
        value = trend[-1] if math.isfinite(trend[-1]) else None
        if key == "failure_rate_per_million_km" and value is None and key not in targets:
            continue
        spec, norm = COLUMNS[key].format, targets.get(key)
        is_reference = key == "ktu" and norm is not None and key not in own_norms
        past = (last_month[key], last_year[key], trend)
        is_unlike = is_mixed and key in _RATES and norm is None
        rows.append(Headline(key, label, meaning, spec, value, norm, *past, is_reference, is_unlike))
    return rows


def headline_table(rows: Sequence[Headline]) -> Table:
    """For the workbook. The page has its own form of it."""
    titles = [tr("This month"), tr("Norm"), tr("Last month"), tr("A year ago")]
    return Table(
        tr("Summary"),
        [Column(tr("Indicator")), *(Column(title, ",.4f") for title in titles)],
        [
            (row.label, row.value, row.norm, row.last_month.earlier, row.last_year.earlier)
            for row in rows
            if row.is_given
        ],
        limit=0,
    )


def series_blocks(analysis: Analysis, norms: Sequence[NormGap]) -> list[Block]:
    """Each series against its norm, the furthest behind first."""
    works, is_mixed = planned_works(norms), _has_unlike_stock(analysis)
    if len(works) < 2 and not is_mixed:
        return []
    by_series = analysis.indicators("series").set_index("series")
    keys = ["failures", *(("mtbf_hours", "failure_rate_per_million_km") if is_mixed else ()), "ktu"]
    columns = [
        Column(tr("Series")),
        *(COLUMNS[key] for key in keys),
        Column(tr("Planned repair, h"), ",.0f"),
        Column(tr("Allowed"), ",.0f"),
        Column(tr("Norm")),
    ]
    behind = sorted(
        works,
        key=lambda name: (
            works[name].verdict != "missed",
            works[name].allowed_hours - works[name].actual_hours,
        ),
    )
    rows = [
        (
            analysis.catalog.label(name),
            *(by_series[key].get(name) for key in keys),
            *(
                (work.actual_hours, work.allowed_hours, in_a_word(work))
                if (work := works.get(name))
                else [None] * 3
            ),
        )
        for name in dict.fromkeys([*behind, *(by_series.index if is_mixed else ())])
    ]
    return [Table(tr("Each series against its norm"), columns, rows, limit=4)]


def _has_unlike_stock(analysis: Analysis) -> bool:
    """Whether two of the month's series share under half of their components, as a locomotive and a wagon do."""
    known = [
        analysis.catalog[name] for name in analysis.indicators("series")["series"] if name in analysis.catalog
    ]
    parts = [set(series.components) for series in known]
    return any(len(one & other) < min(len(one), len(other)) / 2 for one, other in combinations(parts, 2))


def caveats(analysis: Analysis, omissions: Omissions, history: ImportHistory) -> Iterator[Text]:
    """What could make the first page's figures wrong."""
    yield from coverage_warnings(analysis, omissions)
    yield from coverage_notes(analysis)
    doubts = [one.statement for one in history.doubts if one.moves_the_month]
    yield from doubts[:_DOUBTS_ON_PAGE_ONE]
    if more := len(doubts[_DOUBTS_ON_PAGE_ONE:]):
        yield trn(
            "{count} more doubt about the files is under Data quality.",
            "{count} more doubts about the files are under Data quality.",
            more,
        )
    if omissions.hours_sharing_a_day:
        yield tr(
            "Rows with a date and no time overlap, and count once. Added up, they are {hours:,.0f} h more.",
            hours=omissions.hours_sharing_a_day,
        )
    if omissions.repairs_never_closed:
        yield trn(
            "{count} repair from an earlier month has no end, and counts as still going on. Check that it is.",
            "{count} repairs from earlier months have no end, and count as still going on. Check that they are.",
            omissions.repairs_never_closed,
        )
    if set_aside := sum(count.rows for count in history.problem_counts if count.set_aside):
        yield trn(
            "{count:,d} row of the files could not be used.",
            "{count:,d} rows of the files could not be used.",
            set_aside,
        )
    if not omissions.has_register:
        yield tr("With no fleet register, units that never came in are not counted.")


def norm_notes(analysis: Analysis, norms: Sequence[NormGap]) -> Iterator[Text]:
    if assumed := [analysis.catalog.label(norm.series) for norm in norms if norm.assumed]:
        yield tr("The norm rests partly on assumed values for: {series}.", series=assumed)


def _life_long_ktu(norms: Sequence[NormGap]) -> float:
    hours = sum(norm.service_hours for norm in norms)
    return sum(norm.norm_ktu * norm.service_hours for norm in norms) / hours


def _cover_the_fleet(analysis: Analysis, norms: Sequence[NormGap]) -> bool:
    series = analysis.indicators("series")
    in_service = series["series"][series["fleet_hours"] > series["storage_hours"].fillna(0)]
    return bool(norms) and set(in_service) <= {norm.series for norm in norms}
