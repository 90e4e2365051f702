"""What a closed-loop run depends on, and what it does not."""

import numpy as np
import pytest

import hydrail
from hydrail.simulation.briefing import brief


def drive(**overrides):
    return hydrail.simulate(hydrail.load("short-line", overrides))


def test_one_seed_gives_one_trace(short_run):
    again = drive()
    for column, values in short_run.trace.items():
        np.testing.assert_array_equal(again.trace[column], values, err_msg=column)


def test_another_seed_gives_another_trace_and_nearly_the_same_hydrogen(short_run):
    other = drive(seed=short_run.scenario.seed + 1)
    assert not np.array_equal(other.trace["speed_kmh"], short_run.trace["speed_kmh"])
    assert other.summary.hydrogen_corrected_kg == pytest.approx(
        short_run.summary.hydrogen_corrected_kg, rel=0.01
    )


def test_the_controller_is_told_nothing_of_the_true_train_or_the_weather():
    hidden = {
        "plant.mass_factor": 1.2,
        "plant.drag_factor": 1.5,
        "plant.auxiliary_factor": 1.3,
        "plant.battery_heat_factor": 2,
        "plant.noise_factor": 3,
        "weather.ambient_c": 5,
    }
    case = "tees-valley-hot"
    assert brief(hydrail.load(case, hidden)) == brief(hydrail.load(case))


def test_warm_osqp_drives_on_the_same_hydrogen_as_clarabel(short_run):
    exact = drive(**{"controller.solver": "clarabel"})
    assert {replan.solver for replan in exact.replans} == {"clarabel"}
    assert "osqp" in {replan.solver for replan in short_run.replans}
    assert short_run.summary.hydrogen_corrected_kg == pytest.approx(
        exact.summary.hydrogen_corrected_kg, rel=2e-3
    )
    for run in short_run, exact:
        assert run.interventions == ()
        assert run.summary.max_overspeed_kmh == 0
