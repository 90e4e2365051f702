"""The latest plan of the whole journey, as the terminal cost of the near plans that follow it.

By Bellman's principle, the first part of an optimal plan is optimal for a problem that ends there
with the cost of the rest. The plan's multipliers give that cost's slope. Its curvature is assumed,
and a near plan that ends too far from this one calls for a new plan of the whole.
"""

import os
from typing import NamedTuple

import numpy as np

from ...common.units import Floats
from ..state import Conditions, Values
from .grid import Horizon
from .plan import SolvedPlan
from .problem.coefficients import TIME_UNIT_S, TerminalCost, Worth
from .problem.request import Sequel

_E = lambda k, d: float(os.environ.get(k, d))
# How far a near plan may end from this one. Time: a share of what could be made up before the
# next timed node, and of the time until then. Charge: a share of what the fuel cell could give
# meanwhile, and of the battery's window. Heat: a share of the least room under the ceiling.
_TIME_OF_SPARE, _TIME_OF_ALL, _LEAST_TIME = (
    _E("TS", 0.05),
    _E("TA", 0.004),
    _E("TL", 0.2) / TIME_UNIT_S,
)
_CHARGE_OF_SUPPLY, _CHARGE_OF_WINDOW = _E("QS", 0.01), 0.03
_HEAT_OF_ROOM, _LEAST_HEAT_K = 0.2, _E("HL", 0.1)
_STACK_K = 1.0
_SPEED, _SPEED_CHANGE = _E("VL", 0.02), _E("VC", 0.1)
# At that distance each price has changed by this share.
_TIME_CHANGE, _CHARGE_CHANGE, _HEAT_CHANGE = _E("TC", 0.05), _E("QC", 0.005), _E("HC", 0.2)
_AIR_K = 1.5
_RATING_SHARE = 0.02
# In the problem's units. A smaller slack or multiplier is the solver's rounding.
_NOTHING = 5e-3
_LATER_S = 1.0


class _Joint(NamedTuple):
    """Where near plans end, and how far they may then be from this plan."""

    progress_m: float
    sequel: Sequel
    leeways: tuple[float, ...]


class FarPlan:
    def __init__(
        self, plan: SolvedPlan, conditions: Conditions, outer: "FarPlan | None" = None
    ) -> None:
        """`outer` is what the plan has just been led into, if it ends short itself."""
        self.plan, self._conditions = plan, conditions
        self._outer = outer and outer._joint
        problem, x = plan.problem, plan.x
        horizon = problem.horizon
        moving_s = TIME_UNIT_S * problem.expected_duration.sum() - horizon.dwells_s.sum()
        self._stretch = float(moving_s / horizon.flat_out_s.sum())
        tank = plan.multipliers("tank") if "tank" in plan.program.families else ()
        shared = np.concatenate([x.overheat, x.undercharge, x.stack_overheat, tank])
        self._is_strained = bool(shared.max() > _NOTHING)
        self._late_s = float(plan.lateness_s.max())
        self._joint: _Joint | None = None

    def expected_s(self, near: Horizon) -> Floats:
        return near.dwells_s + self._stretch * near.flat_out_s

    def sequel(self, near: Horizon) -> Sequel:
        if self._joint is None or self._joint.progress_m != near.progress_m[-1]:
            self._joint = self._joint_at(near.progress_m[-1])
        return self._joint.sequel

    def is_joined_by(self, near: SolvedPlan) -> bool:
        """Whether a plan for the last `sequel` ends where the terminal cost can be trusted."""
        assert self._joint
        x, (_, sequel, leeways) = near.x, self._joint
        ends = near.times_s[-1] / TIME_UNIT_S, x.charge[-1], x.temperature[-1]
        ends = *ends, 0.0, x.speed_squared[-1]
        return near.lateness_s.max() < self._late_s + _LATER_S and all(
            abs(end - worth.planned) < leeway
            for end, worth, leeway in zip(ends, sequel.cost, leeways, strict=False)
            if worth
        )

    def has_other_ratings(self, now: Conditions) -> bool:
        was = self._conditions
        return (
            _differ(now.fuel_cell_max_w, was.fuel_cell_max_w, _RATING_SHARE * was.fuel_cell_max_w)
            or _differ(now.cooling_max_w, was.cooling_max_w, _RATING_SHARE * was.cooling_max_w)
            or _differ(now.adhesion, was.adhesion)
        )

    def is_doubtful(self, now: Conditions) -> bool:
        """Whether an estimate has moved, or the plan strains a limit that all its stages share."""
        was = self._conditions
        return (
            self._is_strained
            or _differ(now.ambient_c, was.ambient_c, _AIR_K)
            or any(_differ(getattr(now, name), getattr(was, name)) for name in _ESTIMATES)
        )

    def _joint_at(self, progress_m: float) -> _Joint:
        plan, problem = self.plan, self.plan.problem
        x, horizon, heat = plan.x, problem.horizon, problem.heat
        node = min(int(np.abs(horizon.progress_m - progress_m).argmin()), horizon.stages - 1)

        def planned(values: Floats) -> float:
            return float(np.interp(progress_m, horizon.progress_m, values))

        time, time_leeway = self._time(node, planned(plan.times_s) / TIME_UNIT_S)
        outer = self._outer
        left = float(x.duration[node:].sum()) + (
            outer.sequel.expected_s / TIME_UNIT_S if outer else 0
        )
        electricity = max(float(plan.multipliers("charge")[node]), 0.0)
        dear = max(electricity, problem.fuel_cell.linear)
        charge_leeway = max(
            min(
                _CHARGE_OF_SUPPLY * float(np.max(problem.fuel_cell.most_power)) * left,
                _CHARGE_OF_WINDOW * (problem.battery.most - problem.battery.least),
            ),
            10 * _NOTHING,
        )
        charge = Worth(planned(x.charge), -electricity, _CHARGE_CHANGE * dear / charge_leeway)

        # Heat enters the throughput model's equation, and the circuit's cone, on opposite sides.
        per_k = heat.capacity * (-1 if heat.circuit is None else 1) * plan.multipliers("heat")[node]
        room_k = float((heat.ceiling[node:] - x.temperature[node + 1 :]).min())
        heat_leeway = max(_HEAT_OF_ROOM * room_k, _LEAST_HEAT_K)
        heat_leeway = min(heat_leeway, outer.leeways[2]) if outer else heat_leeway
        curvature = _HEAT_CHANGE * max(abs(per_k), _NOTHING) / heat_leeway
        temperature = Worth(planned(x.temperature), float(per_k), float(curvature))

        speed_squared = self._speed_squared(node, planned(x.speed_squared))
        cost = TerminalCost(time, charge, temperature, self._stack(node), speed_squared)
        sequel = Sequel(problem, cost, TIME_UNIT_S * left)
        return _Joint(
            progress_m,
            sequel,
            (
                time_leeway,
                charge_leeway,
                heat_leeway,
                np.inf,
                _speed_leeway(planned(x.speed_squared)),
            ),
        )

    def _time(self, node: int, planned: float) -> tuple[Worth, float]:
        plan, horizon = self.plan, self.plan.problem.horizon
        timed = int(horizon.timed_nodes.searchsorted(node, "right"))
        stages = slice(node, horizon.timed_nodes[timed])
        left = float(plan.x.duration[stages].sum())
        spare = left - float((horizon.flat_out_s + horizon.dwells_s)[stages].sum()) / TIME_UNIT_S
        leeway = max(min(_TIME_OF_SPARE * spare, _TIME_OF_ALL * left), _LEAST_TIME)
        if self._outer and horizon.latest_s[timed] == np.inf == -horizon.earliest_s[timed]:
            leeway += self._outer.leeways[0]
        price = float(plan.multipliers("clock")[timed])
        # The price is net of what the auxiliaries take in any case.
        gross = abs(price) + plan.problem.prices.early
        return Worth(planned, price, _TIME_CHANGE * gross / leeway), leeway

    def _stack(self, node: int) -> Worth | None:
        if (stack := self.plan.problem.stack) is None:
            return None
        per_k = stack.capacity * float(self.plan.multipliers("stack_heat")[node])
        curvature = _HEAT_CHANGE * max(per_k, _NOTHING) / _STACK_K
        return Worth(float(self.plan.x.stack[node - 1]), per_k, curvature)

    def _speed_squared(self, node: int, planned: float) -> Worth | None:
        """Speed is kinetic energy for the next stage, and shortens it."""
        plan, motion = self.plan, self.plan.problem.motion
        if not motion.free[node]:
            return None
        speed, after = np.maximum(plan.x.speed[node : node + 2], _NOTHING)
        work, time = plan.multipliers("kinetic_energy")[node], plan.multipliers("time")[node]
        inertia = float(np.max(motion.inertia))
        per_speed = work * motion.work_per_speed[node] / 2
        per_speed -= time * 2 * motion.length[node] / (speed + after) ** 2
        price = work * (motion.work_per_speed_squared[node] - inertia) / 2 + per_speed / (2 * speed)
        return Worth(
            planned,
            float(price),
            _SPEED_CHANGE * max(abs(float(price)), inertia / 2) / _speed_leeway(planned),
        )


def _speed_leeway(squared: float) -> float:
    return _SPEED * (2 * max(squared, 0.0) ** 0.5 + _SPEED)


_ESTIMATES = (
    "mass_kg",
    "drag_factor",
    "auxiliary_w",
    "battery_heat_factor",
    "motor_loss_factor",
    "fuel_cell_efficiency_factor",
    "cop_factor",
)


def _differ(now: Values, was: Values, by: Values = 0.0) -> bool:
    """Of two outlooks, only the present counts."""
    if isinstance(now, np.ndarray) or isinstance(was, np.ndarray):
        now, was, by = (np.ravel(each)[0] for each in (now, was, by))
    return bool(abs(now - was) > by)
