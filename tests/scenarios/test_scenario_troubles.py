"""Events, wind, passengers, round trips and starts in mid-route, from file to scenario."""

from math import inf

import pytest

from hydrail.common.errors import InputError
from hydrail.scenarios.actual.events import Hold
from hydrail.scenarios.loading import load, with_overrides
from hydrail.scenarios.loading.write_toml import commented_copy, to_toml
from hydrail.scenarios.nominal.track import Track

FIRST_EVENT = '[[events]]\nkind = "cooling_loss"\nat_s = 1\n[[events]]\nat_s = 5\n'
DAY = """
[timetable]
round_trips = 2
turnaround_s = 100
journey_time_s = 400
stations = [{ station = "Midford", arrival_s = 150, departure_s = 190 }]
"""


@pytest.fixture
def written(tmp_path):
    def written(text, name="mine.toml", base='base = "short-line"\n'):
        (tmp_path / name).write_text(base + text, encoding="utf-8")
        return tmp_path / name

    return written


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            'kind = "colling_loss"',
            "events[2].kind: 'colling_loss' is no kind of event; did you mean 'cooling_loss'?",
        ),
        ("", "events[2].kind: this is missing; use ambient, hold"),
        ('kind = "hold"', "events[2].duration_s: this is missing"),
        (
            'kind = "hold"\nduration = 3',
            "line 8: events[2].duration: unknown key; did you mean events.duration_s?",
        ),
        ('kind = "solver_outage"\nfactor = 1', "events[2].factor: this does not go with"),
        ('kind = "fuel_cell_derate"\nfactor = 50', "line 8: events[2].factor: must be at most 1"),
        ('kind = "sensor_fault"\nsensor = "speed"\nfault = "nan"', "did you mean 'speed_mps'?"),
        ('kind = "sensor_fault"\nsensor = "soc"\nfault = "bias"', "events[2]: bias is missing"),
        (
            'kind = "signal_stop"\nduration_s = 1\nposition_m = 4e3',
            "events[2].position_m: 4000 m is not on the route",
        ),
        (
            'kind = "speed_restriction"\nfrom_m = 9\nto_m = 2\nlimit_kmh = 5',
            "must be beyond from_m",
        ),
    ],
)
def test_a_bad_event_is_named_with_its_file_key_and_fix(written, keys, message):
    with pytest.raises(InputError, match=r"mine\.toml, line") as refusal:
        load(written(FIRST_EVENT + keys))
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"events": [3]}, "events[1]: must be a table"),
        ({"events": {"kind": "hold"}}, "events: must be a list"),
        ({"initial.position_m": 3000}, "leaves no journey"),
        ({"initial.speed_kmh": 81}, "above the limit at 0 m; use at most 80"),
        (
            {"initial.position_m": 1200, "initial.speed_kmh": 80},
            "cannot meet the stop at 'Midford'",
        ),
        ({"initial.position_m": 1900, "initial.speed_kmh": 80}, "cannot meet the limit of 50 km/h"),
        ({"plant.passengers": [{"station": "Midfrod", "load_kg": 1}]}, "did you mean 'Midford'?"),
        ({"plant.passengers": [{"station": "Midford", "load_kg": -2e5}]}, "as the whole train"),
        (
            {
                "timetable.round_trips": 1,
                "timetable.stations": [{"station": "Midford", "arrival_s": 99}],
            },
            "give journey_time_s",
        ),
    ],
)
def test_what_cannot_be_run_is_refused(overrides, message):
    with pytest.raises(InputError) as refusal:
        load("short-line", overrides)
    assert message in str(refusal.value)


def test_an_event_can_be_appended_to_a_copy_or_given_as_an_object(written):
    copy = commented_copy("short-line") + '[[events]]\nkind = "hold"\nat_s = 5\nduration_s = 9'
    scenario = load(written(copy, base=""))
    assert scenario == with_overrides(load("short-line"), {"events": [Hold(at_s=5, duration_s=9)]})
    assert scenario.events[0].until_s == 14
    assert load("cooling-loss").events[0].until_s == inf


def test_a_weather_file_may_give_the_wind_on_some_rows(written):
    written("time_s,ambient_c,headwind_mps\n0,5,-4\n50,6,\n100,7,8", "w.csv", base="")
    weather = load(written('weather.file = "w.csv"')).weather
    assert [weather.headwind_at(time_s) for time_s in (0, 50, 200)] == [-4, 2, 8]


@pytest.mark.parametrize(
    ("position_m", "speed_kmh", "first_stop", "standing", "ahead"),
    [
        (0, 0, 0, True, 2),
        (0, 9, 1, False, 2),
        (700, 0, 1, False, 2),
        (1400, 0, 1, True, 1),
        (1400, 9, 2, False, 1),
    ],
)
def test_the_first_stop_is_underfoot_or_ahead(position_m, speed_kmh, first_stop, standing, ahead):
    scenario = load("short-line", {"initial": {"position_m": position_m, "speed_kmh": speed_kmh}})
    assert (scenario.first_stop, scenario.starts_standing) == (first_stop, standing)
    assert scenario.stops_ahead == scenario.stops[-ahead:]


def test_round_trips_repeat_the_timetable_and_mirror_it_on_the_way_back(written):
    stops = load(written(DAY)).stops
    assert [(s.name, s.position_m, s.arrival_s, s.departure_s) for s in stops[1:6]] == [
        ("Midford", 1400, 150, 190),
        ("Eastgate", 3000, 400, 500),
        ("Midford", 4600, 710, 750),
        ("Westfield", 6000, 900, 1000),
        ("Midford", 7400, 1150, 1190),
    ]
    assert (stops[-1].position_m, stops[-1].arrival_s) == (12_000, 1900)
    assert [stop.dwell_s for stop in stops] == [0, 30, 100, 30, 100, 30, 100, 30, 0]


def test_round_trips_mirror_heights_and_limits():
    points = [
        {"position_m": 0, "height_m": 0},
        {"position_m": 600, "height_m": 3, "speed_limit_kmh": 36},
        {"position_m": 1000, "height_m": 1},
    ]
    day = load(
        "short-line", {"route.points": points, "timetable.round_trips": 2, "train.length_m": 0}
    )
    track = Track(day.route, day.train)
    for place_m, limit_kmh, height_m in ((300, 80, 1.5), (800, 36, 2)):
        for at_m in (place_m, 2000 - place_m, 2000 + place_m, 4000 - place_m):
            assert (track.limit_mps(at_m) * 3.6, track.height_m(at_m)) == pytest.approx(
                (limit_kmh, height_m)
            )
    assert [stop.name for stop in day.stops] == ["Start", "End", "Start", "End", "Start"]


def test_a_day_with_station_times_survives_both_kinds_of_writing(written):
    day = load(written(DAY))
    for text in (to_toml(day), commented_copy(written(DAY))):
        assert load(written(text, "again.toml", base="")) == day


def test_a_recurring_name_takes_its_passengers_in_the_order_of_travel():
    loads = [{"station": "Eastgate", "load_kg": 1000}, {"station": "Midford", "load_kg": -500}]
    day = load(
        "short-line", {"timetable.round_trips": 1, "plant": {"passengers": loads, "mass_factor": 2}}
    )
    assert [day.true_mass_kg(index) - 366_000 for index in range(4)] == [0, 0, 1000, -500]
