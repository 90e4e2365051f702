"""Sensor faults in closed loop, judged by the plant's truth."""

import pytest
from estimator_rig import SENSORS, drive, fault, scenario

# The name in the log, a bias, and the error allowed in what stands in for the reading.
CASES = {
    "position_m": ("position", -30, 1.0),
    "speed_mps": ("speed", -2, 0.3),
    "motor_force_n": ("motor force", 20e3, 5e3),
    "brake_force_n": ("brake force", 30e3, 15e3),
    "motor_w": ("motor power", 100e3, 15e3),
    "auxiliary_w": ("auxiliary power", 30e3, 2e3),
    "cooling_w": ("cooling power", 3e3, 1.5e3),
    "fuel_cell_w": ("fuel-cell power", -80e3, 10e3),
    "battery_w": ("battery power", 100e3, 10e3),
    "soc": ("state of charge", 0.1, 0.003),
    "battery_c": ("battery temperature", -8, 0.15),
    "stack_c": ("stack temperature", 10, 1.0),
    "ambient_c": ("ambient temperature", 100, 0.5),
    "tank_kg": ("hydrogen tank", -20, 0.3),
}
KINDS = ("bias", "dropout", "stuck", "nan")
# A released brake reads nothing in any case, so its dropout is tried on the way to a stop.
PASSING = [
    (sensor, kind)
    for sensor in SENSORS
    for kind in ("bias", "dropout", "nan")
    if (sensor, kind) != ("brake_force_n", "dropout")
]
MISMATCH = {"mass_factor": 1.15, "drag_factor": 1.3, "odometry_drift": -0.02}
WARM = {"battery_c": 35}
SHORT = [
    {"position_m": 0, "height_m": 0, "speed_limit_kmh": 50},
    {"position_m": 700, "height_m": 0},
]


def assert_safe(trip):
    assert trip.outcome.completed, trip.outcome.failure
    assert trip.outcome.max_overspeed_kmh == 0
    assert trip.stop_error_m < 1


@pytest.mark.parametrize(("sensor", "kind"), PASSING)
def test_a_passing_fault_is_named_bridged_and_forgiven(sensor, kind):
    name, bias, allowed = CASES[sensor]
    trip = drive(scenario(SHORT, initial=WARM, events=[fault(sensor, kind, 20, 30, bias)]))
    assert_safe(trip)
    assert [note.split(":")[0] for note in trip.notes] == [
        f"{name} sensor rejected",
        f"{name} sensor trusted again",
    ]
    assert trip.worst(sensor, 40, 50) < allowed


@pytest.mark.parametrize("sensor", ["position_m", "speed_mps", "motor_w", "soc"])
@pytest.mark.parametrize("noise_factor", [0, 3])
def test_a_stuck_sensor_is_found_by_contradiction(sensor, noise_factor):
    plant = {"noise_factor": noise_factor}
    trip = drive(scenario(SHORT, plant=plant, events=[fault(sensor, "stuck", 10)]))
    assert_safe(trip)
    assert [note.split(" sensor")[0] for note in trip.notes] == [CASES[sensor][0]]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("sensor", SENSORS[:4])
def test_motion_faults_from_the_first_reading_at_speed_miss_no_stop(sensor, kind):
    start = {"position_m": 50, "speed_kmh": 40}
    events = [fault(sensor, kind, 0, bias=CASES[sensor][1])]
    assert_safe(drive(scenario(SHORT, initial=start, plant=MISMATCH, events=events)))


@pytest.mark.parametrize("noise_factor", [0, 1, 3])
def test_real_trouble_is_not_taken_for_a_sensor_fault(noise_factor):
    events = [
        {"kind": "fuel_cell_trip", "at_s": 20, "duration_s": 30},
        {"kind": "cooling_loss", "at_s": 60, "duration_s": 30},
        {"kind": "ambient", "at_s": 100, "ambient_c": 38},
        {"kind": "low_adhesion", "at_s": 0, "adhesion": 0.07, "onset_s": 30},
    ]
    aged = {"battery_capacity_factor": 0.75, "battery_resistance_factor": 2}
    plant = MISMATCH | aged | {"battery_heat_factor": 1.3, "noise_factor": noise_factor}
    trip = drive(scenario(initial=WARM, plant=plant, weather={"headwind_mps": 12}, events=events))
    assert_safe(trip)
    assert trip.notes == []
    assert trip.worst("soc", 30) < 0.003


def test_the_train_is_lost_without_speed_and_position_until_they_return():
    events = [fault(sensor, "nan", 20, 40) for sensor in SENSORS[:2]]
    trip = drive(scenario(SHORT, events=events))
    assert_safe(trip)
    lost_s = trip["time_s"][trip["lost"]]
    assert (lost_s.min(), lost_s.max()) == pytest.approx((22, 60), abs=1.5)
    assert trip.worst("true_speed_mps", 50, 59) == 0
    assert (-trip["speed_mps"] < trip["speed_doubt_mps"] + 0.1).all()
    assert (-trip["position_m"] < trip["position_doubt_m"] + 0.3).all()


def test_every_reading_void_from_the_start_gives_finite_estimates_and_a_standing_train():
    trip = drive(scenario(events=[fault(sensor, "nan", 0) for sensor in SENSORS]), within_s=40)
    assert len(trip.notes) == len(SENSORS)
    assert trip["lost"][-1]
    assert trip["true_speed_mps"][-1] == 0


def test_the_charge_settles_whether_the_fuel_cell_or_the_battery_misreads():
    """With no noise a steady fuel cell looks as stuck as the battery, and is blamed first."""
    trip = drive(scenario(plant={"noise_factor": 0}, events=[fault("battery_w", "stuck", 10)]))
    assert trip.notes[0].startswith("fuel-cell power sensor rejected")
    assert trip.notes[-1] == "battery power sensor rejected: the change of charge contradicts it"
    assert trip.worst("battery_w", 150) < 1e3


def test_a_small_bias_of_speed_is_found_before_it_breaks_a_limit():
    trip = drive(scenario(SHORT, events=[fault("speed_mps", "bias", 40, bias=-0.12)]))
    assert_safe(trip)
    assert trip.notes == ["speed sensor rejected: it disagrees with the distance run"]


@pytest.mark.parametrize("kind", ["dropout", "stuck", "nan"])
def test_the_battery_stays_cool_without_its_thermometer(kind):
    tables = {"initial": {"battery_c": 39.4}, "plant": {"battery_heat_factor": 1.2}}
    trip = drive(scenario(events=[fault("battery_c", kind, 0)], **tables))
    assert_safe(trip)
    assert trip.outcome.max_battery_c < 40.2


@pytest.mark.parametrize("battery_c", [20, 35])
def test_a_thermometer_that_read_low_from_the_start_is_believed_once_it_recovers(battery_c):
    events = [fault("battery_c", "bias", 0, 20, bias=-5)]
    trip = drive(scenario(initial={"battery_c": battery_c}, events=events), within_s=40)
    assert trip.worst("battery_c", 25) < 0.15
