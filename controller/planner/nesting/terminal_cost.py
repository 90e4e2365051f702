"""What the rest of a plan costs from one of its nodes, as a function of the state there.

By Bellman's principle, the first part of an optimal plan is optimal for a problem that ends there
with the cost of the rest. The plan's multipliers give that cost's slopes. Its curvatures are
assumed: each price changes by a small share over the state's leeway.
"""

import numpy as np

from ....common.scalars import clip
from ....common.units import Floats
from ...state import most
from ..plan import SolvedPlan
from ..problem.coefficients import SPEED_UNIT_MPS, TIME_UNIT_S, TerminalCost, Worth

ROUNDING = 5e-3
"""In the problem's units, a smaller slack or multiplier is the solver's rounding."""

# The leeway in time is a share of the time until the next timed node, and of what flat-out running
# could save until then.
_OF_TIME_LEFT, _OF_TIME_SPARE, _LEAST_TIME = 0.004, 0.05, 0.2 / TIME_UNIT_S
# That in charge is a share of what the fuel cell can still give, and of the battery's window.
_OF_SUPPLY, _OF_WINDOW, _LEAST_CHARGE = 0.01, 0.03, 0.05
# That in temperature is a share of the least room that the plan leaves under its ceiling.
_OF_ROOM, _LEAST_K, _STACK_K = 0.2, 0.1, 1.0
_SPEED = 0.2 / SPEED_UNIT_MPS
_TIME_CHANGE, _CHARGE_CHANGE, _HEAT_CHANGE, _SPEED_CHANGE = 0.05, 0.005, 0.2, 0.1


def terminal_cost(plan: SolvedPlan, progress_m: float) -> TerminalCost:
    """The place is one of the plan's nodes, unless the grid has been laid out afresh since."""
    x, horizon, outer = plan.x, plan.problem.horizon, plan.problem.terminal
    node = min(int(np.abs(horizon.progress_m - progress_m).argmin()), horizon.stages - 1)
    left = float(x.duration[node:].sum()) + (outer.duration if outer else 0.0)

    def planned(values: Floats) -> float:
        return float(np.interp(progress_m, horizon.progress_m, values))

    return TerminalCost(
        duration=left,
        time=_time(plan, node, planned(plan.times_s) / TIME_UNIT_S),
        charge=_charge(plan, node, planned(x.charge), left),
        temperature=_temperature(plan, node, planned(x.temperature)),
        stack=_stack(plan, node),
        speed_squared=_speed_squared(plan, node, planned(x.speed_squared)),
    )


def _time(plan: SolvedPlan, node: int, planned: float) -> Worth:
    horizon, outer = plan.problem.horizon, plan.problem.terminal
    timed = int(horizon.timed_nodes.searchsorted(node, "right"))
    stages = slice(node, horizon.timed_nodes[timed])
    left = float(plan.x.duration[stages].sum())
    spare = left - float((horizon.flat_out_s + horizon.dwells_s)[stages].sum()) / TIME_UNIT_S
    leeway = max(min(_OF_TIME_LEFT * left, _OF_TIME_SPARE * spare), _LEAST_TIME)
    if outer and horizon.latest_s[timed] == np.inf == -horizon.earliest_s[timed]:
        leeway += outer.time.leeway
    price = float(plan.multipliers("clock")[timed])
    # The price is net of what the auxiliaries take in any case.
    return Worth(planned, price, leeway, _TIME_CHANGE * (abs(price) + plan.problem.prices.early))


def _charge(plan: SolvedPlan, node: int, planned: float, left: float) -> Worth:
    battery, fuel_cell = plan.problem.battery, plan.problem.fuel_cell
    widest = max(_OF_WINDOW * (battery.most - battery.least), _LEAST_CHARGE)
    leeway = clip(_OF_SUPPLY * most(fuel_cell.most_power) * left, _LEAST_CHARGE, widest)
    worth = max(float(plan.multipliers("charge")[node]), 0.0)
    return Worth(planned, -worth, leeway, _CHARGE_CHANGE * max(worth, fuel_cell.linear))


def _temperature(plan: SolvedPlan, node: int, planned: float) -> Worth:
    heat, outer = plan.problem.heat, plan.problem.terminal
    room_k = float((heat.ceiling[node:] - plan.x.temperature[node + 1 :]).min())
    leeway = min(max(_OF_ROOM * room_k, _LEAST_K), outer.temperature.leeway if outer else np.inf)
    price = heat.capacity * float(plan.heat_prices[node])
    return Worth(planned, price, leeway, _HEAT_CHANGE * max(abs(price), ROUNDING))


def _stack(plan: SolvedPlan, node: int) -> Worth | None:
    if (stack := plan.problem.stack) is None:
        return None
    price = stack.capacity * float(plan.multipliers("stack_heat")[node])
    return Worth(
        float(plan.x.stack[node - 1]), price, _STACK_K, _HEAT_CHANGE * max(price, ROUNDING)
    )


def _speed_squared(plan: SolvedPlan, node: int, planned: float) -> Worth | None:
    """Speed is kinetic energy for the next stage, and shortens it."""
    motion = plan.problem.motion
    if not motion.free[node]:
        return None
    speed, after = np.maximum(plan.x.speed[node : node + 2], ROUNDING)
    work, time = plan.multipliers("kinetic_energy")[node], plan.multipliers("time")[node]
    inertia = most(motion.inertia)
    per_speed = work * motion.work_per_speed[node] / 2
    per_speed -= time * 2 * motion.length[node] / (speed + after) ** 2
    price = work * (motion.work_per_speed_squared[node] - inertia) / 2 + per_speed / (2 * speed)
    leeway = _SPEED * (2 * max(planned, 0.0) ** 0.5 + _SPEED)
    return Worth(planned, float(price), leeway, _SPEED_CHANGE * max(abs(float(price)), inertia / 2))
