"""A small simulated depot whose truth is known hour by hour, written down as untidily as clerks do.

Units arrive, move, stand in store and skip visits. A visit may take two rows, and the mileage has gaps.
"""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from random import Random

import numpy as np

from rolling_stock.domain.settings import StatedCoverage

FIRST, END = datetime(2024, 7, 1), datetime(2025, 4, 1)
HOURS = (END - FIRST) // timedelta(hours=1)
MONTH_EDGES = [(datetime(2024 + n // 12, n % 12 + 1, 1) - FIRST).days * 24 for n in range(6, 16)]


def at(hour):
    return FIRST + timedelta(hours=int(hour))


@dataclass
class DrawnUnit:
    series: str
    number: str
    km_an_hour: float
    arrived: int
    up: np.ndarray = field(default_factory=lambda: np.ones(HOURS, bool))
    visits: list = field(default_factory=list)
    """The first and the last hour of each TO-3."""
    failures: list = field(default_factory=list)
    stored: bool = False

    def km(self, start, end=HOURS):
        return self.km_an_hour * self.up[start:end].sum()

    @property
    def is_overdue(self):
        """A ChME3's TO-3 may come after 49.5 days at the latest, and an M62's after 10,000 km."""
        if self.stored or not self.visits:
            return False
        _, ended = self.visits[-1]
        return HOURS - ended > 49.5 * 24 if self.series == "ChME3" else self.km(ended) > 10_000


class DrawnDepot:
    def __init__(self, seed, *, hole):
        self._dice = dice = Random(seed)
        self.log, self.register, self.mileage, self.units = [], [], [], []
        for number in range(14):
            arrived = dice.choice([0, 0, 0, dice.randrange(HOURS - 48)]) if number > 1 else 0
            unit = DrawnUnit(("ChME3", "M62")[number % 2], str(number), dice.uniform(8, 14), arrived)
            self.units.append(unit)
            self._enter(unit)
            self._live(unit, dice.choice(["odometer", "sheet", None]) if number > 1 else "odometer")
        first = 24 * dice.randrange(150, 265)
        self.hole = range(first, first + 24 * dice.randrange(3, 9)) if hole else range(0)
        self.log = [row for row in self.log if (row["start"] - FIRST) // timedelta(hours=1) not in self.hole]
        missing = [f"{at(first):%Y-%m-%d}..{at(self.hole[-1]):%Y-%m-%d}"] if hole else []
        self.coverage = StatedCoverage(covered=("2024-07..2025-03",), missing=missing)

    def _enter(self, unit):
        entry = {"series": unit.series, "unit": unit.number, "built": datetime(2000, 1, 1), "depot": "A"}
        self.register.append(entry | {"in_service": at(unit.arrived) if unit.arrived else entry["built"]})
        if self._dice.random() < 0.25:
            moved = at(self._dice.randrange(unit.arrived + 1, HOURS))
            self.register.append(entry | {"in_service": moved, "depot": "B"})

    def _live(self, unit, meter):
        dice, hour = self._dice, unit.arrived + self._dice.randrange(24, 500)
        neglected_from = dice.choice([HOURS, HOURS, HOURS - dice.randrange(2500)])

        def row(kind, kind_class, start, end, **more):
            unit.up[start:end] = False
            reading = 1000 + unit.km(0, start) if meter == "odometer" and dice.random() < 0.8 else None
            named = {"series": unit.series, "unit": unit.number, "kind": kind, "kind_class": kind_class}
            self.log.append(named | {"start": at(start), "finish": at(end), "odometer_km": reading, **more})

        while hour < HOURS - 48:
            what = dice.choices(["visit", "failure", "storage"], [5, 5, 1])[0]
            end = hour + dice.randrange(8, 16)
            if what == "visit" and hour < neglected_from:
                # The second row begins inside the first, right after it, or after a pause.
                for edges in dice.choice(
                    [[(hour, end)], [(hour, hour + 4), (hour + dice.randrange(2, 7), end)]]
                ):
                    row("TO-3", "planned", *edges, component=None)
                unit.visits.append((hour, end))
            elif what == "storage":
                end = hour + dice.randrange(200, 2000)
                row("storage", "storage", hour, end, component=None)
                unit.stored = end >= HOURS
            else:
                row("unplanned", "unplanned", hour, end, component="diesel")
                unit.failures.append(hour)
            hour = end + dice.randrange(150, 500)
        for start, end in pairwise(MONTH_EDGES):
            if meter == "sheet" and start >= unit.arrived and dice.random() < 0.7:
                period = {"start": at(start), "finish": at(end), "km": unit.km(start, end)}
                self.mileage.append({"series": unit.series, "unit": unit.number, **period})
