"""Faulty sensors, and an odometer that drifts between balises."""

from math import isnan
from typing import get_args

import pytest
from plant_rig import IDLE, NO_DRAG, PULL, drive_to, hold, line, make

from hydrail.scenarios.actual.events import SensorName


def fault(sensor, kind, at_s=2, **keys):
    return {"kind": "sensor_fault", "at_s": at_s, "sensor": sensor, "fault": kind, **keys}


def positions(*faults):
    """The reading after each second, at 10 m/s."""
    plant = make(train=NO_DRAG, initial={"speed_kmh": 36}, events=list(faults))
    return [plant.step(IDLE).position_m for _ in range(50)][9::10]


@pytest.mark.parametrize(
    ("kind", "keys", "expected"),
    [
        ("bias", {"bias": -3}, [10, 17, 27, 40, 50]),
        ("dropout", {}, [10, 0, 0, 40, 50]),
        ("stuck", {}, [10, 19, 19, 40, 50]),
    ],
)
def test_a_fault_changes_the_reading_while_it_lasts(kind, keys, expected):
    assert positions(fault("position_m", kind, duration_s=2, **keys)) == pytest.approx(expected)


def test_a_sensor_sticks_at_its_biased_reading():
    faults = fault("position_m", "stuck", at_s=3), fault("position_m", "bias", bias=5)
    assert positions(*faults) == pytest.approx([10, 25, 34, 34, 34])


@pytest.mark.parametrize("sensor", get_args(SensorName))
def test_a_fault_spoils_its_own_reading_and_no_noise_stream(sensor):
    noisy = {"noise_factor": 1}
    sound, faulty = (
        make(plant=noisy),
        make(plant=noisy, events=[fault(sensor, "nan", 0, duration_s=5)]),
    )
    good, bad = sound.step(PULL), faulty.step(PULL)
    assert isnan(getattr(bad, sensor))
    assert bad._replace(**{sensor: getattr(good, sensor)}) == good
    assert hold(sound, PULL, 10) == hold(faulty, PULL, 10)
    assert sound.measure() == faulty.measure()


def test_the_odometer_drifts_from_each_balise():
    truth = {"odometry_drift": 0.02, "balise_spacing_m": 100}
    plant = make(train=NO_DRAG, initial={"position_m": 30, "speed_kmh": 36}, plant=truth)
    for seconds, balise_m, reading_m in ((5, 30, 81), (3, 100, 110.2), (8, 100, 191.8)):
        hold(plant, IDLE, seconds)
        now = plant.measure()
        assert (now.balise_m, now.position_m, now.speed_mps) == pytest.approx(
            (balise_m, reading_m, 10.2)
        )


def test_the_last_balise_leaves_little_drift_at_the_platform():
    plant = make(route=line(900), plant={"odometry_drift": 0.02})
    now = drive_to(plant, 900)
    assert now.balise_m == 885
    assert now.position_m - plant.sample().position_m == pytest.approx(0.3, abs=0.04)
