"""The direct solvers against the CVXPY statement, on random routes and states."""

from dataclasses import replace

import numpy as np
import pytest
from controller_rig import Rig, objective, random_scenario, violation

import hydrail
from hydrail.controller.planner.problem import statement_cvxpy, statement_sparse
from hydrail.controller.planner.solvers import osqp_sqp
from hydrail.controller.planner.solvers.osqp_sqp import TOLERANCE, WarmSolver
from hydrail.controller.planner.solvers.warm_start import shifted

# Seeds 0 to 3 give each pairing of heat model and kind of timetable.
SEEDS = range(8)
UPSETS = {
    "on plan": lambda state: state,
    "too fast": lambda state: replace(state, speed_mps=40.0),
    "stalled": lambda state: replace(state, speed_mps=0.0),
    "too hot": lambda state: replace(state, battery_c=46.0),
    "too empty": lambda state: replace(state, soc=0.12),
    "too full": lambda state: replace(state, soc=0.9),
    "late": lambda state: replace(state, time_s=state.time_s + 400),
    "early": lambda state: replace(state, time_s=0.0),
}


def under_way(rig, plan, seed):
    """A random state on the plan, between stations and with at least a minute to go."""
    rng = np.random.default_rng(seed)
    while True:
        state = rig.along(plan, rng.uniform(0, plan.times_s[-1] - 60))
        if state.dwell_left_s is None:
            return state


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("upset", UPSETS)
def test_direct_clarabel_finds_the_optimum_of_the_statement(seed, upset):
    rig = Rig(random_scenario(seed))
    state = UPSETS[upset](under_way(rig, rig.by_clarabel(rig.start()), seed))
    direct, stated = rig.by_clarabel(state), rig.by_cvxpy(state)
    assert objective(direct) == pytest.approx(objective(stated), rel=1e-4)
    assert violation(direct) < TOLERANCE
    assert violation(stated) < TOLERANCE


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("solver", ["osqp", "piqp"])
def test_sqp_finds_the_optimum_of_the_statement(seed, solver):
    rig = Rig(random_scenario(seed), horizon="whole", solver=solver)
    rng = np.random.default_rng(seed)
    state = under_way(rig, rig.by_clarabel(rig.start()), seed)
    plan, _ = rig.replan(state)
    served = []
    for _ in range(4):
        state = rig.along(plan, state.time_s + 5)
        state = replace(
            state,
            time_s=state.time_s + rng.normal(0, 0.05),
            speed_mps=state.speed_mps * rng.normal(1, 0.002),
            soc=state.soc + rng.normal(0, 1e-4),
            battery_c=state.battery_c + rng.normal(0, 0.005),
        )
        plan, record = rig.replan(state)
        stated = rig.by_cvxpy(state)
        served.append(record.solver)
        assert violation(plan) < TOLERANCE
        # Term by term, because the penalties would make a millionth of a kelvin look large.
        assert plan.hydrogen_kg.sum() == pytest.approx(stated.hydrogen_kg.sum(), rel=5e-4)
        for slack in "early", "grace", "late", "shortfall", "undercharge", "overheat":
            assert getattr(plan.x, slack) == pytest.approx(getattr(stated.x, slack), abs=1e-4)
    assert "clarabel" not in served
    assert served.count(solver) >= 2


@pytest.mark.parametrize("seed", SEEDS)
def test_no_state_is_infeasible(seed):
    rig = Rig(random_scenario(seed))
    rng = np.random.default_rng(seed)
    end = rig.stops[-1]
    just_short_m = [stop.position_m - rng.uniform(0.5, 30) for stop in rig.stops[1:]]
    for position_m in (*rng.uniform(0, end.position_m - 1, 5), *just_short_m):
        state = rig.moving(
            position_m,
            speed_mps=rng.choice([0.0, rng.uniform(0, 45)]),
            time_s=rng.uniform(0, 1.5 * end.arrival_s),
            soc=rng.uniform(0.05, 0.95),
            battery_c=rng.uniform(-10, 55),
        )
        plan, _ = rig.replan(state)
        assert plan is not None, state
        assert violation(plan) < TOLERANCE, state


@pytest.mark.parametrize("seed", range(4))
def test_the_relaxations_are_tight_on_an_ordinary_journey(seed):
    rig = Rig(random_scenario(seed))
    assert max(rig.by_clarabel(rig.start()).gaps) < 1e-3


def test_the_first_solve_goes_to_clarabel_and_a_large_disturbance_to_piqp():
    rig = Rig(random_scenario(0))
    plan, first = rig.replan(rig.start())
    plan, calm = rig.replan(rig.along(plan, 5))
    upset = replace(rig.along(plan, 10), time_s=130.0, battery_c=45.0)
    plan, disturbed = rig.replan(upset)
    assert [first.solver, calm.solver, disturbed.solver] == ["clarabel", "osqp", "piqp"]
    assert objective(plan) == pytest.approx(objective(rig.by_cvxpy(upset)), rel=1e-4)


def test_a_warm_start_needs_a_third_of_the_cold_iterations_or_fewer():
    rig = Rig(random_scenario(0))
    plan, _ = rig.replan(rig.start())
    for time_s in range(5, 30, 5):
        previous, (plan, warm) = plan, rig.replan(rig.along(plan, time_s))
        cold = WarmSolver(warm_start=False)
        cold.solve(plan.program, *shifted(previous, plan.problem))
        assert warm.solver == "osqp"
        assert warm.iterations <= cold.iterations / 3


def test_the_two_statements_have_the_same_functions_in_the_same_order():
    ours, theirs = (statement.PHYSICS for statement in (statement_sparse, statement_cvxpy))
    assert [piece.__name__ for piece in ours] == [piece.__name__ for piece in theirs]
    for pieces in ours, theirs:
        lines = [piece.__code__.co_firstlineno for piece in pieces]
        assert lines == sorted(lines)


def test_a_journey_does_not_depend_on_what_the_shared_workspaces_have_solved(monkeypatch):
    def speeds(**overrides):
        return hydrail.simulate(hydrail.load("short-line", overrides)).trace["speed_kmh"].tolist()

    monkeypatch.setattr(osqp_sqp._SHARED, "_kept", {})
    fresh = speeds()
    monkeypatch.setattr(osqp_sqp._SHARED, "_kept", {})
    for other in "plant.mass_factor", "controller.jerk_cost_g", "controller.fuel_cell_ramp_cost_g":
        speeds(**{other: 1.2})
    assert speeds() == fresh
