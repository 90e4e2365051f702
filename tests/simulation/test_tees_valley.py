"""The three bundled cases in closed loop, with sensor noise on.

Each case is one test, so that no way of sharing tests between workers drives a journey twice.
"""

from collections import Counter

import pytest

import hydrail

JOURNEY_TIME_S, DWELL_S = 5220, 45


def assert_stations_served(run):
    assert run.summary.completed, run.summary.failure
    assert [call.error_m for call in run.calls] == pytest.approx([0] * 17, abs=1)
    assert min(call.departure_s - call.arrival_s for call in run.calls[:-1]) >= DWELL_S
    assert run.calls[-1].arrival_s == pytest.approx(JOURNEY_TIME_S, abs=5)


def assert_limits_kept(run):
    assert run.summary.max_overspeed_kmh == 0
    assert run.interventions == ()
    assert run.summary.max_battery_c <= 40.0
    assert run.summary.final_soc == pytest.approx(run.scenario.initial.soc, abs=0.005)


def assert_hydrogen_accounted_for(run):
    best_kg = hydrail.plan(run.scenario).summary.hydrogen_kg
    assert run.summary.hydrogen_corrected_kg == pytest.approx(best_kg, rel=0.006)
    assert abs(run.ledger.imbalance_j) < 1e-3 * run.ledger.hydrogen_j


def assert_warm_starts_serve(run):
    solvers = Counter(replan.solver for replan in run.replans)
    assert solvers["osqp"] >= 0.95 * solvers.total()
    assert solvers["none"] == 0


def slow(case):
    return pytest.param(case, marks=pytest.mark.slow)


@pytest.mark.parametrize(
    "case", [slow("tees-valley-cold"), slow("tees-valley-mild"), "tees-valley-hot"]
)
def test_the_train_keeps_its_timetable_and_limits_on_nearly_the_least_hydrogen(case):
    run = hydrail.simulate(case)
    assert run.scenario.plant.noise_factor == 1
    assert_stations_served(run)
    assert_limits_kept(run)
    assert_hydrogen_accounted_for(run)
    assert_warm_starts_serve(run)


@pytest.mark.parametrize("case", ["short-line", slow("tees-valley-hot")])
def test_halving_the_plants_step_hardly_moves_the_hydrogen(case):
    run = hydrail.simulate(case)
    halved = hydrail.simulate(hydrail.load(case, {"plant.step_s": run.scenario.plant.step_s / 2}))
    kg = run.summary.hydrogen_corrected_kg
    assert halved.summary.hydrogen_corrected_kg == pytest.approx(kg, rel=1e-3)
