"""Stations, doors, and how a journey ends."""

import pytest
from plant_rig import BRAKE, IDLE, PULL, drive_to, hold, line, make, until

from hydrail.signals import Command

ROUTE = line(400, stations=[200])


def test_the_train_starts_with_its_doors_shut():
    start = make(route=ROUTE).measure()
    assert (start.time_s, start.next_stop, start.doors_open) == (0, 1, False)


def test_the_first_stop_holds_the_train_until_its_departure_time_even_on_a_slope():
    timetable = {"stations": [{"station": "Start", "departure_s": 12}]}
    plant = make(route=line(gradient=-0.02), timetable=timetable)
    assert (plant.measure().next_stop, plant.measure().doors_open) == (0, True)
    shut = until(plant, PULL, lambda m: not m.doors_open)
    assert (shut.time_s, shut.next_stop, shut.position_m, shut.motor_force_n) == (12, 1, 0, 0)


@pytest.mark.parametrize(("departure_s", "dwell_s"), [(None, 20), (30, 20), (150, 20), (None, 0)])
def test_a_stop_lasts_for_its_dwell_and_until_its_departure_time(departure_s, dwell_s):
    times = {"station": "S200", "arrival_s": 25, "departure_s": departure_s}
    plant = make(route=ROUTE, timetable={"dwell_s": dwell_s, "stations": [times]})
    stood = drive_to(plant, 205)
    assert (stood.doors_open, stood.next_stop) == ((True, 1) if dwell_s else (False, 2))
    assert plant.outcome().calls[0].departure_s is None
    left = until(plant, PULL, lambda m: m.speed_mps > 0)
    assert (left.doors_open, left.next_stop) == (False, 2)

    (call,) = plant.outcome().calls
    assert (call.name, call.due_s) == ("S200", 25)
    assert call.error_m == pytest.approx(stood.position_m - 200)
    assert stood.time_s - 0.1 < call.arrival_s <= stood.time_s
    earliest_s = max(call.arrival_s + dwell_s, departure_s or 0)
    assert earliest_s <= call.departure_s < earliest_s + 1


def test_standing_short_of_the_platform_opens_no_doors():
    plant = make(route=ROUTE)
    assert not drive_to(plant, 185).doors_open
    assert plant.outcome().calls == ()


def test_standing_at_the_last_stop_completes_the_journey():
    plant = make(route=line(200), timetable={"journey_time_s": 70})
    assert not plant.finished
    stood = drive_to(plant, 200)
    outcome = plant.outcome()
    assert (plant.finished, outcome.completed, outcome.failure) == (True, True, None)
    assert outcome.calls[-1].due_s == 70
    assert hold(plant, PULL, 5).position_m == stood.position_m


def test_running_past_a_stop_misses_it_and_past_the_last_fails_the_journey():
    plant = make(route=ROUTE)
    passed = until(plant, PULL, lambda m: m.next_stop == 2)
    assert 210 < passed.position_m < 212
    assert not plant.finished
    until(plant, PULL, lambda m: plant.finished)
    outcome = plant.outcome()
    assert [(c.arrival_s, c.departure_s, c.error_m) for c in outcome.calls] == [(None,) * 3] * 2
    assert not outcome.completed
    assert "past the last stop" in outcome.failure


def test_a_stranded_train_fails_with_the_reason():
    plant = make(initial={"soc": 0.2, "hydrogen_kg": 0})
    assert until(plant, PULL, lambda m: plant.finished, within_s=2000).time_s == 60
    assert plant.outcome().failure == (
        "stranded, at 0 m, short of End: hydrogen tank empty; battery at its least charge"
    )


def test_a_long_wait_with_the_doors_open_is_no_failure():
    plant = make(timetable={"stations": [{"station": "Start", "departure_s": 1850}]})
    hold(plant, BRAKE._replace(fuel_cell_w=85e3), 1900)
    assert not plant.finished


def test_a_train_that_only_creeps_fails_in_the_end():
    plant = make(route=line(200), train={"davis_a_n": 0, "davis_b_ns_per_m": 1e5})
    until(plant, Command(2e3, fuel_cell_w=85e3), lambda m: plant.finished, within_s=4000)
    assert "far too long" in plant.outcome().failure


def test_time_is_exactly_a_tenth_of_the_cycles():
    plant = make(plant={"step_s": 0.03})
    assert [plant.step(IDLE).time_s for _ in range(100)] == [n / 10 for n in range(1, 101)]
