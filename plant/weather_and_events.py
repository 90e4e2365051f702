"""The processes that change the air around the train, and that bring the scenario's events."""

from math import inf

from simpy import Environment

from ..scenarios.actual.events import (
    CoolingLoss,
    FuelCellTrip,
    LowAdhesion,
    SignalStop,
    SolverOutage,
    SpeedRestriction,
    fuel_cell_share,
    in_force,
)
from ..scenarios.scenario import Scenario
from .clock import CYCLE_TICKS, TICKS_PER_S, Process, ticks
from .physics import Physics


class WeatherAndEvents:
    """Whenever an event starts or ends, every condition is set afresh from those in force.

    Holds are left to the stations, and sensor faults to the sensors.
    """

    def __init__(self, env: Environment, scenario: Scenario, physics: Physics) -> None:
        self._env = env
        self._scenario = scenario
        self._physics = physics
        self._slippery: list[LowAdhesion] = []
        self.reported_adhesion = inf
        self.solver_available = True
        self._set_conditions(0.0)
        env.process(self._follow_weather())
        env.process(self._follow_events())

    def _follow_weather(self) -> Process:
        """Update the air once a second, for as long as it may change."""
        env, points = self._env, self._scenario.weather.points
        last_s = points[-1].time_s if points else 0.0
        while env.now / TICKS_PER_S < last_s:
            yield env.timeout(TICKS_PER_S)
            self._physics.catch_up()
            self._set_air(env.now / TICKS_PER_S)

    def _follow_events(self) -> Process:
        env, events = self._env, self._scenario.events
        times = {time_s for event in events for time_s in (event.at_s, event.until_s)}
        for time_s in sorted(times - {0.0}):
            due = ticks(time_s) if time_s < inf else inf
            while self._adhesion_is_falling() and env.now + CYCLE_TICKS < due:
                yield env.timeout(CYCLE_TICKS)
                self._physics.catch_up()
                self._set_adhesion(env.now / TICKS_PER_S)
            if time_s < inf:
                yield env.timeout(due - env.now)
                self._physics.catch_up()
                self._set_conditions(time_s)

    def _set_conditions(self, time_s: float) -> None:
        events, physics = self._scenario.events, self._physics
        self._set_air(time_s)
        self._slippery = in_force(events, LowAdhesion, time_s)
        self._set_adhesion(time_s)
        self.reported_adhesion = min((event.adhesion for event in self._slippery), default=inf)
        self.solver_available = not in_force(events, SolverOutage, time_s)
        tripped = bool(in_force(events, FuelCellTrip, time_s))
        physics.fuel_cell.restrict(fuel_cell_share(events, time_s), tripped)
        physics.cooling.set_lost(bool(in_force(events, CoolingLoss, time_s)))
        physics.lineside.post(
            in_force(events, SpeedRestriction, time_s), in_force(events, SignalStop, time_s)
        )

    def _set_air(self, time_s: float) -> None:
        self._physics.ambient_c = self._scenario.ambient_at(time_s)
        self._physics.motion.headwind_mps = self._scenario.weather.headwind_at(time_s)

    def _set_adhesion(self, time_s: float) -> None:
        dry = self._scenario.train.adhesion
        adhesion = min((event.adhesion_at(time_s, dry) for event in self._slippery), default=dry)
        self._physics.set_adhesion(adhesion)

    def _adhesion_is_falling(self) -> bool:
        time_s = self._env.now / TICKS_PER_S
        return any(time_s < event.at_s + event.onset_s for event in self._slippery)
