"""A card for each unit that the page names: the log's part of it, and each model's."""

from collections.abc import Sequence

from rolling_stock.analysis import Analysis
from rolling_stock.language.errors import pass_on_interrupt
from rolling_stock.language.text import Language, Text, tr
from rolling_stock.report.model_runs import ModelRun
from rolling_stock.report.render.links import card_id, clipped, named_units
from rolling_stock.report.render.views import Section, make_section
from rolling_stock.report.sections.unit_cards import card_blocks

MOST_CARDS = 150
_LONGEST_TITLE = 120


def make_cards(
    analysis: Analysis, sections: Sequence[Section], runs: Sequence[ModelRun], language: Language
) -> tuple[list[Section], list[Text]]:
    """The cards, and a fault for each model whose part of them failed."""
    named = dict.fromkeys(key for one in sections for _, view in one.shown for key in named_units(view))
    cards: list[Section] = []
    faults: dict[str, Text] = {}
    for key, (standing, history) in card_blocks(analysis, list(named)[:MOST_CARDS]).items():
        id = card_id(key)
        parts = [make_section(f"{id}-a", "", standing, language)]
        for number, run in enumerate(runs):
            if run.unit_card and run.name not in faults:
                try:
                    parts.append(make_section(f"{id}-{number}", "", run.unit_card(*key), language))
                except (Exception, SystemExit) as error:
                    pass_on_interrupt(error)
                    cause = f"{type(error).__name__}: {error}"
                    faults[run.name] = tr("The model {name} failed: {cause}", name=run.name, cause=cause)
        parts.append(make_section(f"{id}-z", "", history, language))
        title = clipped(language.say(analysis.catalog.unit_label(*key)), _LONGEST_TITLE)
        cards.append(Section(id, title, (), [shown for part in parts for shown in part.shown]))
    return cards, list(faults.values())
