import pytest

from hydrail.common.errors import InputError
from hydrail.scenarios.loading import load
from hydrail.scenarios.nominal.timetable import Stop

ROUTE = "position_m,height_m,speed_limit_kmh,station\n0,10,80,Zürich\n400,,50,\n1000,15,,B\n"


@pytest.fixture
def load_csv(tmp_path):
    def load_csv(key, content):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load("short-line", {key: path})

    return load_csv


def test_a_blank_height_lies_between_its_neighbours(load_csv):
    points = load_csv("route.file", ROUTE).route.points
    assert [tuple(dict(point).values()) for point in points] == [
        (0, 10, 80, "Zürich"),
        (400, 12, 50, None),
        (1000, 15, None, "B"),
    ]


def test_a_gradient_holds_until_the_next_value(load_csv):
    text = "position_m,gradient_permille\n0,10\n100,\n300,-5\n700,0\n800,\n"
    points = load_csv("route.file", text).route.points
    assert [point.height_m for point in points] == pytest.approx([0, 1, 3, 1, 1])


def test_a_route_in_another_dialect_gives_the_same_scenario(load_csv):
    text = "Line 7\r\nkm;Height (m);Vmax km/h;Station\r\n9;10;80;Zürich\r\n8,6;;50;\r\n8;15;;B\r\n"
    assert load_csv("route.file", text.encode("cp1252")) == load_csv("route.file", ROUTE)


def test_a_timetable_gives_times_to_the_stops(load_csv):
    text = "station,arrival_s,departure_s,dwell_s\nMidford,150,190,0\nEastgate,380,,\n"
    assert load_csv("timetable.file", text).stops == (
        Stop("Westfield", 0, 0, None, None),
        Stop("Midford", 1400, 0, 150, 190),
        Stop("Eastgate", 3000, 0, 380, None),
    )


def test_clock_times_give_the_same_stops_as_seconds(load_csv):
    clocks = "station,arr,dep\nWestfield,,23:58\nMidford,0:00:30,0:01:10\nEastgate,0:04:20,"
    seconds = "station,arrival_s,departure_s\nWestfield,,0\nMidford,150,190\nEastgate,380,"
    assert load_csv("timetable.file", clocks).stops == load_csv("timetable.file", seconds).stops


def test_weather_is_joined_by_lines_and_flat_beyond_its_ends(load_csv):
    weather = load_csv("weather.file", "time_s,ambient_c\n100,−4\n200,6").weather
    assert [weather.ambient_at(time_s) for time_s in (0, 150, 999)] == [-4, 1, 6]


def test_a_fuel_cell_curve_sets_the_hydrogen_used(load_csv):
    train = load_csv("train.fuel_cell.efficiency", "load,efficiency\n0,0.6\n1,0.4").train
    assert train.fuel_cell.hydrogen_w(200e3) == pytest.approx(400e3)


def test_a_curve_in_kilowatts_sets_the_rating_too(load_csv):
    text = "Power (kW),Efficiency (%)\n0,60\n300,45"
    fuel_cell = load_csv("train.fuel_cell.efficiency", text).train.fuel_cell
    assert fuel_cell.max_kw == 300
    assert fuel_cell.hydrogen_w(200e3) == pytest.approx(400e3)


MAP = "force_share,speed_kmh,efficiency\n1,72,0.9\n0,0,0.5\n1,0,0.6\n0,72,0.8\n"


def test_a_motor_map_is_read_in_any_order(load_csv):
    motor = load_csv("train.motor.efficiency", MAP).train.motor
    assert motor.efficiency_at(87e3, 0) == pytest.approx(0.6)
    assert motor.efficiency_at(-43.5e3, 10) == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("route.file", ROUTE.replace("15", "NaN"), r"route\.file: .*data\.csv, row 4"),
        ("train.fuel_cell.efficiency", MAP, "the column load is missing"),
        ("timetable.file", "station,arrival_s\nNowhere,20", r"data\.csv.*'Nowhere' is not on"),
        # Clock times that start at a later station would make everything due too early.
        ("timetable.file", "station,arr,dep\nMidford,,9:05\nEastgate,9:20,", "after the start"),
    ],
)
def test_a_table_that_does_not_suit_its_key_is_refused(load_csv, key, text, message):
    with pytest.raises(InputError, match=message):
        load_csv(key, text)
