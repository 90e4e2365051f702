"""Events that change the air, the powertrain, the rails and the time at a station."""

from math import inf

import pytest
from plant_rig import BRAKE, IDLE, NO_DRAG, PULL, drive_to, hold, line, make, until

from hydrail.signals import Command

GENERATE = Command(fuel_cell_w=400e3)
COOL = Command(fuel_cell_w=85e3, heat_removal_w=15e3)


def event(kind, at_s, duration_s=None, **keys):
    return {"kind": kind, "at_s": at_s, "duration_s": duration_s, **keys}


def test_the_latest_step_of_the_air_holds_and_the_earlier_returns():
    plant = make(events=[event("ambient", 4, 2, ambient_c=38), event("ambient", 2, 6, ambient_c=5)])
    assert [hold(plant, IDLE, 2).ambient_c for _ in range(4)] == [5, 38, 5, 20]


def test_a_trip_cuts_the_power_at_once_and_the_restart_follows_the_ramp():
    plant = make(events=[event("fuel_cell_trip", 10, 5)])
    assert hold(plant, GENERATE, 10).fuel_cell_kw == 400
    burnt_kg = plant.sample().hydrogen_kg
    assert plant.step(GENERATE).fuel_cell_available_w == plant.sample().fuel_cell_kw == 0
    assert hold(plant, GENERATE, 4.9).hydrogen_kg == burnt_kg
    assert hold(plant, GENERATE, 2).fuel_cell_kw == pytest.approx(60 * 1.95)
    hold(plant, GENERATE, 10)
    assert plant.outcome().fuel_cell_restarts == 1
    assert plant.outcome().fuel_cell_cycling_kw == pytest.approx((400 - 24) + 400 + 400)


def test_of_two_derates_the_lower_holds_even_below_the_least_power():
    derates = [
        event("fuel_cell_derate", 0, factor=0.5),
        event("fuel_cell_derate", 9, 2, factor=0.05),
    ]
    plant = make(events=derates)
    assert plant.measure().fuel_cell_available_w == 200e3
    assert [hold(plant, GENERATE, 5).fuel_cell_kw for _ in range(3)] == [200, 20, 200]


def test_an_empty_tank_is_reported_as_no_power():
    plant = make(initial={"hydrogen_kg": 0.01})
    until(plant, GENERATE, lambda m: m.fuel_cell_available_w == 0, within_s=20)
    assert plant.sample().hydrogen_kg == pytest.approx(0.01)


def test_a_hot_stack_reports_its_derate_and_the_time_counts():
    still = {"fuel_cell": {"heat_capacity_kj_per_k": 1e12}}
    plant = make(train=still, initial={"stack_c": 85})
    hold(plant, GENERATE, 10)
    assert plant.measure().fuel_cell_available_w == pytest.approx(200e3)
    assert plant.outcome().fuel_cell_derated_s == pytest.approx(10)


def test_lost_cooling_removes_nothing_and_returns_without_a_new_command():
    plant = make(events=[event("cooling_loss", 30, 10)])
    assert hold(plant, COOL, 29).cooling_kw > 2
    assert hold(plant, COOL, 1.1).cooling_kw == plant.measure().cooling_available_w == 0
    assert hold(plant, COOL, 40).cooling_kw > 2
    assert plant.measure().cooling_available_w == 15e3


def test_overlapping_outages_last_until_the_later_ends():
    plant = make(events=[event("solver_outage", 1, 2), event("solver_outage", 2, 3)])
    assert until(plant, IDLE, lambda m: not m.solver_available).time_s == 1
    assert until(plant, IDLE, lambda m: m.solver_available).time_s == 5


def test_the_warning_comes_at_once_and_the_grip_falls_in_a_straight_line():
    plant = make(events=[event("low_adhesion", 0, 40, adhesion=0.02, onset_s=20)])
    assert plant.measure().reported_adhesion == 0.02
    weight_kn = 183 * 9.81
    assert hold(plant, BRAKE, 18.1).brake_force_kn == pytest.approx(0.048 * weight_kn)
    assert hold(plant, BRAKE, 5).brake_force_kn == pytest.approx(0.02 * weight_kn)
    assert hold(plant, PULL, 10).motor_force_kn == pytest.approx(0.01 * weight_kn)
    assert hold(plant, PULL, 10).motor_force_kn == pytest.approx(87, rel=1e-3)
    assert plant.measure().reported_adhesion == inf


def test_holds_add_to_the_dwell_at_the_next_or_present_station_only():
    holds = [event("hold", 5, 20), event("hold", 70, 7)]
    plant = make(route=line(stations=[100, 200]), timetable={"dwell_s": 30}, events=holds)
    for place_m, dwell_s in ((100, 57), (200, 30)):
        drive_to(plant, place_m)
        leaves_s = until(plant, BRAKE, lambda m: not m.doors_open).time_s
        assert leaves_s - plant.outcome().calls[-1].arrival_s == pytest.approx(dwell_s, abs=0.1)


def test_a_hold_at_the_start_keeps_the_train_at_its_first_station():
    plant = make(events=[event("hold", 0, 12)])
    assert until(plant, PULL, lambda m: not m.doors_open).time_s == 12
    assert plant.sample().position_m == 0


@pytest.mark.parametrize(("wind_mps", "air_mps"), [(10, 30), (-5, 15), (-30, -10)])
def test_the_quadratic_resistance_acts_on_air_speed(wind_mps, air_mps):
    plant = make(initial={"speed_kmh": 72}, weather={"headwind_mps": wind_mps})
    slowing_mps2 = (72 - hold(plant, IDLE, 0.1).speed_kmh) / 3.6 / 0.1
    force_n = 1743 + 76.4 * 20 + 6.2 * air_mps * abs(air_mps)
    assert slowing_mps2 == pytest.approx(force_n / (183e3 * 1.0625), rel=1e-3)


def test_passengers_add_mass_but_no_rotating_inertia():
    loads = [{"station": "Start", "load_kg": -13e3}, {"station": "S100", "load_kg": 30e3}]
    plant = make(route=line(stations=[100]), train=NO_DRAG, plant={"passengers": loads})
    push = Command(motor_force_n=20e3, fuel_cell_w=200e3)
    for load_kg in (-13e3, 30e3):
        until(plant, IDLE, lambda m: not m.doors_open)
        before_kmh = hold(plant, push, 10).speed_kmh
        gain_mps = (hold(plant, push, 1).speed_kmh - before_kmh) / 3.6
        assert gain_mps == pytest.approx(20e3 / (183e3 * 1.0625 + load_kg), rel=1e-4)
        drive_to(plant, 100)


def test_the_ledger_closes_from_a_flying_start_through_wind_loads_and_a_trip():
    plant = make(
        route=line(2000, gradient=0.01, stations=[600]),
        initial={"position_m": 200, "speed_kmh": 40},
        weather={"headwind_mps": 15},
        plant={
            "passengers": [{"station": "S600", "load_kg": 40e3}],
            "battery_capacity_factor": 0.7,
        },
        events=[event("fuel_cell_trip", 20, 15)],
    )
    drive_to(plant, 600)
    hold(plant, PULL, 100)
    ledger, position_m = plant.outcome().ledger, plant.sample().position_m
    lifted_kg_m = 0.01 * (183e3 * (position_m - 200) + 40e3 * (position_m - 600))
    assert ledger.potential_j == pytest.approx(9.81 * lifted_kg_m, rel=2e-3)
    assert abs(ledger.imbalance_j) < 1e-4 * ledger.hydrogen_j


def test_an_aged_battery_drains_faster_and_loses_more():
    new = make()
    aged = make(plant={"battery_capacity_factor": 0.8, "battery_resistance_factor": 2})
    new_drop, aged_drop = (0.5 - hold(plant, IDLE, 30).soc for plant in (new, aged))
    assert aged_drop == pytest.approx(new_drop / 0.8, rel=0.01)
    assert aged.outcome().ledger.battery_loss_j == pytest.approx(
        2 * new.outcome().ledger.battery_loss_j, rel=0.01
    )
    assert new.outcome().battery_throughput_kwh == pytest.approx((85 - 24) * 30 / 3600)


@pytest.mark.parametrize(
    ("speed_kmh", "position_m", "calls"), [(0, 300, [600]), (30, 100, [300, 600])]
)
def test_a_start_in_mid_route_calls_only_at_the_stops_ahead(speed_kmh, position_m, calls):
    start = {"position_m": position_m, "speed_kmh": speed_kmh}
    plant = make(route=line(600, stations=[100, 300]), initial=start, timetable={"dwell_s": 1})
    assert plant.measure().balise_m == plant.sample().position_m == position_m
    for place_m in calls:
        drive_to(plant, place_m)
    assert plant.outcome().completed
    assert [call.position_m for call in plant.outcome().calls] == calls


def test_jerk_is_that_of_the_brakes_lag_and_leaves_out_coming_to_rest():
    plant = make(train={**NO_DRAG, "brake_lag_s": 5}, initial={"speed_kmh": 60})
    until(plant, BRAKE, lambda m: m.speed_mps == 0)
    moving_s = plant.sample().time_s
    hold(plant, BRAKE, 5)
    peak_mps3 = 180e3 / (183e3 * 1.0625) / 5
    assert plant.outcome().max_jerk_mps3 == pytest.approx(peak_mps3, rel=0.03)
    assert plant.outcome().rms_jerk_mps3 == pytest.approx(
        peak_mps3 * (2.5 / moving_s) ** 0.5, rel=0.02
    )


def test_a_permanent_trip_strands_the_train_and_a_passing_one_does_not():
    plants = [
        make(initial={"soc": 0.2}, events=[event("fuel_cell_trip", 0, s)]) for s in (None, 100)
    ]
    for plant in plants:
        hold(plant, PULL, 130)
    assert plants[0].outcome().failure.endswith("fuel cell tripped; battery at its least charge")
    assert not plants[1].finished
    assert plants[1].sample().position_m > 10


def test_a_stall_on_a_slippery_slope_ends_with_its_cause():
    rails = event("low_adhesion", 0, adhesion=0.03, onset_s=0)
    plant = make(route=line(gradient=0.02), events=[rails])
    until(plant, PULL, lambda m: plant.finished, within_s=61)
    assert "adhesion down to 0.03; the motors cannot start" in plant.outcome().failure


def test_a_controller_that_stops_for_a_dead_sensor_ends_the_journey():
    plant = make(events=[event("sensor_fault", 0, sensor="position_m", fault="nan")])
    until(plant, BRAKE, lambda m: plant.finished, within_s=601)
    assert plant.outcome().failure.endswith("(nan); the controller asks for no traction")


def test_a_long_wait_at_a_signal_is_no_failure():
    plant = make(events=[event("signal_stop", 0, 1900, position_m=5)])
    hold(plant, BRAKE._replace(fuel_cell_w=85e3), 1920)
    assert not plant.finished
