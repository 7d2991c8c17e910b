"""What a model is, and what it returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from rolling_stock.domain.series import Catalog
from rolling_stock.domain.usage import Usage
from rolling_stock.domain.validation import Parameters
from rolling_stock.language.text import Text
from rolling_stock.plugin_api.blocks import Block

if TYPE_CHECKING:
    from rolling_stock.analysis import Analysis


@dataclass(frozen=True)
class PlannedWork:
    """A series' planned repairs against what the month's own visits are allowed."""

    verdict: Literal["met", "missed"] | None
    """None where the log is too coarse to tell."""
    allowed_hours: float
    actual_hours: float
    causes: Sequence[tuple[Text, float]]
    """They add up to the actual less the allowed. A cause has the same text in every series."""
    main_cause: tuple[Text, float] | None = None
    """What the norm was missed for, and its hours."""
    overdue_units: int | None = None


@dataclass(frozen=True)
class NormGap:
    """A series' month beside its life-long Ktu, which is a reference. Only `planned_work` gives a verdict.

    `causes` are hours lost beyond the norm. They add up to `(norm_ktu - ktu) * service_hours`, and a cause
    has the same text in every series.
    """

    series: str
    service_hours: float
    ktu: float
    norm_ktu: float
    causes: Sequence[tuple[Text, float]]
    assumed: bool = False
    """Whether the norm rests on any assumed value."""
    planned_work: PlannedWork | None = None


@dataclass(frozen=True)
class Outcome:
    """`result` is a dataclass, and becomes the model's JSON. `blocks` become its section."""

    result: object
    blocks: Sequence[Block]
    norms: Sequence[NormGap] = ()
    unit_card: Callable[[str, str], Sequence[Block]] | None = None


@dataclass(frozen=True)
class Peers:
    """The report's other models by name, in their public forms. By default there are none."""

    options: Callable[[str], Mapping[str, Any] | None] = lambda name: None
    """Its `[models.NAME]` settings, with the defaults filled in. None if it did not load."""
    result: Callable[[str], Any] = lambda name: None
    """Its result as in the JSON. None if it is absent, failed, lacks data, or is itself waiting for the asker."""


class NoData(Exception):
    """The log cannot feed this model. Say which column or how many events it lacks."""

    def __init__(self, reason: Text) -> None:
        super().__init__(reason)
        self.reason = reason


class Model(ABC):
    """A calculation that runs on given parameters, and in the report on those estimated from the log.

    Translations are read from `locale/LANGUAGE.po` beside the module that defines the class.
    """

    name: ClassVar[str]
    title: ClassVar[Text]
    params: ClassVar[type[Parameters]] = Parameters
    """The calculator's input. Its defaults make a worked example."""
    options: ClassVar[type[Parameters]] = Parameters
    """What `[models.NAME]` in the settings file may set for the monthly report."""
    series_table: ClassVar[type[Parameters]] = Parameters
    """What `[models.NAME]` in a series file may state."""
    position: ClassVar[int] = 100
    """Sections appear in ascending position."""
    appendix: ClassVar[bool] = False
    """Whether its section is a slow study, which is folded away behind the month's own pages."""

    @abstractmethod
    def calculate(self, params: Any, catalog: Catalog) -> Outcome:
        """Work from an instance of `self.params`, with no log."""

    def stated_usage(self, options: Any, catalog: Catalog) -> Mapping[str, Usage]:
        """What the options say of each series' strategy or daily run. It then holds for the whole report."""
        return {}

    @abstractmethod
    def estimate(self, analysis: Analysis, options: Any) -> Outcome:
        """Work from the month's analysis and an instance of `self.options`, or raise `NoData`."""

    def estimate_among(self, analysis: Analysis, options: Any, peers: Peers) -> Outcome:
        """What the report calls. Override it to draw on other models, and do without any that give None."""
        return self.estimate(analysis, options)
