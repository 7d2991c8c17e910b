"""What the settings may say of a series where the log and the register are silent."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Usage:
    strategy: str | None = None
    """For the units that the register gives none."""
    daily_km: float | None = None
    """In place of the measured daily run."""
