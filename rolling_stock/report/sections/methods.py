"""The last section: how the figures were made, and from what."""

import platform
from collections.abc import Iterator, Mapping
from importlib.metadata import version

from rolling_stock.language.text import Text, tr
from rolling_stock.plugin_api.blocks import Block, Column, Finding, Table
from rolling_stock.plugin_api.registry import Registry

_PACKAGES = ("rolling-stock", "duckdb", "numpy", "scipy", "pandas")
_METHODS = (
    tr(
        "In plain words: the report counts where each unit's hours went, and sets the month beside the norm and the "
        "depot's own past. It calls something a change only when chance is a poor explanation. What the log cannot "
        "show is left unknown. The rest of this section is for whoever checks the figures."
    ),
    tr(
        "Indicators follow DSTU 2860 and 2862. Each hour on the books has one class, the first that applies: "
        "unplanned repair, planned repair, storage, up. Idle and trial running are up. Overlapping rows count "
        "once, and a repair is split at the month's edge."
    ),
    tr(
        "Ktu is up / (up + planned + unplanned). Availability is up / (up + unplanned). MTBF is up / failures, and "
        "MTTR is unplanned / failures. A failure is one unplanned visit of one unit. Fleet figures are ratios of "
        "sums, and the failure intensity has its exact 95 % interval."
    ),
    tr(
        "A month is called better or worse only if chance alone would give such a difference less than once in "
        "twenty times, allowing for how much this fleet's months usually vary."
    ),
    tr(
        "A unit is named when two years' failures show that its rate is over a quarter above the rest of its "
        "series' (binomial test, allowing for bursts), with false discoveries held to 5 % (Benjamini–Hochberg)."
    ),
    tr(
        "An alert is a step or a drift, up to two years old, against the part's own past with its season and slow "
        "trend. All the alerts together allow one false report in twenty. A measure is judged against the long-run "
        "rate before it, so the end of a bad spell is not put to its credit."
    ),
    tr(
        "What is at stake is the most that an action could save in an average month. Actions may overlap, so their "
        "stakes do not add up."
    ),
)


def versions() -> dict[str, str]:
    return {package: version(package) for package in _PACKAGES} | {"python": platform.python_version()}


def methods_blocks(settings: Mapping[str, object], registry: Registry) -> list[Block]:
    rows: list[tuple[Text, object]] = [
        (tr("Settings"), list(_assignments(settings)) or tr("the defaults")),
        (tr("Models"), list(registry.models)),
        *(
            (
                tr("Keys under [models.{name}] in rolling-stock.toml", name=name),
                list(model.options.model_fields),
            )
            for name, model in registry.models.items()
            if model.options.model_fields
        ),
        (tr("Series"), [series.label for series in registry.catalog.values()]),
        (tr("Versions"), [f"{name} {number}" for name, number in versions().items()]),
    ]
    table = Table(tr("What made this report"), [Column(tr("Part")), Column(tr("Details"))], rows)
    return [*map(Finding, _METHODS), table]


def _assignments(values: Mapping[str, object], prefix: str = "") -> Iterator[str]:
    for key, value in values.items():
        if isinstance(value, Mapping):
            yield from _assignments(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key} = {value}"
