"""The unknowns of a plan as a user's term sees them, in SI."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....common.units import Floats
from ....signals import Briefing
from ...state import Values
from ..problem.coefficients import SPEED_UNIT_MPS, TIME_UNIT_S, Problem
from ..problem.own_terms import Form
from ..problem.variables import KINDS, Per, places
from .expressions import Expression, Speed, Worksheet


class Trajectory:
    """The rest of the journey, as the argument of your own cost or constraint.

    A state has a value at each node, from the train to the end. Everything else has one for each
    stage between two nodes, and so one fewer. A dwell is a stage of no length.
    """

    briefing: Briefing
    """The nominal train and its task."""
    options: Mapping[str, Any]
    """The scenario's `[controller.options]`."""
    position_m: Floats
    """Of each node: numbers, not unknowns."""
    length_m: Floats
    """Of each stage: numbers."""

    def __init__(self, briefing: Briefing, problem: Problem, sheet: Worksheet) -> None:
        self._problem, self._sheet = problem, sheet
        self._places = dict(zip(KINDS, places(problem.counts), strict=True))
        self.briefing, self.options = briefing, briefing.settings.options
        self.position_m = problem.horizon.positions_m.copy()
        self.length_m = problem.horizon.lengths_m.copy()

    def stages_between(self, from_m: float, to_m: float) -> NDArray[np.bool_]:
        """An index of the stages in which the train's front is between these, at least in part."""
        return (self.position_m[1:] >= from_m) & (self.position_m[:-1] <= to_m)

    def nodes_between(self, from_m: float, to_m: float) -> NDArray[np.bool_]:
        """An index of both ends of those stages."""
        stages = self.stages_between(from_m, to_m)
        nodes: NDArray[np.bool_] = np.append(stages, False) | np.append(False, stages)
        return nodes

    def excess(self, value: Expression) -> Expression:
        """max(value, 0), entry by entry. With a price, it makes a soft limit."""
        return value.positive_part()

    @property
    def expected_time_s(self) -> Floats:
        """A guess at the time of each node: numbers."""
        elapsed: Floats = np.append(0.0, np.cumsum(self._problem.expected_duration))
        return self._problem.state.time_s + TIME_UNIT_S * elapsed

    @property
    def speed_mps(self) -> Expression:
        """At each node. It is concave: a bound may cap it, but a cost must use its square."""
        return Speed(self._unknown("speed", SPEED_UNIT_MPS).form, self.speed_squared)

    @property
    def speed_squared(self) -> Expression:
        """At each node, in m²/s²."""
        return self._unknown("speed_squared", SPEED_UNIT_MPS**2)

    @property
    def soc(self) -> Expression:
        """At each node, linearised about the present charge."""
        battery, problem = self.briefing.train.battery, self._problem
        per_soc_j = battery.charge_coulombs * battery.open_circuit_v(problem.state.soc)
        per_unit = problem.energy_unit_j / per_soc_j
        start = problem.state.soc - per_unit * problem.battery.initial
        return self._unknown("charge", per_unit) + start

    @property
    def battery_c(self) -> Expression:
        """The battery's temperature at each node."""
        return self._unknown("temperature", 1.0) + self.briefing.train.battery.max_c

    @cached_property
    def duration_s(self) -> Expression:
        """Of each stage."""
        return self._unknown("duration", TIME_UNIT_S)

    @property
    def acceleration_mps2(self) -> Expression:
        """In each stage."""
        return (self.speed_squared[1:] - self.speed_squared[:-1]) * (self._per_m / 2)

    @property
    def motor_force_n(self) -> Expression:
        """In each stage; negative when regenerating."""
        return (self._energy("traction") - self._energy("regeneration")) * self._per_m

    @property
    def brake_force_n(self) -> Expression:
        """The friction brake's, in each stage."""
        return self._energy("friction") * self._per_m

    @property
    def fuel_cell_j(self) -> Expression:
        """Electrical energy in each stage."""
        return self._energy("fuel_cell")

    @property
    def battery_j(self) -> Expression:
        """Energy at the terminals in each stage; positive when discharging."""
        return self._energy("discharge") - self._energy("recharge")

    @property
    def heat_removal_j(self) -> Expression:
        """Heat taken from the battery in each stage."""
        return self._energy("cooling")

    @property
    def fuel_cell_w(self) -> Expression:
        """The mean power in each stage. A power can only be compared with numbers."""
        return self.fuel_cell_j / self.duration_s

    @property
    def battery_w(self) -> Expression:
        """Likewise."""
        return self.battery_j / self.duration_s

    @property
    def heat_removal_w(self) -> Expression:
        """Likewise."""
        return self.heat_removal_j / self.duration_s

    @property
    def _per_m(self) -> Floats:
        return 1 / np.where(self.length_m > 0, self.length_m, np.inf)

    def _energy(self, name: str) -> Expression:
        return self._unknown(name, self._problem.energy_unit_j)

    def _unknown(self, name: str, unit: Values) -> Expression:
        place, places_m = self._places[name], self._problem.horizon.progress_m
        if KINDS[name] is Per.STAGE:
            places_m = (places_m[:-1] + places_m[1:]) / 2
        columns = np.arange(place.start, place.stop)[:, None]
        form = Form(columns, np.full(columns.shape, unit), np.zeros(len(columns)), places_m)
        return Expression(self._sheet, form)
