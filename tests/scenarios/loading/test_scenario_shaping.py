"""Reversing and cutting a route, and round trips, with all that lies along it."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrail.common.errors import InputError
from hydrail.scenarios.loading import load, with_overrides
from hydrail.scenarios.loading.write_toml import commented_copy, to_toml
from hydrail.scenarios.nominal.track import Track

LINE = {
    "train.length_m": 0,
    "route.curves": [
        {"from_m": 0, "to_m": 300, "curvature_per_km": 2},
        {"from_m": 1200, "to_m": 1600, "curvature_per_km": 0, "end_curvature_per_km": -4},
    ],
    "route.tunnels": [
        {"from_m": 1000, "to_m": 1500, "cross_section_m2": 24},
        {"from_m": 2600, "to_m": 3000, "cross_section_m2": 40},
    ],
}
TIMES = """
base = "short-line"
[timetable]
stations = [
  { station = "Westfield", departure_s = 10, latest_departure_s = 20 },
  { station = "Midford", earliest_arrival_s = 140, arrival_s = 150, departure_s = 190 },
  { station = "Eastgate", earliest_arrival_s = 385, arrival_s = 400 },
]
passing_points = [
  { name = "P", position_m = 500, earliest_s = 60, latest_s = 80, min_speed_kmh = 10 },
  { name = "Q", position_m = 2500, latest_s = 340 },
]
"""


@pytest.fixture
def timed(tmp_path):
    (tmp_path / "timed.toml").write_text(TIMES)
    return tmp_path / "timed.toml"


def felt(scenario, places_m):
    track = Track(scenario.route, scenario.train)
    senses = (track.height_m, track.limit_mps, track.curve_resistance, track.tunnel_ns2_per_m2)
    return np.array([[sense(at_m) for sense in senses] for at_m in places_m])


def windows(scenario):
    stops = [
        (x.name, x.earliest_arrival_s, x.arrival_s, x.departure_s, x.latest_departure_s)
        for x in scenario.stops
    ]
    points = scenario.timetable.passing_points
    return stops, [(x.name, x.position_m, x.earliest_s, x.latest_s) for x in points]


def test_each_place_feels_the_same_in_reverse_and_on_every_trip():
    places_m = np.arange(25.0, 3000, 50)
    out = felt(load("short-line", LINE), places_m)
    assert (out.std(axis=0) > 0).all()
    back = load("short-line", LINE | {"route.reverse": True})
    assert felt(back, 3000 - places_m) == pytest.approx(out)
    day = load("short-line", LINE | {"timetable.round_trips": 2})
    for driven_m in (places_m, 6000 - places_m, 6000 + places_m, 12_000 - places_m):
        assert felt(day, driven_m) == pytest.approx(out)


def test_a_cut_keeps_the_limit_in_force_and_splits_a_transition_and_a_tunnel():
    points = [
        {"position_m": 0, "height_m": 0, "speed_limit_kmh": 40},
        {"position_m": 1400, "height_m": 7, "station": "Mid"},
        {"position_m": 3000, "height_m": 3},
    ]
    route = load("short-line", LINE | {"route.points": points, "route.from_station": "mid "}).route
    assert route.stations == (("Mid", 0), ("End", 1600))
    assert (route.points[0].speed_limit_kmh, route.points[0].height_m) == (40, 7)
    assert [tuple(dict(x).values()) for x in route.curves] == [(0, 200, -2, -4)]
    assert [(x.from_m, x.to_m) for x in route.tunnels] == [(0, 100), (1200, 1600)]


def test_the_cut_is_named_in_the_direction_of_travel():
    cut = {"route.from_station": "Darlington", "route.to_station": "Middlesbrough"}
    stops = load("tees-valley-hot", cut | {"route.reverse": True}).stops
    assert (stops[0].name, stops[-1].name) == ("Darlington", "Middlesbrough")
    with pytest.raises(InputError, match=r"swap the two, or set route\.reverse = true"):
        load("tees-valley-hot", cut)
    with pytest.raises(InputError, match=r"to_station: 'Darlingtn' .* did you mean 'Darlington'"):
        load("tees-valley-hot", {"route.to_station": "Darlingtn"})


def test_a_cut_drops_the_whole_lines_journey_time_but_not_its_own(caplog):
    cut = {"route.to_station": "Middlesbrough"}
    assert load("tees-valley-hot", cut).timetable.journey_time_s is None
    assert "journey_time_s: it is the time for the route before the cut" in caplog.text
    own = load("tees-valley-hot", {"timetable.journey_time_s": 1800} | cut)
    assert own.timetable.journey_time_s == 1800


def test_a_timetable_for_the_other_direction_is_mirrored(timed):
    back = load(timed, {"route.reverse": True})
    assert windows(back) == (
        [
            ("Eastgate", None, None, 10, 25),
            ("Midford", None, 220, 260, 270),
            ("Westfield", 390, 400, None, None),
        ],
        [("Q", 500, 70, None), ("P", 2500, 330, 350)],
    )
    assert windows(with_overrides(back, {"route.reverse": True})) == windows(load(timed))


def test_a_timetable_in_the_order_of_travel_keeps_its_times():
    stations = [
        {"station": "Midford", "arrival_s": 170},
        {"station": "WESTFIELD", "arrival_s": 380},
    ]
    point = {"name": "P", "position_m": 500, "latest_s": 330}
    timetable = {"stations": stations, "passing_points": [point]}
    stops, points = windows(load("short-line", {"route.reverse": True, "timetable": timetable}))
    assert [stop[2] for stop in stops] == [None, 170, 380]
    assert points == [("P", 2500, None, 330)]


def test_a_cut_starts_the_clock_at_its_first_departure(timed):
    assert windows(load(timed, {"route.from_station": "Midford"})) == (
        [("Midford", None, None, 0, None), ("Eastgate", 195, 210, None, None)],
        [("Q", 1100, None, 150)],
    )
    assert windows(load(timed, {"route.to_station": "Midford"})) == (
        [("Westfield", None, None, 10, 20), ("Midford", 140, 150, None, None)],
        [("P", 500, 60, 80)],
    )


def test_a_clock_that_cannot_be_started_again_is_refused():
    stations = [{"station": "Midford", "arrival_s": 150}, {"station": "Eastgate", "arrival_s": 400}]
    with pytest.raises(InputError, match="gives no departure from there"):
        load("short-line", {"timetable.stations": stations, "route.from_station": "Midford"})


def test_round_trips_repeat_windows_and_passing_points(timed):
    stops, points = windows(load(timed, {"timetable": {"round_trips": 2, "turnaround_s": 110}}))
    assert stops[2:6] == [
        ("Eastgate", 385, 400, 510, 525),
        ("Midford", None, 720, 760, 770),
        ("Westfield", 890, 900, 1010, 1020),
        ("Midford", 1140, 1150, 1190, None),
    ]
    assert stops[-1] == ("Westfield", 1890, 1900, None, None)
    assert points[2:5] == [("Q", 3500, 570, None), ("P", 5500, 830, 850), ("P", 6500, 1060, 1080)]


def test_a_new_route_does_not_inherit_the_old_ones_curves():
    points = [{"position_m": at_m, "height_m": 0} for at_m in (0, 5000)]
    route = with_overrides(load("short-line", LINE), {"route.points": points}).route
    assert (route.curves, route.tunnels) == ((), ())


@pytest.mark.parametrize("key", ["reverse = true", 'from_station = "Midford"'])
def test_a_commented_copy_of_a_reshaped_scenario_is_the_same(timed, key):
    for base in ("timed.toml", "short-line"):
        child, copy = timed.with_name("child.toml"), timed.with_name("copy.toml")
        timed.with_name("due.toml").write_text(f'base = "{base}"\ntimetable.journey_time_s = 410')
        child.write_text(f'base = "due.toml"\nroute.{key}')
        copy.write_text(commented_copy(child), encoding="utf-8")
        assert load(copy) == load(child)


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(st.lists(st.floats(30, 3000), min_size=3, max_size=5), st.booleans(), st.integers(0, 3))
def test_any_reshaped_scenario_can_be_stored_and_opened(tmp_path_factory, gaps_m, reverse, trips):
    places_m = np.cumsum([0, *gaps_m]).tolist()
    spans = [{"from_m": a, "to_m": b} for a, b in pairwise(places_m)]
    route = {
        "points": [{"position_m": at, "height_m": 0, "station": f"{at}"} for at in places_m],
        "curves": [x | {"curvature_per_km": -12.5, "end_curvature_per_km": 12.5} for x in spans],
        "tunnels": [x | {"cross_section_m2": 30} for x in spans],
        "reverse": reverse,
        "from_station": f"{places_m[2]}",
    }
    scenario = load("short-line", {"route": route, "timetable.round_trips": trips})
    path = tmp_path_factory.getbasetemp() / "stored.toml"
    path.write_text(to_toml(scenario), encoding="utf-8")
    assert load(path) == scenario
