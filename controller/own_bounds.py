"""Holds a user's plain bounds at every instant. A plan keeps them only as means over its stages."""

from math import inf

import numpy as np

from ..common.units import KILO, Floats
from ..scenarios.nominal.train import Train
from .demand import Demand
from .estimator import Estimate
from .planner.plan import SolvedPlan
from .planner.problem.affine import Ints
from .planner.problem.coefficients import SPEED_UNIT_MPS
from .planner.problem.own_terms import Form
from .planner.problem.variables import KINDS, places

# A row is a plain bound if it has one of these and the duration, all of one stage or node.
_QUANTITIES = (
    {"fuel_cell"},
    {"cooling"},
    {"speed_squared"},
    {"discharge", "recharge"},
    {"traction", "regeneration"},
)
# Ahead of a bound, the fuel cell is counted on for this share of its ramp, and starts this early.
_RAMP_SHARE, _EARLY_S = 0.8, 0.5
_SPEED_GAIN_PER_S = 0.5


class OwnBounds:
    def __init__(self, plan: SolvedPlan, train: Train) -> None:
        most, least = _bounds(plan)
        horizon = plan.problem.horizon
        per_n = plan.force_n(np.ones(horizon.stages))

        def forces_n(work: Floats) -> list[float]:
            return list(np.where(per_n > 0, work, inf) * np.where(per_n > 0, per_n, 1.0))

        self.speeds_mps = SPEED_UNIT_MPS * np.sqrt(np.maximum(most["speed_squared"], 0))
        self._traction_n, self._regeneration_n = map(
            forces_n, (most["traction"], most["regeneration"])
        )
        self._discharge_w, self._recharge_w, self._cooling_w, self._most_w = (
            plan.power_w(most[name]).tolist()
            for name in ("discharge", "recharge", "cooling", "fuel_cell")
        )
        self._least_w = plan.power_w(least["fuel_cell"]).tolist()
        self._ramp_w_per_s = _RAMP_SHARE * train.fuel_cell.ramp_kw_per_s * KILO
        self._early_s = train.fuel_cell.delay_s + _EARLY_S
        ramp_w = self._ramp_w_per_s * (plan.times_s[:-1] - plan.times_s[0])
        self._caps_w = [*np.minimum.accumulate((self._most_w + ramp_w)[::-1])[::-1] - ramp_w, inf]
        self._floors_w = [*np.maximum.accumulate((self._least_w - ramp_w)[::-1])[::-1] + ramp_w, 0]

    def kept(self, demand: Demand, now: Estimate, stages: slice, left_s: float) -> Demand:
        """`stages` run from the train's to the one in which its command will act."""
        ramp_w = self._ramp_w_per_s * max(left_s - self._early_s, 0.0)
        limit_w = min(*self._most_w[stages], self._caps_w[stages.stop] + ramp_w)
        floor_w = max(*self._least_w[stages], self._floors_w[stages.stop] - ramp_w)
        recharge_w = min(self._recharge_w[stages])
        room_w = max(recharge_w + now.base_load_w - now.reading.fuel_cell_w, 0.0)
        regeneration_n = min(*self._regeneration_n[stages], room_w / max(now.speed_mps, 0.1))
        force_n, motors_only = min(demand.force_n, *self._traction_n[stages]), demand.motors_only
        cap_mps = max(self.speeds_mps[stages.start : stages.start + 2])
        most_n = now.resistance_n + now.inertia_kg * _SPEED_GAIN_PER_S * (cap_mps - now.speed_mps)
        if most_n < force_n:
            force_n, motors_only = most_n, False
        return demand._replace(
            force_n=float(force_n),
            motors_only=motors_only,
            most_regeneration_n=float(min(demand.most_regeneration_n, max(regeneration_n, 0.0))),
            least_fuel_cell_w=float(max(demand.least_fuel_cell_w, floor_w)),
            most_fuel_cell_w=float(max(demand.most_fuel_cell_w, floor_w)),
            heat_removal_w=min(demand.heat_removal_w, *self._cooling_w[stages]),
            fuel_cell_limit_w=float(limit_w),
            most_discharge_w=min(self._discharge_w[stages]),
            most_recharge_w=recharge_w,
        )


def _bounds(plan: SolvedPlan) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The most and the least of each variable. One that the plan breaks is eased to the plan's."""
    most = {name: np.full_like(getattr(plan.x, name), inf) for x in _QUANTITIES for name in x}
    least = {name: -values for name, values in most.items()}
    for value, _, own, constraint_of in plan.problem.own.hinges:
        if not (constraint_of and value.weights.size and (plain := _as_bound(value, plan))):
            continue
        index, weights = plain
        room = np.maximum(plan.x.own[own], 0) - value.constant
        if "duration" in weights:
            room -= weights.pop("duration") * plan.x.duration[index]
        if any(weights.keys() <= quantity for quantity in _QUANTITIES):
            for name, weight in weights.items():
                above, below = weight > 0, weight < 0
                np.minimum.at(most[name], index[above], room[above] / weight[above])
                np.maximum.at(least[name], index[below], room[below] / weight[below])
    return most, least


def _as_bound(form: Form, plan: SolvedPlan) -> tuple[Ints, dict[str, Floats]] | None:
    """Each row's stage or node and the weight of each variable, if no row spans several."""
    starts = np.array([place.start for place in places(plan.problem.counts)])
    kinds = np.searchsorted(starts, form.columns, "right") - 1
    index = form.columns - starts[kinds]
    if (index != index[:, :1]).any() or (kinds != kinds[0]).any():
        return None
    names = list(KINDS)
    weights = {names[kind]: form.weights[:, kinds[0] == kind].sum(axis=1) for kind in kinds[0]}
    return index[:, 0], weights
