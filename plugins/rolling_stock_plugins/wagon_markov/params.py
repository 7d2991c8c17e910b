"""The calculator's parameters. The default graph is the paper's, with illustrative figures."""

from typing import Annotated, Self

from pydantic import Field, NonNegativeInt, model_validator

from rolling_stock.plugin_api import ParameterError, Parameters, tr

WORKING = "working"
_MOST_STATES = 60
_REPAIR_STATES = ("to", "tov1", "tov2", "dr", "kr", "krp")

# Each state that a working wagon can enter: the mean hours of work before it, its mean stay, and the way back.
_EXCURSIONS = {
    "to": (120, 1, WORKING),
    "tov1": (8_760, 24, WORKING),
    "tov2": (4_380, 72, WORKING),
    "dr": (17_520, 168, WORKING),
    "kr": (87_600, 360, "trial"),
    "krp": (192_720, 480, "trial"),
    "storage": (26_280, 1_440, WORKING),
    "idle": (360, 36, WORKING),
}


class Transition(Parameters):
    source: str = Field(alias="from", min_length=1)
    target: str = Field(alias="to", min_length=1)
    mean_hours: float = Field(ge=1e-6, le=1e15)


def _paper_graph() -> tuple[Transition, ...]:
    arrows = [("initial", "trial", 720), ("trial", WORKING, 2_160)]
    for state, (before, stay, back) in _EXCURSIONS.items():
        arrows += [(WORKING, state, before), (state, back, stay)]
    keys = ("from", "to", "mean_hours")
    return tuple(Transition.model_validate(dict(zip(keys, arrow, strict=True))) for arrow in arrows)


class Params(Parameters):
    transitions: tuple[Transition, ...] = Field(default_factory=_paper_graph, min_length=1)
    start: str | None = None
    working_state: str = WORKING
    repair_states: tuple[str, ...] = _REPAIR_STATES
    hours: tuple[Annotated[float, Field(ge=0, le=1e15)], ...] = (720, 2_160, 8_760, 87_600)
    service_life_years: float = Field(22, gt=0, le=1000)
    wagons: dict[str, NonNegativeInt] | None = None
    """How many wagons are in each state today. By default, 100 in the starting state."""

    @property
    def states(self) -> list[str]:
        return list(dict.fromkeys(state for one in self.transitions for state in (one.source, one.target)))

    @property
    def first_state(self) -> str:
        return self.start or ("initial" if "initial" in self.states else self.states[0])

    @model_validator(mode="after")
    def _is_a_graph(self) -> Self:
        if len(self.states) > _MOST_STATES:
            raise ParameterError(
                "transitions", tr("there are over {most} states. Merge some.", most=_MOST_STATES)
            )
        seen = set()
        for position, one in enumerate(self.transitions, 1):
            key = f"transitions[{position}]"
            if one.source == one.target:
                raise ParameterError(
                    key, tr('"{state}" leads to itself. Remove this transition.', state=one.source)
                )
            if (one.source, one.target) in seen:
                cause = tr(
                    "{source} → {target} is given twice. Keep one.", source=one.source, target=one.target
                )
                raise ParameterError(key, cause)
            seen.add((one.source, one.target))
        return self

    @model_validator(mode="after")
    def _names_known_states(self) -> Self:
        named = {
            "start": [self.first_state],
            "working_state": [self.working_state],
            "repair_states": self.repair_states,
            "wagons": self.wagons or (),
        }
        for key, states in named.items():
            for state in states:
                if key in self.model_fields_set and state not in self.states:
                    raise ParameterError.not_among(key, state, self.states)
        if self.wagons is not None and not any(self.wagons.values()):
            raise ParameterError("wagons", tr("the fleet is empty. Give at least one wagon."))
        return self
