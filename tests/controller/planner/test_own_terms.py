"""A user's costs and constraints in the planner: every solver, the convexity rules, the prices."""

from dataclasses import replace

import cvxpy as cp
import numpy as np
import pytest
from controller_rig import Rig, objective, random_scenario, violation

from hydrail import TermError
from hydrail.controller.planner.sensitivities import binding_stages, shadow_prices
from hydrail.controller.planner.solvers.osqp_sqp import TOLERANCE

GRAMS_PER_J = 1e3 / 120e6


def quiet(x):
    yield x.fuel_cell_w[x.stages_between(500, 1500)] <= 50e3


def slow(x):
    return x.speed_mps[x.nodes_between(500, 800)] <= 8


def gentle_battery(x):
    return [abs(x.battery_w) <= 330e3, 0.05 * (x.battery_j / 100e3) ** 2 / x.duration_s]


def soft_and_nested(x):
    yield 2 * x.excess(x.battery_c - 36) ** 2
    yield 1e-7 * abs(x.battery_j)
    yield ((x.heat_removal_j / 1e4) ** 2 / x.duration_s).sum() <= 150
    yield x.soc[-1] == x.briefing.final_soc + 0.002


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("term", [quiet, slow, gentle_battery, soft_and_nested])
def test_all_three_solvers_find_one_optimum_that_the_term_has_moved(term, seed):
    rig, free = Rig(random_scenario(seed), terms=[term]), Rig(random_scenario(seed))
    plan, _ = rig.replan(state := rig.start())
    assert objective(plan) > 1.0005 * objective(free.by_clarabel(state))
    solvers = []
    for _ in range(5):
        state = rig.along(plan, state.time_s + 5)
        plan, _ = rig.replan(state)
        solvers.append(plan.solution.solver)
    stated = rig.by_cvxpy(state)
    assert solvers.count("osqp") >= 3
    assert objective(rig.by_clarabel(state)) == pytest.approx(objective(stated), rel=1e-5)
    assert plan.hydrogen_kg.sum() == pytest.approx(stated.hydrogen_kg.sum(), rel=1e-3)
    assert violation(plan) < TOLERANCE
    assert not plan.unkept()


def test_the_bounds_hold_in_si():
    rig = Rig(random_scenario(0), terms=[quiet, slow, gentle_battery])
    plan = rig.by_cvxpy(rig.start())
    places_m, x = plan.problem.horizon.positions_m, plan.x
    assert plan.power_w(x.fuel_cell)[(places_m[1:] > 500) & (places_m[:-1] < 1500)].max() == (
        pytest.approx(50e3, rel=1e-4)
    )
    assert np.interp([500, 650, 800], places_m, plan.speeds_mps).max() == pytest.approx(8, rel=1e-4)
    assert np.abs(plan.power_w(x.discharge - x.recharge)).max() < 330.1e3
    inside = binding_stages(rig.by_clarabel(rig.start()))["constraint quiet"]
    assert inside.any()
    assert places_m[1:][inside].min() >= 500
    assert places_m[:-1][inside].max() <= 1500


def test_a_cost_is_in_grams_and_each_atom_is_what_cvxpy_makes_of_it():
    def priced(x):
        yield 0.3 * (x.battery_j / 100e3) ** 2 / x.duration_s
        yield 2 * abs(x.acceleration_mps2)
        yield 4 * x.excess(x.speed_squared / 100 - 1) ** 2
        yield 5 / x.duration_s[3]

    rig, free = Rig(random_scenario(0), terms=[priced]), Rig(random_scenario(0))
    plan = rig.by_clarabel(rig.start())
    unit_j, lengths_m = plan.problem.energy_unit_j, plan.problem.horizon.lengths_m
    battery_j, times_s = (plan.x.discharge - plan.x.recharge) * unit_j, np.diff(plan.times_s)
    squares = plan.speeds_mps**2
    grams = (
        0.3 * ((battery_j / 100e3) ** 2 / times_s).sum()
        + 2 * cp.norm1(np.diff(squares)[lengths_m > 0] / (2 * lengths_m[lengths_m > 0])).value
        + 4 * cp.sum_squares(cp.pos(squares / 100 - 1)).value
        + 5 / times_s[3]
    )
    program = free.by_clarabel(free.start()).program
    without = program.evaluate(plan.solution.primal[: len(program.cost)].copy())[0]
    assert (objective(plan) - without) * unit_j * GRAMS_PER_J == pytest.approx(grams, rel=1e-3)


@pytest.mark.parametrize(
    ("term", "why"),
    [
        (lambda x: x.fuel_cell_j * x.battery_j, "multiplies two unknowns"),
        (lambda x: -(x.battery_j**2), "negative weight in a cost"),
        (lambda x: x.battery_j**2 >= 4, "negative weight in the smaller side"),
        (lambda x: abs(x.battery_w) >= 4, "negative weight"),
        (lambda x: x.battery_j**2 == 4, "negative weight"),
        (lambda x: x.fuel_cell_w, "a power is an energy over a time"),
        (lambda x: x.fuel_cell_w**2, "a power is an energy over a time"),
        (lambda x: x.fuel_cell_w <= x.battery_w, "a power is an energy over a time"),
        (lambda x: x.fuel_cell_j / x.battery_j <= 2, "not a duration"),
        (lambda x: x.speed_mps, "speed_mps is concave"),
        (lambda x: (x.speed_mps - 10) ** 2, "use speed_squared"),
        (lambda x: (abs(x.battery_j) - 1) ** 2, "neither affine nor an excess"),
        (lambda x: -1 / x.duration_s, "negative weight"),
    ],
)
def test_a_term_that_is_not_convex_is_refused_by_name(term, why):
    term.__name__ = "odd"
    rig = Rig(random_scenario(0), terms=[term])
    with pytest.raises(TermError, match=f"The term odd is not convex: .*{why}"):
        rig.replan(rig.start())


@pytest.mark.parametrize(
    ("term", "why"),
    [
        (lambda x: x.soc <= x.length_m, "a value at the nodes has one more"),
        (lambda x: x.soc[x.stages_between(0, 9)] <= 1, "a value at the nodes has one more"),
        (lambda x: x.soc <= np.nan, "must be finite"),
        (lambda x: 0.4 <= x.soc <= 0.6, "as two constraints"),
        (lambda x: sum(x.fuel_cell_j), r"use \.sum\(\)"),
        (lambda x: x.options["absent"], r"KeyError: 'absent' \(.*test_own_terms.py, line"),
        (lambda x: None, "it gave None"),
        (lambda x: x.length_m <= 5, "neither a cost nor a constraint"),
    ],
)
def test_a_mistake_in_a_term_is_explained(term, why):
    rig = Rig(random_scenario(0), terms=[term])
    with pytest.raises(TermError, match=f"failed at 0.0 s: .*{why}"):
        rig.replan(rig.start())


def test_an_infinite_bound_or_an_empty_zone_changes_nothing():
    def idle(x):
        yield x.fuel_cell_w <= np.where(x.length_m > 50, np.inf, 1e7)
        yield x.soc[x.nodes_between(-9, -5)] >= 0.9
        yield x.battery_j[x.stages_between(-9, -5)] ** 2

    rig, free = Rig(random_scenario(1), terms=[idle]), Rig(random_scenario(1))
    best = objective(free.by_clarabel(free.start()))
    assert objective(rig.by_clarabel(rig.start())) == pytest.approx(best, rel=1e-5)
    assert objective(rig.by_cvxpy(rig.start())) == pytest.approx(best, rel=1e-5)


@pytest.mark.parametrize("seed", range(2))
def test_the_shadow_prices_are_the_slopes_of_the_optimum(seed):
    scenario = random_scenario(seed)
    battery = scenario.train.battery.model_copy(update={"heat_capacity_kj_per_k": 300.0})
    train = scenario.train.model_copy(update={"battery": battery})
    rig = Rig(scenario.model_copy(update={"train": train}))
    start = replace(rig.start(), battery_c=39.0)
    plan = rig.by_clarabel(start)
    problem, prices = plan.problem, shadow_prices(plan)

    def slope_g(change):
        more, less = (objective(rig.solved(change(step))) for step in (0.01, -0.01))
        return (more - less) / 0.02 * problem.energy_unit_j * GRAMS_PER_J

    def later(step):
        times = problem.timetable
        times = times._replace(earliest=times.earliest - step, latest=times.latest - step)
        return replace(problem, timetable=times)

    def emptier(step):
        return replace(
            problem, battery=problem.battery._replace(initial=problem.battery.initial - step)
        )

    def warmer(step):
        heat = problem.heat
        return replace(problem, heat=heat._replace(initial=heat.initial + step / heat.capacity))

    kwh = problem.energy_unit_j / 3.6e6
    assert prices.time_g_per_s[0] == pytest.approx(slope_g(later) / 10, rel=0.02)
    assert prices.charge_g_per_kwh[0] == pytest.approx(slope_g(emptier) / kwh, rel=0.02)
    assert prices.heat_g_per_kwh[0] == pytest.approx(slope_g(warmer) / kwh, rel=0.02)
    assert min(abs(price[0]) for price in prices) > 0.1
