"""The plan's part of a unit's card: when each kind next falls due."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property

from rolling_stock.plugin_api import Block, Catalog, Column, Table, tr
from rolling_stock_plugins._shared.due import Due, date_of
from rolling_stock_plugins._shared.fleet import Unit
from rolling_stock_plugins.maintenance_plan.estimation import Plan
from rolling_stock_plugins.maintenance_plan.rough import due_between, month_of


class NextDues:
    def __init__(self, plan: Plan, catalog: Catalog) -> None:
        self._plan, self._catalog = plan, catalog

    def __call__(self, series: str, number: str) -> list[Block]:
        unit = self._units.get((series, number))
        if unit is None:
            return []
        columns = [
            Column(tr("Kind")),
            Column(tr("Due")),
            Column(tr("Km left"), ",.0f"),
            Column(tr("Planned start")),
        ]
        note = tr("By the depot's practice, which is not a norm.") if series in self._plan.practice else None
        return [Table(tr("Next repairs"), columns, list(self._rows(unit)), note=note, limit=10)]

    def _rows(self, unit: Unit) -> Iterator[tuple[object, ...]]:
        for chain in unit.chains:
            dues = {one.rule.kind: one for one in unit.dues(chain)}
            for rule in chain:
                found = dues.get(rule.kind)
                yield (
                    self._catalog[unit.series].kind_label(rule.kind),
                    *(self._when(found, unit) if found else (tr("unknown"), None)),
                    self._starts.get((unit.series, unit.number, rule.kind)),
                )

    def _when(self, found: Due, unit: Unit) -> tuple[object, float | None]:
        month = self._plan.month
        if self._plan.rough_visits is None:
            return date_of(month, found.day), found.km_left
        return tuple(month_of(month, one.day) for one in due_between(found, unit.pace, month)), None

    @cached_property
    def _units(self) -> dict[tuple[str, str], Unit]:
        return self._plan.units_by_name()

    @cached_property
    def _starts(self) -> dict[tuple[str, str, str], date | None]:
        return {(one.series, one.unit, one.kind): one.start for one in reversed(self._plan.visits)}
