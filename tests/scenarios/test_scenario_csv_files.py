import pytest

from hydrail.scenarios.errors import InputError
from hydrail.scenarios.loading import load
from hydrail.scenarios.timetable import Stop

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


@pytest.mark.parametrize(
    "saved",
    [
        ROUTE.encode("utf-8-sig"),
        ROUTE.encode("utf-16"),
        ROUTE.replace("ü", "u\u0308"),
        ROUTE.replace("\n", "\r\n"),
        ROUTE.replace("\n", "\r"),
        ROUTE.replace(",", " , "),
        ROUTE.replace(",", ";"),
        ROUTE.replace(",", "\t"),
        "My line,,,\n" + ROUTE,
        ROUTE.replace("\n", ",,\n,,,\n\n"),
        ROUTE.replace("position_m", " Position_M"),
        ROUTE.replace("Zürich", '"Zürich" '),
        ROUTE.replace("station", "station,Notes").replace(",B", ",B,terminus"),
        ROUTE.replace("50,", "50"),
        "# surveyed; 2024\n\n" + ROUTE,
        ROUTE.replace("\n0,", "\n5000,").replace("400", "5400").replace("1000", "6000"),
    ],
)
def test_a_route_reads_the_same_however_it_was_saved(load_csv, saved):
    assert load_csv("route.file", saved) == load_csv("route.file", ROUTE)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no data"),
        ("position_m,height_m\n0,0", "at least 2 rows"),
        ("0,0\n100,1", "row 1: this is not the header"),
        ("position_m,station\n0,A\n100,B", "exactly one of"),
        ("position_m,height_m,height_m\n0,1,1", "appears twice"),
        (ROUTE.replace("kmh", "mph"), "did you mean 'speed_limit_kmh'?"),
        (ROUTE.replace(",", "|"), "separated by commas"),
        (ROUTE.replace(",", ";").replace("15", "1,5"), "'1,5' is not a number"),
        (ROUTE.replace(",", ";").replace("1000", "1.000"), "decimals or thousands"),
        (ROUTE.replace("1000,15", "1000,15,5"), "row 4, column 5: 'B' has no header"),
        (ROUTE.replace("1000", '"1,000"'), "row 4, column position_m: '1,000' is not a number"),
        (ROUTE.replace("15", "NaN"), "row 4, column height_m: 'NaN' is not a number"),
        (ROUTE.replace("15", ""), "row 4, column height_m: this is blank"),
        (ROUTE.replace("\n400", "\n\n4000"), "row 5, column position_m: 1000 follows 4000"),
        (ROUTE.replace("400", "0"), "merge the two rows"),
        (ROUTE.replace("50", "0"), "row 3, column speed_limit_kmh: must be above 0"),
        (ROUTE.replace("Zü", '"Zü'), "row 2: a quote is not closed"),
        (ROUTE.encode("cp1252"), "line 2: not UTF-8"),
    ],
)
def test_a_doubtful_route_is_refused_with_its_row(load_csv, text, message):
    with pytest.raises(InputError, match=r"data\.csv") as caught:
        load_csv("route.file", text)
    assert message in str(caught.value)


def test_a_timetable_gives_times_to_the_stops(load_csv):
    text = "station,arrival_s,departure_s,dwell_s\nMidford,150,190,0\nEastgate,380,,\n"
    assert load_csv("timetable.file", text).stops == (
        Stop("Westfield", 0, 0, None, None),
        Stop("Midford", 1400, 0, 150, 190),
        Stop("Eastgate", 3000, 0, 380, None),
    )


def test_weather_is_joined_by_lines_and_flat_beyond_its_ends(load_csv):
    weather = load_csv("weather.file", "time_s,ambient_c\n100,−4\n200,6").weather
    assert [weather.ambient_at(time_s) for time_s in (0, 150, 999)] == [-4, 1, 6]


def test_a_fuel_cell_curve_sets_the_hydrogen_used(load_csv):
    train = load_csv("train.fuel_cell.efficiency", "load,efficiency\n0,0.6\n1,0.4").train
    assert train.fuel_cell.hydrogen_w(200e3) == pytest.approx(400e3)


MAP = "force_share,speed_kmh,efficiency\n1,72,0.9\n0,0,0.5\n1,0,0.6\n0,72,0.8\n"


def test_a_motor_map_is_read_in_any_order(load_csv):
    motor = load_csv("train.motor.efficiency", MAP).train.motor
    assert motor.efficiency_at(87e3, 0) == pytest.approx(0.6)
    assert motor.efficiency_at(-43.5e3, 10) == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("key", "text", "message"),
    [
        ("train.motor.efficiency", MAP.replace("0,0,0.5\n", ""), "force_share 0 at 0 km/h"),
        ("train.motor.efficiency", MAP + "1,0,0.7", "row 6.*an earlier row"),
        ("train.fuel_cell.efficiency", MAP, "unknown column"),
        ("train.fuel_cell.efficiency", "load,efficiency\n0,50\n1,55", "row 2.*at most 1"),
        ("timetable.file", "station,arrival_s\nMidford,0:02", "row 2.*not a number"),
        ("timetable.file", "station,arrival_s\n,20", "name the station"),
        ("timetable.file", "station,arrival_s\nTotal,20", r"data\.csv: 'Total' is not on"),
        ("weather.file", "time_s,note\n0,x", "ambient_c is missing"),
    ],
)
def test_other_doubtful_tables_are_refused(load_csv, key, text, message):
    with pytest.raises(InputError, match=message):
        load_csv(key, text)
