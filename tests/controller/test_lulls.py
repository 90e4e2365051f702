"""The cycles in which the MPC only checks its readings, and holds its command."""

from dataclasses import replace

import numpy as np
import pytest
from controller_rig import line, scenario

import hydrail
from hydrail.scenarios.loading import with_overrides

ROUTE = scenario(line(5000, 0.002, stations=[2500], limits={0: 110}), 480)
COASTING_S = 120.3


class Restless(hydrail.Mpc):
    """The same controller, but a demand of its own is asked for in every cycle."""

    calls = 0

    def demand(self, now):
        self.calls += 1
        return super().demand(now)


def drive(of, kind=hydrail.Mpc, until_s=np.inf):
    simulation = hydrail.Simulation(of)
    controller, cycles, last = kind(simulation.briefing), [], None
    while not simulation.finished and simulation.measurement.time_s < until_s:
        command = controller.step(reading := simulation.measurement)
        cycles.append((reading, command is last, replace(controller.log.estimate)))
        simulation.step(last := command)
    return simulation.result(), controller, cycles


@pytest.fixture(scope="module")
def calm():
    return drive(ROUTE)


def test_most_cycles_are_lulls_and_they_cost_nothing(calm):
    (run, _, cycles), (restless, controller, every) = calm, drive(ROUTE, Restless)
    assert np.mean([held for _, held, _ in cycles]) > 0.6
    assert controller.calls == len(every)
    ours, theirs = run.summary, restless.summary
    assert ours.hydrogen_corrected_kg == pytest.approx(theirs.hydrogen_corrected_kg, rel=2e-3)
    assert ours.max_stop_error_m < 0.15
    assert ours.replans == pytest.approx(theirs.replans, abs=1)


def test_no_lull_lasts_over_two_seconds_or_meets_a_braking_train(calm):
    _, _, cycles = calm
    worked_s = [reading.time_s for reading, held, _ in cycles if not held]
    assert np.diff(worked_s).max() < 2.01
    moving = [reading for reading, held, _ in cycles if held and reading.speed_mps]
    assert max(reading.brake_force_n for reading in moving) < 3e3


def test_the_estimate_keeps_up_with_the_train_through_a_lull(calm):
    errors_m = [now.position_m - reading.position_m for reading, held, now in calm[2] if held]
    assert np.abs(errors_m).max() < 0.5


@pytest.mark.parametrize(
    "event",
    [
        {"kind": "speed_restriction", "from_m": 0, "to_m": 2400, "limit_kmh": 30},
        {"kind": "signal_stop", "position_m": 2000, "duration_s": 20},
        {"kind": "low_adhesion", "adhesion": 0.05},
        {"kind": "fuel_cell_trip"},
    ],
)
def test_news_ends_a_lull_in_its_own_cycle(calm, event):
    index = round(10 * COASTING_S)
    assert calm[2][index][1]
    events = {"events": [{**event, "at_s": COASTING_S}]}
    _, _, cycles = drive(with_overrides(ROUTE, events), until_s=COASTING_S + 0.2)
    assert cycles[index - 1][1]
    assert not cycles[index][1]


@pytest.mark.parametrize(
    ("sensor", "fault"),
    [
        ("speed_mps", {"fault": "bias", "bias": -0.4}),
        ("speed_mps", {"fault": "nan"}),
        ("position_m", {"fault": "bias", "bias": 2.0}),
        ("position_m", {"fault": "stuck"}),
        ("motor_force_n", {"fault": "bias", "bias": 10e3}),
        ("battery_w", {"fault": "bias", "bias": 30e3}),
    ],
)
def test_a_fault_in_a_lull_is_found_as_soon_as_without_one(sensor, fault):
    event = {"kind": "sensor_fault", "sensor": sensor, "at_s": COASTING_S, **fault}
    faulty = with_overrides(ROUTE, {"events": [event]})
    ours, theirs = (
        drive(faulty, kind, COASTING_S + 2)[0].notices[0] for kind in (hydrail.Mpc, Restless)
    )
    assert ours.time_s == theirs.time_s
    assert ours.text.split()[:2] == theirs.text.split()[:2]
