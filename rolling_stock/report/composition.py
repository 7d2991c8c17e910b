"""What goes into the monthly report, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.data_quality import Omissions, find_omissions
from rolling_stock.analysis.diagnosis.alerts import Alerts, find_alerts
from rolling_stock.analysis.diagnosis.bands import fleet_bands
from rolling_stock.analysis.diagnosis.measures import Judged, judge_measures
from rolling_stock.analysis.diagnosis.month_events import top_faults
from rolling_stock.analysis.diagnosis.peers import frequent_failers
from rolling_stock.analysis.facts.books import Scope
from rolling_stock.domain.settings import Settings
from rolling_stock.language.errors import InputError
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.plugin_api.blocks import Block, Finding
from rolling_stock.plugin_api.model import NormGap
from rolling_stock.plugin_api.registry import Registry
from rolling_stock.report.cards import make_cards
from rolling_stock.report.indicator_json import indicators_json
from rolling_stock.report.model_runs import ModelRun, with_pictures
from rolling_stock.report.render.json_output import plain
from rolling_stock.report.render.page import render_page
from rolling_stock.report.render.painter import Painter
from rolling_stock.report.render.views import Section, divided, make_section
from rolling_stock.report.sections import summary
from rolling_stock.report.sections.actions import Actions, rank_actions
from rolling_stock.report.sections.alerts import TOLD, alert_blocks, alerts_data
from rolling_stock.report.sections.causes import cause_blocks
from rolling_stock.report.sections.components import component_blocks, fault_blocks, names_few_components
from rolling_stock.report.sections.coverage import coverage_data, coverage_warnings, part_month
from rolling_stock.report.sections.hours import hours_blocks
from rolling_stock.report.sections.indicators import fleet_blocks
from rolling_stock.report.sections.measures import measure_blocks, measure_warnings, measures_data
from rolling_stock.report.sections.methods import methods_blocks, versions
from rolling_stock.report.sections.opening import events_finding, opening, two_years
from rolling_stock.report.sections.planned_work import planned_work_data, verdict
from rolling_stock.report.sections.quality import SIMULATED, ImportHistory, quality_blocks
from rolling_stock.report.sections.reliability import reliability_blocks
from rolling_stock.report.sections.revision import Revision, revision_note
from rolling_stock.report.sections.units import unit_blocks

JSON_SCHEMA = 1
_TITLE = tr("Monthly reliability report")


@dataclass(frozen=True)
class Composition:
    analysis: Analysis
    scope: Scope
    registry: Registry
    runs: Sequence[ModelRun]
    history: ImportHistory
    settings: Settings
    language: Language
    painter: Painter
    revision: Revision | None = None

    @property
    def html(self) -> str:
        return self._page_and_faults[0]

    @property
    def faults(self) -> list[Text]:
        """What failed without stopping the report."""
        return [*self._plugin_faults, *self._page_and_faults[1]]

    @property
    def warnings(self) -> list[Text]:
        """What the terminal should say too."""
        return [
            *filter(None, [part_month(self.analysis)]),
            *coverage_warnings(self.analysis, self._omissions),
            *measure_warnings(self.analysis, self._measures),
        ]

    @property
    def workbook(self) -> bytes:
        from rolling_stock.report.render.workbook import workbook_bytes

        heading = [_TITLE, *self._subjects, self.language.say(self.analysis.month), *self._revised]
        heading += [SIMULATED] if self._omissions.simulated else []
        return workbook_bytes(
            heading, self.analysis.month, [self._summary, self._by_series, *self._sections], self.language
        )

    @cached_property
    def data(self) -> dict[str, Any]:
        values = {
            "summary": {
                row.key: {
                    "value": row.value,
                    "norm": row.norm,
                    "last_month": row.last_month,
                    "last_year": row.last_year,
                }
                for row in self._headlines
            }
            | {"planned_work": planned_work_data(self._norms)},
            "coverage": coverage_data(self.analysis, self._omissions),
            "alerts": alerts_data(self._alerts),
            "top_faults": self._top_faults.to_dict("records"),
            "measures": measures_data(self._measures),
            "actions": self._actions.top,
            "frequent_failers": self._failers.drop(columns="unit_id").to_dict("records"),
            "fits": self.analysis.fits,
            "imports": [{"number": entry.number, "files": entry.files} for entry in self.history.imports],
            "settings": self._stated_settings,
            "versions": versions(),
        }
        return {
            "schema": JSON_SCHEMA,
            "month": str(self.analysis.month),
            "simulated": self._omissions.simulated,
            "indicators": indicators_json(self.analysis),
            "models": self._models,
            **plain(values, self.language),
        }

    @property
    def _models(self) -> dict[str, dict[str, object]]:
        """Each result was made plain when its model ran."""
        endings = [(failure.name, "failed", failure.message, None) for failure in self.registry.failures]
        return {
            name: {"status": status, "reason": plain(reason, self.language), "result": result}
            for name, status, reason, result in (
                *endings,
                *((r.name, r.status, r.reason, r.result) for r in self._finished_runs),
            )
        }

    @cached_property
    def _sections(self) -> list[Section]:
        """Those that need no model are made first, while the models' charts are still being drawn."""
        analysis, study = self.analysis, partial(self._section, appendix=True)
        changes = [*alert_blocks(analysis, self._alerts), *measure_blocks(analysis, self._measures)]
        alerts = self._section("alerts", tr("What has changed"), changes)
        studies = [
            study("fits", tr("How components fail"), reliability_blocks(analysis)),
            study("indicators", tr("Indicators in full"), fleet_blocks(analysis)),
            study("quality", tr("Data quality"), quality_blocks(analysis, self._omissions, self.history)),
            study("methods", tr("Methods"), methods_blocks(self._stated_settings, self.registry)),
        ]
        units = self._section(
            "units", tr("Units to look at"), unit_blocks(analysis, self._failers, self._alerts)
        )
        causes = list(cause_blocks(analysis))
        hours = [
            *hours_blocks(analysis, self._norms),
            *component_blocks(analysis),
            *fault_blocks(self._faults_to_tell),
        ]
        hours_title = tr("Where the hours went") if analysis.has_durations else tr("What failed")
        sections = [
            alerts,
            self._section("hours", hours_title, hours),
            units,
            *([study("causes", tr("Causes and responsible parties"), causes)] if causes else []),
            *(run.section for run in self._finished_runs),
            *studies,
        ]
        return sorted((part for one in sections for part in divided(one)), key=lambda part: part.appendix)

    @cached_property
    def _finished_runs(self) -> list[ModelRun]:
        return [with_pictures(run, self.registry.models[run.name], self.language) for run in self.runs]

    @cached_property
    def _cards_and_faults(self) -> tuple[list[Section], list[Text]]:
        return make_cards(self.analysis, [self._summary, *self._sections], self._finished_runs, self.language)

    @cached_property
    def _page_and_faults(self) -> tuple[str, list[Text]]:
        """A user's broken template costs the page its look, not the month its report."""
        context = {
            "title": _TITLE,
            "subjects": self._subjects,
            "month": self.analysis.month,
            "simulated": self._omissions.simulated and SIMULATED,
            "actions": self._actions,
            "aims": {f"alerts-{at}": one.subject for at, one in enumerate(self._alerts.raised[:TOLD])},
            "headlines": self._headlines,
            "by_series": self._by_series,
            "norm_notes": list(summary.norm_notes(self.analysis, self._norms)),
            "caveats": [*self._revised, *summary.caveats(self.analysis, self._omissions, self.history)],
            "faults": self._plugin_faults,
            "cards": self._cards_and_faults[0],
            "summary": self._summary.with_pictures(),
            "sections": [section.with_pictures() for section in self._sections],
        }
        try:
            return render_page("report.html", self.language, self.settings.templates_dirs, **context), []
        except InputError as fault:
            return render_page("report.html", self.language, (), **context), [fault.message]

    @cached_property
    def _summary(self) -> Section:
        analysis, bands = self.analysis, fleet_bands(self.analysis, self._alerts)
        blocks: list[Block] = [
            *([Finding(text, "warning")] if (text := part_month(analysis)) else []),
            opening(analysis, bands, self._alerts, self._measures, len(self._actions.top)),
            *verdict(analysis, self._norms),
            *events_finding(analysis, self._faults_to_tell),
            *two_years(bands, self._alerts, self._measures),
            summary.headline_table(self._headlines),
        ]
        return self._section("summary", tr("Summary"), blocks)

    @cached_property
    def _by_series(self) -> Section:
        return self._section("series", tr("Summary"), summary.series_blocks(self.analysis, self._norms))

    @cached_property
    def _headlines(self) -> list[summary.Headline]:
        return summary.headlines(
            self.analysis, self._norms, self.settings.norms.model_dump(exclude_none=True)
        )

    @cached_property
    def _actions(self) -> Actions:
        return rank_actions(self.analysis, self._sections)

    @cached_property
    def _alerts(self) -> Alerts:
        return find_alerts(self.analysis)

    @cached_property
    def _measures(self) -> list[Judged]:
        pairs = [
            (one.subject.component or "", one.other_name) for one in self._alerts.ruled_out if one.other_name
        ]
        respelt = dict(pairs) | {other: name for name, other in pairs}
        return judge_measures(self.analysis, self.settings.measures, respelt)

    @cached_property
    def _top_faults(self) -> pd.DataFrame:
        return top_faults(self.analysis)

    @property
    def _faults_to_tell(self) -> pd.DataFrame:
        """The clerk's words stand in for components that the log does not name."""
        return self._top_faults if names_few_components(self.analysis) else self._top_faults[:0]

    @cached_property
    def _omissions(self) -> Omissions:
        return find_omissions(self.analysis)

    @cached_property
    def _failers(self) -> pd.DataFrame:
        return frequent_failers(self.analysis)

    @property
    def _revised(self) -> list[Text]:
        return [revision_note(self.revision, self.analysis)] if self.revision else []

    @property
    def _norms(self) -> Sequence[NormGap]:
        return next((run.norms for run in self._finished_runs if run.norms), ())

    @property
    def _subjects(self) -> list[Text]:
        """The depot's name, and what the report was narrowed to."""
        return [
            name
            for name in (
                self.settings.depot_name,
                *self.scope.depots,
                *map(self.registry.catalog.label, self.scope.series),
            )
            if name
        ]

    @property
    def _stated_settings(self) -> dict[str, Any]:
        """Those that change a figure, given the store. Paths would differ from one machine to the next."""
        return self.settings.model_dump(include={"norms", "coverage", "models"}, exclude_defaults=True)

    @property
    def _plugin_faults(self) -> list[Text]:
        unloaded = [failure.summary for failure in self.registry.failures]
        return [
            *unloaded,
            *(run.reason for run in self._finished_runs if run.status == "failed" and run.reason),
            *self._cards_and_faults[1],
        ]

    def _section(self, id: str, title: Text, blocks: Sequence[Block], *, appendix: bool = False) -> Section:
        return make_section(id, title, blocks, self.language, appendix=appendix, painter=self.painter)
