"""The costs of wear and comfort, the stack's temperature and the tank, in the plan."""

from dataclasses import replace

import numpy as np
import pytest
from controller_rig import Rig, line, objective, random_scenario, scenario, violation

from hydrail.controller.planner.solvers.osqp_sqp import TOLERANCE
from hydrail.scenarios.loading import with_overrides

ROUTE = line(6000, 0.004, stations=[2500])
SMALL_RADIATOR = {"train.fuel_cell.radiator_kw_per_k": 3}
EXTRAS = {
    "wear": {"controller.battery_wear_cost_g_per_kwh": 10},
    "ramps": {"controller.fuel_cell_ramp_cost_g": 2},
    "jerk": {"controller.jerk_cost_g": 20},
    "stack": SMALL_RADIATOR,
    "tank": {},
}


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("extra", EXTRAS)
def test_every_path_finds_the_optimum_of_the_statement(seed, extra):
    rig = Rig(with_overrides(random_scenario(seed), EXTRAS[extra]), horizon="whole")
    tank = {"tank_kg": 0.8 if extra == "tank" else np.inf}
    plan, _ = rig.replan(rig.start(**tank))
    state = replace(rig.along(plan, 5), **tank)
    warm, _ = rig.replan(state)
    direct, stated = rig.by_clarabel(state), rig.by_cvxpy(state)
    assert objective(direct) == pytest.approx(objective(stated), rel=1e-4)
    assert warm.hydrogen_kg.sum() == pytest.approx(stated.hydrogen_kg.sum(), rel=2e-3)
    assert violation(warm) < TOLERANCE


def planned(overrides, **start):
    rig = Rig(with_overrides(scenario(ROUTE, 560), overrides))
    return rig.by_clarabel(rig.start(**start))


def throughput(plan):
    return (plan.x.discharge + plan.x.recharge).sum()


def power_changes(plan):
    present_w = plan.problem.state.fuel_cell_w
    return (np.diff(plan.power_w(plan.x.fuel_cell), prepend=present_w) ** 2).sum()


def acceleration_changes(plan):
    return (np.diff(np.diff(plan.speeds_mps) / np.diff(plan.times_s)) ** 2).sum()


@pytest.mark.parametrize(
    ("extra", "measure"),
    [("wear", throughput), ("ramps", power_changes), ("jerk", acceleration_changes)],
)
def test_a_price_buys_less_of_its_measure_for_more_hydrogen(extra, measure):
    free, priced = planned({}), planned(EXTRAS[extra])
    assert measure(priced) < 0.9 * measure(free)
    assert priced.hydrogen_kg.sum() > free.hydrogen_kg.sum()


def test_the_price_of_wear_is_in_grams_per_kilowatt_hour():
    """At an optimum, the hydrogen given for the last kilowatt-hour spared is the price."""
    low, high = (planned({"controller.battery_wear_cost_g_per_kwh": g}) for g in (9, 11))
    spared_kwh = (throughput(low) - throughput(high)) * low.problem.energy_unit_j / 3.6e6
    extra_g = 1e3 * (high.hydrogen_kg.sum() - low.hydrogen_kg.sum())
    assert extra_g / spared_kwh == pytest.approx(10, abs=1.2)


def test_a_hot_stack_gives_no_more_than_its_radiator_can_cool():
    plan = planned({**SMALL_RADIATOR, "weather.ambient_c": 35}, stack_c=79.0)
    heat_j = plan.hydrogen_kg.sum() * 120e6 - plan.x.fuel_cell.sum() * plan.problem.energy_unit_j
    assert plan.x.stack.max() <= 0
    assert heat_j / plan.times_s[-1] == pytest.approx(3e3 * (79 - 35), rel=0.05)


def test_a_plan_burns_the_tank_down_to_its_reserve():
    tank_kg = planned({}).hydrogen_kg.sum() / 2
    usable_kg = 0.85 * tank_kg
    assert 0.9 * usable_kg < planned({}, tank_kg=tank_kg).hydrogen_kg.sum() < 1.02 * usable_kg
