"""Recorded measurements through a controller, and its commands against the recorded ones."""

from dataclasses import dataclass
from pathlib import Path

from ..scenarios.errors import InputError
from ..scenarios.scenario import Scenario
from ..scenarios.units import KMH
from ..signals import Briefing, Command, Controller
from ..simulation.briefing import brief, with_journey_time
from ..simulation.controllers import Choice
from .codec import command_fields, command_of, measurement_of
from .layout import Fields
from .planners import RepeatingPlanner
from .recording import exchanges
from .unit import planning_class


@dataclass(frozen=True, slots=True, kw_only=True)
class Difference:
    time_s: float
    position_m: float
    speed_kmh: float
    recorded: dict[str, float]
    replayed: dict[str, float]


@dataclass(frozen=True, slots=True, kw_only=True)
class Replay:
    """Commands are compared as they go on the wire."""

    format_version: int = 1
    controller: str
    identical: bool
    commands: int
    differing: int
    restarts: int
    """The controller is built anew wherever the recorded one started again."""
    first_difference: Difference | None
    largest_differences: dict[str, float]


def replay(recording: Path, scenario: Scenario, choice: Choice) -> Replay:
    briefing = brief(with_journey_time(scenario))
    controller: Controller | None = None
    planner: RepeatingPlanner | None = None
    first: Difference | None = None
    commands = differing = starts = 0
    largest = dict.fromkeys(Command._fields, 0.0)
    for measured, commanded in exchanges(recording):
        if controller is None or commanded["first"]:
            controller, planner = _build(choice, briefing, bool(measured["lockstep"]))
            starts += 1
        if planner:
            planner.late = bool(commanded["plan_late"])
        replayed = command_fields(controller.step(measurement_of(measured)))
        commands += 1
        if any(replayed[name] != commanded[name] for name in Command._fields):
            differing += 1
            difference = _difference(measured, commanded, replayed)
            first = first or difference
            for name, value in difference.replayed.items():
                largest[name] = max(largest[name], abs(value - difference.recorded[name]))
    if not commands:
        raise InputError(f"{recording} holds no answered measurement. Record the run again.")
    return Replay(
        controller=choice.kind,
        identical=not differing,
        commands=commands,
        differing=differing,
        restarts=starts - 1,
        first_difference=first,
        largest_differences=largest,
    )


def _build(
    choice: Choice, briefing: Briefing, lockstep: bool
) -> tuple[Controller, RepeatingPlanner | None]:
    if lockstep or not (mpc := planning_class(choice)):
        return choice.build(briefing), None
    planner = RepeatingPlanner(mpc.replanner, briefing)
    return mpc(briefing, planner), planner


def _difference(measured: Fields, recorded: Fields, replayed: Fields) -> Difference:
    reading = measurement_of(measured)
    return Difference(
        time_s=reading.time_s,
        position_m=reading.position_m,
        speed_kmh=reading.speed_mps / KMH,
        recorded=command_of(recorded)._asdict(),
        replayed=command_of(replayed)._asdict(),
    )
