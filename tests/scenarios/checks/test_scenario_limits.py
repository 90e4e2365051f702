"""The limits of size, and the checks of curves, tunnels and windows."""

import re
from pathlib import Path

import pytest

from hydrail.common.errors import InputError
from hydrail.scenarios.loading import load, resolve
from hydrail.scenarios.nominal import base as limits

MANUAL = Path(__file__).parents[3] / "docs/reference/scenario-keys.md"
HOLD = {"kind": "hold", "at_s": 0, "duration_s": 500_000}


def stations(count, name="S"):
    rows = [{"position_m": 50 * i, "height_m": 0, "station": f"{name}{i}"} for i in range(count)]
    return {"route.points": rows}


def passing(*points):
    named = [{"name": name, **point} for name, point in zip("PQ", points, strict=False)]
    return {"timetable.passing_points": named}


def midford(**times):
    return {"timetable.stations": [{"station": "Midford", **times}]}


def tunnels(*ends):
    return {"route.tunnels": [{"from_m": a, "to_m": b, "cross_section_m2": 30} for a, b in ends]}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"events": [HOLD] * 1001}, "events: 1,001 items are over the limit of 1,000"),
        (stations(5001), "5,001 stations are over the limit of 5,000"),
        (stations(2, "x" * 200), "at most 200 characters long"),
        (stations(40) | {"timetable.round_trips": 100}, "over 5,000 stations; use at most 62"),
        ({"timetable.journey_time_s": 1e9}, "the limit of 10 days"),
        ({"timetable": {"journey_time_s": 9e4, "round_trips": 9}}, "over 10 days; use at most 4"),
        ({"timetable.margin_percent": 1e9}, "margin_percent: the journey would pass the limit"),
        ({"route.speed_limit_kmh": 0.001}, "check the speed limit of 0.001 km/h from 0 m"),
        ({"events": [HOLD] * 2}, "events: the journey would pass the limit of 10 days"),
        ({"train.max_acceleration_mps2": 110}, "must be at most 10"),
        (tunnels((0, 500), (400, 900)), "tunnels[2].from_m: 400 m lies before the end"),
        (tunnels((2000, 3001)), "tunnels[1].to_m: 3001 m is not on the route"),
        (passing({"position_m": 3000}), "'P' at 3000 m is not on the route"),
        (passing({"position_m": 1400}), "not clear of the stop at 'Midford'"),
        (passing({"position_m": 900}, {"position_m": 800}), "sort them by position"),
        (passing({"position_m": 2100, "min_speed_kmh": 60}), "the limit there is 50"),
        (passing({"position_m": 900, "min_speed_kmh": 60, "max_speed_kmh": 50}), "swap them"),
        (
            passing({"position_m": 900, "earliest_s": 90, "latest_s": 80}),
            "latest time at 'P' (80 s) must come after the earliest time at 'P' (90 s)",
        ),
        (
            passing({"position_m": 900, "earliest_s": 200}) | midford(arrival_s=150),
            "arrival at 'Midford' (150 s) must come after the earliest time at 'P'",
        ),
        (midford(earliest_arrival_s=160, arrival_s=150), "must come after the earliest arrival"),
        (midford(departure_s=200, latest_departure_s=190), "must come after the departure"),
        (midford(earliest_arrival_s=150, latest_departure_s=170), "end of the dwell"),
    ],
)
def test_what_is_too_large_or_contradicts_itself_is_refused(overrides, message):
    with pytest.raises(InputError, match=re.escape(message)):
        load("short-line", overrides)


def test_windows_may_overlap_or_have_no_width():
    times = midford(earliest_arrival_s=120, arrival_s=200, departure_s=160, latest_departure_s=260)
    point = passing({"position_m": 900, "earliest_s": 80, "latest_s": 80})
    assert load("short-line", times | point).stops[1].departure_s == 160


@pytest.mark.parametrize(
    "text",
    ["seed = " + "[" * 21 + "]" * 21, "a." * 500_000 + "a = 1", "[" + '"a".' * 30 + "a]"],
    ids=["lists", "key", "table"],
)
def test_deep_nesting_is_refused(text, tmp_path):
    (tmp_path / "s.toml").write_text(text)
    with pytest.raises(InputError, match="the limit is 20 levels"):
        load(tmp_path / "s.toml")


def test_an_effort_table_that_the_motor_cannot_reach_is_pointed_out():
    effort = {"train.motor.tractive_effort": {"speed_kmh": [0, 100], "force_kn": [200, 20]}}
    (account,) = resolve("short-line", effort).accounts
    assert "gives 200 kN at 0 km/h" in account.understood[0]


def test_a_copy_of_the_weather_follows_its_own_points():
    warm, cold = (
        load("short-line", {"weather.points": [{"time_s": 0, "ambient_c": value}]}).weather
        for value in (30, 0)
    )
    assert warm.ambient_at(5) == 30
    assert warm.model_copy(update={"points": cold.points}).ambient_at(5) == 0


def test_the_manual_states_each_lists_limit():
    rows = [row for row in MANUAL.read_text(encoding="utf-8").split("\n") if row.startswith("|")]
    for path, most in limits.MAX_ITEMS.items():
        assert any(f"`{'.'.join(path)}`" in row and f"| {most:,} " in row for row in rows), path
