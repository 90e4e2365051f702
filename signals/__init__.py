"""What crosses between the train and its controller, in SI."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Any, NamedTuple, Protocol

from ..common.errors import InputError
from ..scenarios.nominal.controller_settings import ControllerSettings, source_of
from ..scenarios.nominal.route import Route
from ..scenarios.nominal.timetable import PassingPoint, Stop
from ..scenarios.nominal.track import Restriction
from ..scenarios.nominal.train import Train

CYCLE_S = 0.1
"""The train sends a measurement, and takes a command, this often."""


class Measurement(NamedTuple):
    """The latest reading of every sensor, noise included. Powers are electrical, at the DC link."""

    time_s: float
    position_m: float
    speed_mps: float
    motor_force_n: float
    """Negative when regenerating."""
    brake_force_n: float
    """The friction brake's applied force, positive."""
    motor_w: float
    auxiliary_w: float
    cooling_w: float
    fuel_cell_w: float
    battery_w: float
    """Positive when discharging."""
    soc: float
    battery_c: float
    stack_c: float
    ambient_c: float
    tank_kg: float
    next_stop: int
    """Index into `Briefing.stops`: the stop ahead, or the present one while the doors are open."""
    doors_open: bool
    """While they are, the train is held and takes no traction."""
    balise_m: float = 0.0
    """The last balise passed. `position_m` is set right there, and drifts until the next."""
    fuel_cell_available_w: float = inf
    """The most that the fuel cell says it can give now: 0 if it has tripped or has no hydrogen."""
    cooling_available_w: float = inf
    """The most heat that the chiller says it can remove now."""
    reported_adhesion: float = inf
    """From a warning of slippery rails; infinite while there is none."""
    signal_m: float = inf
    """The nearest signal at danger ahead; infinite while there is none."""
    restrictions: tuple[Restriction, ...] = ()
    """The temporary speed limits that have been announced, and are neither lifted nor passed."""
    solver_available: bool = True
    """Whether the computer that runs the planner answers."""
    command_delay_s: float = 0.0
    """How long after its measurement the last command took effect; 0 unless a link is slow."""


class Command(NamedTuple):
    """What the controller asks for. The train gives what it can, and its battery balances it."""

    motor_force_n: float = 0.0
    """Negative to regenerate."""
    brake_force_n: float = 0.0
    """The friction brake, positive."""
    fuel_cell_w: float = 0.0
    """Electrical power; a running fuel cell gives at least its minimum."""
    heat_removal_w: float = 0.0
    """Heat to take from the battery."""


TermFunction = Callable[[Any], object]
"""Takes a `Trajectory`, and returns or yields costs and constraints."""


class NamedTerm(NamedTuple):
    """A user's addition to the planner's problem."""

    source: str
    """As `controller.terms` names it."""
    function: TermFunction
    with_costs: bool = True

    @classmethod
    def of(cls, term: "TermFunction | NamedTerm") -> "NamedTerm":
        if isinstance(term, NamedTerm):
            return term
        if not callable(term):
            raise InputError(f"{term!r} is no term. Give a function of a hydrail.Trajectory.")
        return cls(source_of(term), term)

    @property
    def name(self) -> str:
        return self.source.rpartition(":")[2]


@dataclass(frozen=True, slots=True, kw_only=True)
class Briefing:
    """All that a controller is told before the journey."""

    train: Train
    """The nominal train, which the true one may differ from."""
    route: Route
    stops: tuple[Stop, ...]
    """Both ends included. The last one's `arrival_s` is the journey time."""
    final_soc: float
    """The charge to arrive with."""
    settings: ControllerSettings
    forecast: tuple[tuple[float, float], ...] = ()
    """Pairs of a time and the ambient temperature expected then, if the scenario gives any."""
    passing_points: tuple[PassingPoint, ...] = ()
    terms: tuple[NamedTerm, ...] = ()
    """Your own costs and constraints, for a controller that plans."""


class Controller(Protocol):
    """Anything that can drive the train. Its class is called with a `Briefing`."""

    def step(self, measurement: Measurement) -> Command:
        """Answer one measurement. Called once every `CYCLE_S`."""
