"""What is known before a file is read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rolling_stock.domain.series import Catalog


@dataclass(frozen=True)
class Known:
    catalog: Catalog
    units: Sequence[tuple[str, str]] = ()
    """Each with its series."""
    names: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The stored components and repairers."""
    currency: str | None = None
    """The report's."""
