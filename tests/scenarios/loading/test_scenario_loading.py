from pathlib import Path

import numpy as np
import pytest

from hydrail.common.errors import InputError
from hydrail.scenarios.loading import load, parse_override, with_overrides
from hydrail.scenarios.loading.bundled import bundled_scenarios
from hydrail.scenarios.nominal.lookup_tables import EfficiencyCurve
from hydrail.scenarios.nominal.train import Train

LINE = "position_m,height_m\n0,0\n2000,4\n"


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.mark.parametrize(
    ("day", "ambient_c", "battery_c"), [("cold", -5, 10), ("mild", 20, 20), ("hot", 35, 35)]
)
def test_the_papers_three_cases_are_bundled(day, ambient_c, battery_c):
    scenario = load(f"tees-valley-{day}")
    first, *between, last = scenario.stops
    assert (scenario.weather.ambient_c, scenario.initial_battery_c) == (ambient_c, battery_c)
    assert (first.name, last.name) == ("Saltburn", "Bishop Auckland")
    assert (last.position_m, last.arrival_s) == (64150, 5220)
    assert [stop.dwell_s for stop in between] == [45] * 16
    assert scenario.route.speed_limit_kmh == 96.56
    assert scenario.train == Train()


@pytest.mark.parametrize(("name", "description"), bundled_scenarios().items())
def test_each_bundled_scenario_loads_and_is_described(name, description):
    assert len(load(name).stops) >= 3
    assert description.endswith(".")
    assert not description.startswith("#")


def test_only_the_route_is_needed():
    scenario = load(write("s.toml", 'route.preset = "tees-valley"'))
    assert scenario.timetable.margin_percent == 10
    assert scenario.stops[-1].arrival_s is None


def test_tables_merge_key_by_key_across_bases():
    write("a/a.toml", 'base = "short-line"\ntrain.battery = { max_c = 38, power_kw = 500 }')
    write("b.toml", 'base = "a/a.toml"\ntrain.battery.max_c = 36')
    battery = load("b.toml", {"train.battery": {"soc_min": 0.3}}).train.battery
    assert (battery.max_c, battery.power_kw, battery.soc_min) == (36, 500, 0.3)
    assert battery.voltage_v == 600


def test_a_path_is_relative_to_whatever_gives_it():
    write("study/line.csv", LINE)
    write("line.csv", LINE.replace("2000", "900"))
    write("study/s.toml", 'route.file = "line.csv"')
    assert load(Path("study/s.toml")).route.length_m == 2000
    assert load(write("child.toml", 'base = "study/s.toml"')).route.length_m == 2000
    assert load("study/s.toml", {"route.file": Path("line.csv")}).route.length_m == 900


def test_a_route_file_replaces_the_preset_and_its_speed_limit():
    route = load("tees-valley-hot", {"route.file": write("line.csv", LINE)}).route
    assert (route.length_m, route.speed_limit_kmh) == (2000, None)


def test_the_presets_speed_limit_can_be_changed():
    assert load("tees-valley-hot", {"route.speed_limit_kmh": 80}).route.speed_limit_kmh == 80


@pytest.fixture(params=["load", "with_overrides"])
def override(request):
    if request.param == "load":
        return load
    return lambda source, overrides: with_overrides(load(source), overrides)


def test_a_margin_and_a_journey_time_replace_each_other(override):
    timetable = override("tees-valley-hot", {"timetable.margin_percent": 20}).timetable
    assert (timetable.journey_time_s, timetable.margin_percent) == (None, 20)
    assert override("short-line", {"timetable.journey_time_s": 400}).stops[-1].arrival_s == 400


def test_a_timetable_replaces_the_journey_time_only_if_it_has_one(override):
    whole = write("whole.csv", "station,arrival_s\nBishop Auckland,5400")
    part = write("part.csv", "station,arrival_s\nDarlington,3600")
    assert override("tees-valley-hot", {"timetable.file": whole}).stops[-1].arrival_s == 5400
    assert override("tees-valley-hot", {"timetable.file": part}).stops[-1].arrival_s == 5220


def test_a_margin_replaces_the_last_arrival_of_a_timetable(override):
    write("t.csv", "station,arrival_s\nMidford,150\nEastgate,400")
    write("s.toml", 'base = "short-line"\ntimetable.file = "t.csv"')
    stops = override("s.toml", {"timetable.margin_percent": 30}).stops
    assert [stop.arrival_s for stop in stops] == [None, 150, None]


def test_one_temperature_replaces_a_weather_file(override):
    write("w.csv", "time_s,ambient_c\n0,10\n100,30")
    write("s.toml", 'base = "tees-valley-hot"\nweather.file = "w.csv"')
    assert load("s.toml").weather.ambient_at(50) == 20
    assert override("s.toml", {"weather.ambient_c": 5}).weather.ambient_at(50) == 5


def test_a_curve_replaces_the_motors_map(override):
    curve = {"load": [0, 1], "efficiency": [0.8, 0.9]}
    motor = override("short-line", {"train.motor.efficiency": curve}).train.motor
    assert motor.efficiency == EfficiencyCurve(**curve)


def test_none_restores_a_default(override):
    assert override("tees-valley-cold", {"initial.battery_c": None}).initial_battery_c == -5


def test_overrides_take_numpy_numbers_and_sections(override):
    changes = {"seed": np.int64(7), "train": Train(mass_kg=1e5)}
    scenario = override("short-line", changes)
    assert (scenario.seed, scenario.train.mass_kg) == (7, 1e5)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("seed=3", 3),
        ("weather.ambient_c = -5.5", -5.5),
        ("route.reverse=true", True),
        ("train.battery.heat=circuit", "circuit"),
        ("route.file=../my lines/a=b.csv", "../my lines/a=b.csv"),
        ("initial.soc=.1", 0.1),
        ("weather.ambient_c=-5.", -5),
        ("seed=007", 7),
        ("route.to_station=1.", "1."),
        ("name=2024", "2024"),
        ('name="a b"', "a b"),
        ("train.motor={force_kn=90}", {"force_kn": 90}),
    ],
)
def test_an_override_is_toml_or_a_bare_word(text, value):
    assert parse_override(text) == (text.partition("=")[0].strip(), value)


@pytest.mark.parametrize("text", ["seed", "=3", "seed="])
def test_an_override_needs_a_key_and_a_value(text):
    with pytest.raises(InputError, match="write it like"):
        parse_override(text)
