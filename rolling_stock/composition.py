"""What goes into the monthly report, and in which order."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rolling_stock.analysis import Analysis
from rolling_stock.analysis.gaps import Gaps, find_gaps
from rolling_stock.domain.errors import InputError
from rolling_stock.domain.language import Language
from rolling_stock.domain.text import Text, tr
from rolling_stock.model_runs import ModelRun
from rolling_stock.plugin_api.blocks import Block, Finding
from rolling_stock.plugin_api.registry import PluginFailure
from rolling_stock.report.component_section import component_blocks
from rolling_stock.report.fleet_section import fleet_blocks
from rolling_stock.report.indicator_json import indicators_json
from rolling_stock.report.json_output import plain
from rolling_stock.report.page import render_page
from rolling_stock.report.quality_section import ImportHistory, quality_blocks
from rolling_stock.report.reliability_section import reliability_blocks
from rolling_stock.report.sections import Section, make_section
from rolling_stock.report.summary import summary_blocks
from rolling_stock.report.units_section import unit_blocks
from rolling_stock.settings import Settings

JSON_SCHEMA = 1


@dataclass(frozen=True)
class Composition:
    analysis: Analysis
    runs: Sequence[ModelRun]
    load_failures: Sequence[PluginFailure]
    history: ImportHistory
    settings: Settings
    language: Language

    @cached_property
    def gaps(self) -> Gaps:
        return find_gaps(self.analysis)

    @cached_property
    def plugin_faults(self) -> list[Text]:
        return [
            *(
                tr("The plugin {name} did not load: {cause}", name=f.name, cause=f.message)
                for f in self.load_failures
            ),
            *(run.reason for run in self.runs if run.status == "failed" and run.reason),
        ]

    @cached_property
    def sections(self) -> list[Section]:
        analysis = self.analysis
        faults = [Finding(fault, "warning") for fault in self.plugin_faults]
        return [
            self._section("summary", tr("Summary"), [*summary_blocks(analysis), *faults]),
            self._section("fleet", tr("Indicators"), fleet_blocks(analysis)),
            self._section("components", tr("Components"), component_blocks(analysis)),
            self._section("units", tr("Units to look at"), unit_blocks(analysis)),
            *(run.section for run in self.runs),
            self._section("fits", tr("How components fail"), reliability_blocks(analysis)),
            self._section("quality", tr("Data quality"), quality_blocks(analysis, self.gaps, self.history)),
        ]

    @property
    def html(self) -> str:
        return self._page_and_faults[0]

    @property
    def faults(self) -> list[Text]:
        return [*self.plugin_faults, *self._page_and_faults[1]]

    @cached_property
    def data(self) -> dict[str, Any]:
        models: dict[str, object] = {
            f.name: {"status": "failed", "reason": f.message, "result": None} for f in self.load_failures
        }
        models |= {
            run.name: {"status": run.status, "reason": run.reason, "result": run.result} for run in self.runs
        }
        values = {
            "schema": JSON_SCHEMA,
            "month": self.analysis.month,
            "simulated": self.gaps.simulated,
            "indicators": indicators_json(self.analysis),
            "fits": self.analysis.fits,
            "models": models,
            "imports": [{"number": entry.number, "files": entry.files} for entry in self.history.imports],
        }
        data: dict[str, Any] = plain(values, self.language)
        return data

    @cached_property
    def _page_and_faults(self) -> tuple[str, list[Text]]:
        """A user's broken template costs the page its look, not the month its report."""
        context = {
            "title": tr("Monthly reliability report"),
            "subject": self.settings.depot_name,
            "month": self.analysis.month,
            "simulated": self.gaps.simulated,
            "sections": self.sections,
        }
        try:
            return render_page("report.html", self.language, self.settings.templates_dirs, **context), []
        except InputError as fault:
            return render_page("report.html", self.language, (), **context), [fault.message]

    def _section(self, id: str, title: Text, blocks: Sequence[Block]) -> Section:
        return make_section(id, title, blocks, self.language)
