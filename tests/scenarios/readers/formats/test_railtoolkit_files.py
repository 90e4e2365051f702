import numpy as np
import pytest
from format_samples import PATH_2022, PATH_2024, STOCK, edited, notes, refusal, saved

from hydrail.scenarios.nominal.train import Train
from hydrail.scenarios.readers.formats import read_route, read_train

G = 9.80665
SPEEDS_KMH = np.array([0, 37, 100])


def train_of(folder, select, text=STOCK):
    return Train(**read_train(saved(folder, text), select).values)


def engine_resistance_n(kmh):
    return G * (2.5 * 40 + 1.5 * 20 + 6 * 60 * ((kmh + 15) / 100) ** 2)


@pytest.mark.parametrize("text", [PATH_2022, PATH_2024])
def test_both_versions_of_a_path_give_the_same_route(tmp_path, text):
    reading = read_route(saved(tmp_path, text))
    assert reading.values["points"] == [
        {"position_m": 0, "height_m": 0, "speed_limit_kmh": 80},
        {"position_m": 1000, "height_m": 5, "speed_limit_kmh": 80},
        {"position_m": 1400, "height_m": 4, "speed_limit_kmh": 60},
        {"position_m": 3000, "height_m": 0},
    ]
    assert "positions counted from the first, 1000 m" in reading.understood


def test_a_path_lists_its_points_of_interest_as_ignored_and_keeps_its_lines(tmp_path):
    reading = read_route(saved(tmp_path, PATH_2022))
    assert reading.ignored == ("'points_of_interest' under 'paths'",)
    assert reading.places["points", 2] == "line 11, column 10 (characteristic_sections)"


def test_one_of_several_paths_is_chosen_by_id_or_name_and_never_by_default(tmp_path):
    other = "  - {id: down, characteristic_sections: [[0, 50, 0], [700, 50, 0]]}\n"
    path = saved(tmp_path, PATH_2022 + other)
    assert "holds 2 paths; set select to one of 'up', 'down'" in refusal(read_route, path)
    assert "no path is called 'side'" in refusal(read_route, path, "side")
    assert read_route(path, "down").values["points"][-1]["position_m"] == 700
    reading = read_route(path, "moor LINE")
    assert reading.values["points"][-1]["position_m"] == 3000
    assert "the other paths: 'down'" in reading.ignored


@pytest.mark.parametrize(
    ("text", "old", "new", "expected"),
    [
        (PATH_2022, "2022.05", "2031.01", "the version '2031.01' is unknown"),
        (PATH_2022, "running-path", "timetable", "is unknown"),
        (PATH_2022, "2022.05", "2024.07", "must be a table of keys, not a list"),
        (PATH_2024, "2024.07", "2022.05", "must be a list [position, speed, resistance]"),
        (PATH_2022, "2400", "1900", "line 11, column 10 (characteristic_sections): the position"),
        (PATH_2022, "-2.5", "-2,5", "with decimal points"),
        (PATH_2022, "1000", "0750", "must be a plain number"),
        (PATH_2022, "4000", "4e7", "longer than the limit"),
        (PATH_2022, "80", "-80", "must be above 0"),
        (PATH_2024, "resistance: -2.5", "gradient: -2.5", "'gradient' is unknown"),
        (PATH_2024, "resistance: -2.5", "resistance: -2,5", "'5' stands where a key belongs"),
    ],
)
def test_a_faulty_path_is_refused(tmp_path, text, old, new, expected):
    assert expected in refusal(read_route, saved(tmp_path, edited(text, old, new)))


def test_a_path_that_counts_down_is_ambiguous(tmp_path):
    head, rows = PATH_2022.splitlines()[:-4], PATH_2022.splitlines()[-4:]
    assert "count down" in refusal(read_route, saved(tmp_path, "\n".join(head + rows[::-1])))


def test_a_passenger_train_follows_sauthoff_with_loaded_coaches(tmp_path):
    train = train_of(tmp_path, "local")
    coaches = G * 80 * (2 + 0.7 * SPEEDS_KMH / 100 + 3.5 * ((SPEEDS_KMH + 15) / 100) ** 2)
    expected = engine_resistance_n(SPEEDS_KMH) + coaches
    assert train.resistance_n(SPEEDS_KMH / 3.6) == pytest.approx(expected)
    assert (train.mass_kg, train.length_m, train.max_speed_kmh) == (140_000, 65, 100)
    assert train.rotary_allowance == pytest.approx((0.1 * 60 + 0.04 * 70) / 130)
    assert train.driven_share == pytest.approx(40 / 140)
    assert train.max_deceleration_mps2 == 0.375


def test_a_freight_train_follows_strahl_and_ignores_rolling_resistance(tmp_path):
    reading = read_train(saved(tmp_path, STOCK), "Goods train")
    train = Train(**reading.values)
    expected = engine_resistance_n(SPEEDS_KMH) + G * 210 * (1.4 + 4 * (SPEEDS_KMH / 100) ** 2)
    assert train.resistance_n(SPEEDS_KMH / 3.6) == pytest.approx(expected)
    assert train.max_deceleration_mps2 == 0.225
    assert "'rolling_resistance' under 'vehicles'" in reading.ignored
    assert "vehicles that are not in the train: 'unit', 'coach'" in reading.ignored
    assert "assumed: rotation_mass of 1.06 for 'wagon'" in reading.understood


@pytest.mark.parametrize(
    ("kind", "tonnes", "coefficients", "cars_n"),
    [("freight", 840, (1.4, 0, 3.9), 20900.7327), ("passenger", 358, (2, 0.715, 3.64), 14461.2708)],
)
def test_resistance_matches_the_examples_in_trainruns_formulary(
    tmp_path, kind, tonnes, coefficients, cars_n
):
    keys = ("base_resistance", "rolling_resistance", "air_resistance")
    engine = {"id": "e", "vehicle_type": "traction unit", "length": 14, "mass": 80}
    cars = {"id": "c", "vehicle_type": kind, "length": 99, "mass": tonnes}
    document = {
        "schema": "https://railtoolkit.org/schema/rolling-stock.json",
        "schema_version": "2022.05",
        "trains": [{"id": "t", "formation": ["e", "c"]}],
        "vehicles": [
            engine | dict(zip(keys, (2.2, 0, 10), strict=True)),
            cars | dict(zip(keys, coefficients, strict=True)),
        ],
    }
    assert train_of(tmp_path, None, document).resistance_n(15) == pytest.approx(5461.1273 + cars_n)


def test_force_and_power_never_cut_into_the_table_even_between_its_rows(tmp_path):
    motor = train_of(tmp_path, "local").motor
    assert (motor.force_kn, motor.power_kw) == (100, pytest.approx(60 * 60 / 3.6))
    for kmh in range(121):
        assert motor.traction_limit_n(kmh / 3.6) == pytest.approx(1000 * min(100, 120 - kmh))


def test_powered_vehicles_pull_together(tmp_path):
    motor = train_of(tmp_path, "pair").motor
    forces = [motor.traction_limit_n(kmh / 3.6) for kmh in (0, 20, 70, 95)]
    assert forces == pytest.approx([160e3, 150e3, 75e3, 45e3])


def test_a_braking_is_the_deceleration_and_the_brake_holds_it_downhill(tmp_path):
    reading = read_train(saved(tmp_path, STOCK), "pair")
    train = Train(**reading.values)
    assert train.max_deceleration_mps2 == 0.5
    assert 1000 * train.brake_force_kn > 0.5 * train.inertia_kg + 0.04 * train.weight_n
    assert "assumed: a brake force of" in notes(reading)


def test_in_a_file_of_vehicles_alone_each_powered_one_is_a_train(tmp_path):
    text = STOCK[: STOCK.index("trains:")] + STOCK[STOCK.index("vehicles:") :]
    assert "one of 'engine', 'unit'" in refusal(read_train, saved(tmp_path, text))
    assert train_of(tmp_path, "unit", text).mass_kg == 80_000


def test_with_no_effort_table_the_motor_is_left_to_the_scenario(tmp_path):
    text = edited(STOCK, "    tractive_effort: [[0, 100000], [20, 100000], [120, 0]]\n", "")
    reading = read_train(saved(tmp_path, text), "local")
    assert "motor" not in reading.values
    assert "lacks: motor force and power" in notes(reading)
    assert "though another has" in refusal(read_train, saved(tmp_path, text), "pair")


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("mass: 60", "mass: -60", "line 12, column 11 (mass): must be above 0"),
        ("mass: 60", "mass: 60000", "in tonnes"),
        ("mass: 60", "mass: 60 t", "not '60 t'"),
        ("mass_traction: 40", "mass_traction: 70", "must be at most 60"),
        ("rotation_mass: 1.1", "rotation_mass: 0.1", "must be at least 1"),
        ("air_resistance: 6", "air_resistence: 6", "did you mean 'air_resistance'?"),
        ("[0, 100000], [20, 100000]", "[0, 100], [20, 100]", "give newtons, not kN"),
        ("[20, 100000]", "[130, 100000]", "120 km/h follows 130 km/h"),
        ("[engine, coach,", "[engine, couch,", "no vehicle has the id 'couch'"),
        ("[engine, coach,", "[coach,", "no vehicle of this train is powered"),
        ("[engine, coach,", "[engine, " + "coach, " * 1000, "limit of 1,000 vehicles"),
        ("id: unit", "id: engine", "'engine' is also on line 8"),
        ("traction unit", "locomotive", "is no type of vehicle"),
    ],
    ids=lambda value: value[:30],
)
def test_faulty_rolling_stock_is_refused(tmp_path, old, new, expected):
    assert expected in refusal(read_train, saved(tmp_path, edited(STOCK, old, new)), "local")
