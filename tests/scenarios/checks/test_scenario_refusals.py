import contextlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydrail.common.errors import InputError
from hydrail.scenarios.keys.catalogue import KEYS, dotted
from hydrail.scenarios.loading import load
from hydrail.scenarios.readers.open_file import MAX_FILE_MB
from hydrail.scenarios.scenario import Scenario


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def refusal(source, overrides=None):
    with pytest.raises(InputError) as caught:
        load(source, overrides)
    return str(caught.value)


def refusal_of_text(text):
    Path("s.toml").write_text(f'base = "short-line"\n{text}', encoding="utf-8")
    return refusal("s.toml")


@pytest.mark.parametrize(
    ("wrong", "right"),
    [
        ("train.mas_kg", "train.mass_kg"),
        ("train.mass", "train.mass_kg"),
        ("train.MASS_KG", "train.mass_kg"),
        ("wether.ambient_c", "weather"),
        ("ambient_c", "weather.ambient_c"),
        ("train.capacity_kwh", "train.battery.capacity_kwh"),
        ("battery.max_c", "train.battery"),
        ("route.dwell_s", "timetable.dwell_s"),
        ("route.revers", "route.reverse"),
        ("train.max_kw", "train.fuel_cell.max_kw or train.cooling.max_kw"),
    ],
)
def test_a_misspelt_or_misplaced_key_gets_the_right_one(wrong, right):
    assert refusal("short-line", {wrong: 1}).endswith(f"did you mean {right}?")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[train]\n\nmass_kg = -1", "line 4: train.mass_kg: must be above 0, not -1"),
        ('seed = "1"', "line 2: seed: must be a whole number, not '1'"),
        ("train.mass_kg = true", "must be a number, not true"),
        ("train.mass_kg = nan", "must be a finite number"),
        (
            "[train]\nmotor = { efficiency = 90 }",
            "line 3: train.motor.efficiency: must be at most 1",
        ),
        ("train.motor.efficiency = [1]", "must be a number or a table, not [1]"),
        ("train.motor.efficiency.load = [0, 1]", "efficiency.efficiency: this is missing"),
        ("train.motor.efficiency = { load = [0, 1], efficiency = [1] }", "give 2 efficiencies"),
        (
            "train.motor.efficiency = { force_share = [0, 1], speed_kmh = [0, 9], "
            "efficiency = [[1, 1], [1, 2]] }",
            "efficiency.efficiency[2][2]: must be at most 1, not 2",
        ),
        ('train.battery.heat = "hot"', "must be 'throughput' or 'circuit', not 'hot'"),
        ("train.battery.soc_min = 0.9", "line 2: train.battery: soc_min (0.9) must be below"),
        ('route = "tees-valley"', "put its keys under [route]"),
        ('route.preset = "tees"', "use tees-valley"),
        ('train.preset = "HydroFlex"', "did you mean 'hydroflex'?"),
        ('route.reverse = "yes"', "must be true or false"),
        ('route.file = "none.csv"', "line 2: route.file: none.csv: there is no such file"),
        ("route.points = [{ position_m = 0, hight_m = 0 }]", "mean route.points.height_m?"),
        (
            "[[weather.points]]\ntime_s = 0\nambient_c = 1\n"
            "[[weather.points]]\ntime_s = 9\nambient_c = 300",
            "line 7: weather.points[2].ambient_c: must be at most 150",
        ),
        ("[timetable]\njourney_time_s = 400\nmargin_percent = 5", "keep only one"),
        (
            'timetable = {journey_time_s = 9, stations = [{station = "Eastgate", arrival_s = 8}]}',
            "Eastgate is already due at 8 s",
        ),
        ("format_version = 2\nnew_key = 1", "upgrade hydrail"),
        ("seed = ", "not valid TOML"),
        pytest.param("seed = " + "[" * 5000, "too deeply nested", id="deep"),
        ("initial.soc = 0.9", "line 2: initial.soc: 0.9 is outside the battery's range"),
        ("train.battery.soc_min = 0.6", "initial.soc: 0.5 is outside"),
        ("initial.hydrogen_kg = 999", "more than the tank holds"),
        ('timetable.stations = [{ station = "Midfort" }]', "did you mean 'Midford'?"),
        ('timetable.stations = [{station = "Eastgate"}, {station = "Midford"}]', "out of order"),
        (
            'timetable.stations = [{ station = "Midford", arrival_s = 99, departure_s = 90 }]',
            "departure from 'Midford' (90 s) must come after the arrival",
        ),
        (
            'timetable = {journey_time_s = 90, stations = [{station = "Midford", arrival_s = 99}]}',
            "arrival at 'Eastgate' (90 s) must come after",
        ),
    ],
)
def test_a_refusal_names_the_file_the_place_and_the_fix(text, message):
    said = refusal_of_text(text)
    assert said.startswith("s.toml")
    assert message in said


def test_a_fault_is_laid_at_the_source_that_gave_the_value():
    Path("a.toml").write_text('base = "short-line"\nseed = -1')
    Path("b.toml").write_text('base = "a.toml"')
    assert refusal("b.toml").startswith("a.toml, line 2: seed")
    assert refusal("b.toml", {"seed": -2}).startswith("override: seed")


def test_a_circle_of_bases_is_refused():
    Path("a.toml").write_text('base = "b.toml"')
    Path("b.toml").write_text('base = "./a.toml"')
    assert "break the circle" in refusal("a.toml")


def test_a_misspelt_name_gets_the_nearest():
    Path("mine.toml").touch()
    assert refusal("tees-vally-hot").endswith("did you mean 'tees-valley-hot'?")
    assert refusal("mine").endswith("did you mean 'mine.toml'?")
    assert "short-line" in refusal("other.toml")


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "no route"), (b"PK\3\4\0", "not a plain text"), (b"\nname = '\xe9'", "line 2: not UTF")],
)
def test_a_file_that_is_no_scenario_is_refused(content, message):
    Path("s.toml").write_bytes(content)
    assert message in refusal("s.toml")


def test_a_folder_or_a_huge_file_is_refused():
    with Path("huge.toml").open("wb") as file:
        file.truncate(MAX_FILE_MB * 10**6 + 1)
    assert "larger than the limit" in refusal("huge.toml")
    assert "folder" in refusal(".")


def test_stations_must_be_far_enough_apart_to_tell():
    points = [{"position_m": at, "height_m": 0, "station": f"S{at}"} for at in (0, 500, 519)]
    assert "'S519' at 519 m are under 20 m apart" in refusal("short-line", {"route.points": points})


ANY_VALUE = st.recursive(
    st.booleans() | st.integers() | st.floats() | st.text("ab1 .\0", max_size=3),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["load", "efficiency", "station", "x"]), inner)
    ),
    max_leaves=5,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=200)
@given(st.sampled_from([dotted(path) for path in KEYS]), ANY_VALUE)
def test_any_value_for_any_key_loads_or_is_refused_as_input(key, value):
    with contextlib.suppress(InputError):
        assert isinstance(load("short-line", {key: value}), Scenario)
