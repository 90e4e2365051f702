"""What an agent observes and what its actions mean, for the environment and for `compare` alike."""

import reprlib
from abc import abstractmethod
from math import inf

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..common.errors import InputError
from ..common.units import KILO
from ..controller.demand import Demand
from ..controller.estimator import Estimate
from ..controller.strategy import Strategy
from ..signals import CYCLE_S, Briefing

Observation = NDArray[np.float32]

OBSERVATIONS = (
    *("speed", "speed_limit", "limit_ahead", "gradient", "to_next_stop", "doors_open"),
    *("route_left", "time_left", "load", "fuel_cell", "fuel_cell_available"),
    *("charge", "battery_heat", "ambient", "stack_heat"),
)
"""The entries of an observation. docs/guide/learning.md gives their scales."""
GREATEST_OBSERVATION = 10.0

_AHEAD_M = (100.0, 250.0, 500.0)
_KELVIN_SCALE, _GRADIENT_SCALE = 10.0, 0.01
_ROUNDING = 1e-5


class PolicyController(Strategy):
    """An agent as a controller. Subclass it, write `act`, and set what it was trained with."""

    period_s: float = 1.0
    """Time between two actions."""
    traction: bool = False
    """Whether the action has a third entry, for the force at the wheel."""

    def __init__(self, briefing: Briefing) -> None:
        super().__init__(briefing)
        self._top_mps = max(self.track.limits_mps)
        self._due_s = -inf
        self._action: list[float] = []

    @abstractmethod
    def act(self, observation: Observation) -> ArrayLike:
        """The action for an observation of the environment."""

    def demand(self, now: Estimate) -> Demand:
        if now.reading.time_s >= self._due_s:
            self._due_s = now.reading.time_s + self.period_s - CYCLE_S / 2
            self._action = self._checked(self.act(self._observation(now)))
        train, (power, cooling, *force) = self.briefing.train, self._action
        least_kw, most_kw = train.fuel_cell.min_kw, train.fuel_cell.max_kw
        power_w = KILO * (least_kw + (power + 1) / 2 * (most_kw - least_kw))
        if force:
            force_n = (
                KILO * force[0] * (train.motor.force_kn + train.brake_force_kn * (force[0] < 0))
            )
        else:
            force_n = self.by_rule(now).force_n
        removal_w = KILO * train.cooling.max_kw * (cooling + 1) / 2
        return Demand(force_n, power_w, power_w, removal_w, hold=now.reading.doors_open)

    def _observation(self, now: Estimate) -> Observation:
        """From the estimator alone, as a controller on the train would have it."""
        briefing, track, reading = self.briefing, self.track, now.reading
        train, stops, here_m = briefing.train, briefing.stops, now.position_m
        battery, most_w = train.battery, train.fuel_cell.max_kw * KILO
        due_s = stops[-1].arrival_s or inf
        ahead_mps = min(track.limit_mps(min(here_m + m, track.length_m)) for m in _AHEAD_M)
        values = (
            now.speed_mps / self._top_mps,
            track.limit_mps(here_m) / self._top_mps,
            ahead_mps / self._top_mps,
            track.gradient(here_m) / _GRADIENT_SCALE,
            (stops[reading.next_stop].position_m - here_m) / KILO,
            reading.doors_open,
            1 - here_m / track.length_m,
            1 - reading.time_s / due_s,
            (reading.motor_w + now.base_load_w) / most_w,
            reading.fuel_cell_w / most_w,
            min(reading.fuel_cell_available_w / most_w, 1.0),
            2 * (now.soc - briefing.final_soc) / (battery.soc_max - battery.soc_min),
            (now.battery_c - battery.max_c) / _KELVIN_SCALE,
            (now.ambient_c - battery.max_c) / _KELVIN_SCALE,
            (now.stack_c - train.fuel_cell.max_c) / _KELVIN_SCALE,
        )
        return np.array(values, np.float32).clip(-GREATEST_OBSERVATION, GREATEST_OBSERVATION)

    def _checked(self, action: ArrayLike) -> list[float]:
        names = ["fuel cell", "cooling", *["force"] * self.traction]
        try:
            values = np.asarray(action, np.float64)
        except (TypeError, ValueError):
            values = np.empty(0)
        if values.shape != (len(names),) or not (np.abs(values) <= 1 + _ROUNDING).all():
            raise InputError(
                f"The action {reprlib.repr(action)} is not {len(names)} numbers from -1 to 1, for "
                f"{', '.join(names)}. Scale it, or wrap the environment in ClipAction."
            )
        clipped: list[float] = values.clip(-1, 1).tolist()
        return clipped
