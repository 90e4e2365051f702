import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrail.common.units import KMH
from hydrail.scenarios.nominal.route import Route, RoutePoint
from hydrail.scenarios.nominal.timetable import StationTimes, Timetable, stops_of
from hydrail.scenarios.nominal.track import Track
from hydrail.scenarios.nominal.train import Train


def route_of(*rows, speed_limit_kmh=None):
    points = [RoutePoint(**dict(zip(RoutePoint.model_fields, row, strict=False))) for row in rows]
    return Route(points=points, speed_limit_kmh=speed_limit_kmh)


def test_a_limit_starts_at_the_front_and_ends_when_the_rear_has_cleared_it():
    route = route_of((0, 0, 100), (500, 0, 40), (600, 0, 200), (2000, 0))
    track = Track(route, Train(length_m=80, max_speed_kmh=160))
    limits = [track.limit_mps(at) / KMH for at in (-1, 499, 500, 679, 680, 2001)]
    assert limits == pytest.approx([100, 100, 40, 40, 160, 160])


def test_a_long_train_feels_a_change_of_gradient_gradually():
    route = route_of((0, 0), (1000, 0), (2000, 10))
    long, point = Track(route, Train(length_m=100)), Track(route, Train(length_m=0))
    assert [long.gradient(at) for at in (1000, 1050, 1100)] == pytest.approx([0, 0.005, 0.01])
    assert [point.gradient(at) for at in (999, 1001)] == pytest.approx([0, 0.01])


@pytest.mark.parametrize("length_m", [0, 80])
def test_the_gradient_integrates_to_the_rise_of_the_trains_centre(length_m):
    track = Track(route_of((0, 5), (300, 9), (340, 8), (1000, 2)), Train(length_m=length_m))
    rise_m = sum(track.gradient(at) for at in np.arange(0.5, 360))
    start, end = track.centre_height_m(np.array([0.0, 360.0]))
    assert end - start == pytest.approx(rise_m)


LIMIT = st.sampled_from([None, 30, 60, 90])


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(st.lists(st.tuples(st.floats(0, 3), LIMIT), min_size=2, max_size=7), LIMIT)
def test_reversing_keeps_each_limit_and_height_on_its_stretch(rows, default_kmh):
    route = route_of(*((100 * i, *row) for i, row in enumerate(rows)), speed_limit_kmh=default_kmh)
    train = Train(length_m=0)
    out, back = Track(route, train), Track(route.reversed(train.max_speed_kmh), train)
    for at in np.arange(25, route.length_m, 50):
        assert back.limit_mps(route.length_m - at) == out.limit_mps(at)
        assert back.height_m(route.length_m - at) == pytest.approx(out.height_m(at))


def test_reversing_mirrors_the_stations():
    route = route_of((0, 0, None, "A"), (300, 0, None, "B"), (1000, 0, None, "C"))
    assert route.reversed(160).stations == (("C", 0), ("B", 700), ("A", 1000))


def test_the_train_stops_at_both_ends_and_dwells_only_between_them():
    route = route_of((0, 0), (300, 0, None, "B"), (600, 0), (1000, 0))
    stops = stops_of(route, Timetable(journey_time_s=200, dwell_s=30))
    assert [(stop.name, stop.dwell_s, stop.arrival_s) for stop in stops] == [
        ("Start", 0, None),
        ("B", 30, None),
        ("End", 0, 200),
    ]


def test_a_station_visited_twice_takes_its_times_in_order():
    route = route_of((0, 0, None, "A"), (500, 0, None, "B"), (1000, 0, None, "A"))
    times = (StationTimes(station="A", departure_s=10), StationTimes(station="A", arrival_s=300))
    first, _, last = stops_of(route, Timetable(stations=times))
    assert (first.departure_s, last.arrival_s) == (10, 300)
