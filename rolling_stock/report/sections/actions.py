"""Choosing the first page's actions from all the sections."""

from collections.abc import Sequence
from dataclasses import dataclass

from rolling_stock.analysis import Analysis
from rolling_stock.plugin_api.blocks import Finding
from rolling_stock.report.render.views import Section

MOST_ACTIONS = 5


@dataclass(frozen=True)
class Action:
    text: str
    hours_at_stake: float | None
    money_at_stake: float | None
    section: str
    anchor: str


@dataclass(frozen=True)
class Actions:
    top: Sequence[Action]
    elsewhere: Sequence[Section]
    """The sections whose actions did not all make the top."""


def rank_actions(analysis: Analysis, sections: Sequence[Section]) -> Actions:
    """News goes first, and then what can be gained.

    Money is set against hours at what an hour of unplanned repair has cost over twelve months.
    """
    year = analysis.indicators("component", 12)
    cost, hours = year["cost"].sum(), year["unplanned_hours"].sum()
    cost_of_hour = cost / hours if cost > 0 and hours > 0 else None

    def rank(finding: Finding) -> tuple[bool, float, float]:
        money = finding.money_at_stake or 0
        gain = max(finding.hours_at_stake or 0, money / cost_of_hour if cost_of_hour else 0)
        return finding.news, gain, money

    found = [
        (block, view, section)
        for section in sections
        for block, view in section.shown
        if isinstance(block, Finding) and block.level == "action"
    ]
    actions = [
        Action(str(view["text"]), block.hours_at_stake, block.money_at_stake, section.title, str(view["id"]))
        for block, view, section in sorted(found, key=lambda one: rank(one[0]), reverse=True)
    ]
    passed_over = {action.section for action in actions[MOST_ACTIONS:]}
    return Actions(actions[:MOST_ACTIONS], [section for section in sections if section.title in passed_over])
