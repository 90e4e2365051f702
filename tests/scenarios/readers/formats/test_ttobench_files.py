import pytest
from format_samples import journey, notes, quantity, refusal, saved, track, train

from hydrail.scenarios.nominal.train import Train
from hydrail.scenarios.readers.formats import read_journey, read_route, read_train


def changed(document, *path_and_value):
    *path, last, value = path_and_value
    inner = document
    for key in path:
        inner = inner[key]
    inner[last] = value
    return document


@pytest.mark.parametrize("unit", ["m", "km"])
def test_a_track_gives_points_curves_and_tunnels_in_either_unit(tmp_path, unit):
    assert read_route(saved(tmp_path, track(unit))).values == {
        "points": [
            {"position_m": 0, "height_m": 50, "speed_limit_kmh": 72},
            {"position_m": 1100, "height_m": 61, "speed_limit_kmh": 90, "station": "Stop 1"},
            {"position_m": 2000, "height_m": 70},
            {"position_m": 3000, "height_m": 65},
        ],
        "curves": [
            {"from_m": 400, "to_m": 500, "curvature_per_km": 0, "end_curvature_per_km": -2},
            {"from_m": 500, "to_m": 900, "curvature_per_km": -2},
            {"from_m": 2800, "to_m": 3000, "curvature_per_km": 0.5},
        ],
        "tunnels": [{"from_m": 1500, "to_m": 1800, "cross_section_m2": 40}],
    }


def test_a_track_accounts_for_what_it_converted_assumed_and_ignored(tmp_path):
    document = changed(track(), "speed limits", "units", "velocity", "m/s") | {"signals": [1]}
    del document["gradients"]
    reading = read_route(saved(tmp_path, document))
    assert reading.values["points"][0]["speed_limit_kmh"] == 259.2
    assert "velocity in speed limits converted from m/s" in reading.understood
    assert "assumed: a level line" in notes(reading)
    assert reading.ignored == ("'license' under 'metadata'", "'signals'")


def test_places_lead_to_the_line_that_gave_a_value(tmp_path):
    path = saved(tmp_path, track())
    places, lines = read_route(path).places, path.read_text().splitlines()
    for key, value in {("points", 2): "-5", ("curves", 2): "2000", ("tunnels", 0): "300"}.items():
        line = int(places[key].split(",")[0].removeprefix("line "))
        assert lines[line - 1].strip(" ,") == value


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (("stops", "unit", "miles"), "the unit 'miles' is unknown here; use m or km"),
        (("stops", "values", [0, 3000, 1100]), "1100 m follows 3000 m; sort"),
        (("stops", "values", [10, 3000]), "start at 0"),
        (("stops", "values", [0, 2e7]), "limit on a route's length"),
        (("stops", "values", [0]), "give at least 2"),
        (("gradients", "values", [[5, 1]]), "(gradients): the first position is 5 m"),
        (("gradients", "values", [[0, 1], [0, 2]]), "given twice"),
        (("gradients", "values", [[0, 1], [3001, 2]]), "beyond the last stop"),
        (("gradients", "values", [[0, 1, 5]]), "write it as [position, slope], with decimal"),
        (("gradients", "values", [[0, "1,5"]]), "not '1,5' in quotes"),
        (("gradients", "values", [[0, True]]), "not 'true'"),
        (("gradients", "values", [[0, 9000]]), "(stops): read as height_m: must be at most 10000"),
        (("speed limits", "values", [[0, 0]]), "must be above 0"),
        (("curvatures", "values", [[0, 0, 0]]), 'write "infinity" for a straight'),
        (("tunnels", "values", [[1500, 1800, 40]]), "its length, not its end"),
        (("tunnels", "values", [[100, 300, 40], [200, 50, 40]]), "the start of the next"),
        (("metadata", "library version", "TTOBench v2.0"), "'TTOBench v2.0' is unknown"),
        (("speed limits", None), "this is blank"),
    ],
)
def test_a_faulty_track_is_refused_at_its_place(tmp_path, change, expected):
    message = refusal(read_route, saved(tmp_path, changed(track(), *change)))
    assert expected in message
    assert ", line " in message


def test_a_misspelt_optional_key_does_not_leave_the_line_level(tmp_path):
    document = track()
    document["gradient"] = document.pop("gradients")
    assert "did you mean 'gradients'?" in refusal(read_route, saved(tmp_path, document))


def test_select_can_only_confirm_the_one_track(tmp_path):
    path = saved(tmp_path, track())
    assert read_route(path, "Moor") == read_route(path)
    assert "holds only 'moor'" in refusal(read_route, path, "fen")


def test_a_train_is_converted_to_the_scenarios_units(tmp_path):
    reading = read_train(saved(tmp_path, train()))
    read = Train(**reading.values)
    assert (read.mass_kg, read.rotary_allowance, read.max_speed_kmh) == (100_000, 0.07, 126)
    assert (read.brake_force_kn, read.max_deceleration_mps2) == (150, 0.8)
    assert read.resistance_n(100 / 3.6) == pytest.approx(1500 + 1000 + 5000)
    assert (read.tunnel_ns2_per_m2(24), read.tunnel_ns2_per_m2(40)) == (9, 4)
    assert reading.values["motor"] == {
        "force_kn": 110,
        "power_kw": 900,
        "regeneration_force_kn": 80,
        "regeneration_power_kw": 700,
        "efficiency": 0.88,
        "regeneration_efficiency": 0.8,
    }
    assert "'num seats'" in reading.ignored
    assert "lacks: length" in notes(reading)
    assert "(mass)" in reading.places["mass_kg",]


@pytest.mark.parametrize("rho", [quantity(0.07, "-"), quantity(1.07, "-"), quantity(107, "%")])
def test_rho_may_be_an_allowance_or_a_factor(tmp_path, rho):
    assert read_train(saved(tmp_path, train() | {"rho": rho})).values["rotary_allowance"] == 0.07


def test_absent_rho_and_brake_are_zero_as_the_format_defines(tmp_path):
    document = train()
    del document["rho"], document["max pn braking force"]
    values = read_train(saved(tmp_path, document)).values
    assert (values["rotary_allowance"], values["brake_force_kn"]) == (0, 0)


def test_no_braking_power_means_no_regeneration(tmp_path):
    path = saved(tmp_path, train() | {"max reg braking power": quantity(0, "kW")})
    assert Train(**read_train(path).values).motor.regeneration_limit_n(10) == 0


def test_the_assumed_adhesion_never_caps_the_stated_force(tmp_path):
    reading = read_train(saved(tmp_path, train() | {"max traction force": quantity(180, "kN")}))
    read = Train(**reading.values)
    assert 180e3 <= read.adhesion * read.driven_share * read.weight_n < 185e3
    assert "assumed: adhesion of 0.37" in notes(reading)


@pytest.mark.parametrize(
    ("key", "value", "expected"),
    [
        ("mass", quantity(-100, "t"), "(mass): must be above 0, not -100"),
        ("mass", quantity(100, "kg"), "check the units of force and mass"),
        ("mass", quantity(100, "kN"), "use kg or t"),
        ("mass", 100, "must be a table of keys"),
        ("rho", quantity(7, "-"), "neither an allowance nor a factor"),
        ("efficiency traction", quantity(88, "-"), "an efficiency of 8800%"),
        ("efficiency traction", quantity(0.88, "%"), "an efficiency of 0.88%"),
        ("max speed", {"value": 100}, "'unit' is missing"),
    ],
)
def test_a_faulty_train_is_refused(tmp_path, key, value, expected):
    assert expected in refusal(read_train, saved(tmp_path, train() | {key: value}))


def test_a_journey_gives_stops_windows_and_passing_points(tmp_path):
    reading = read_journey(saved(tmp_path, journey()))
    first, second, third, fifth = (f"Timing point {number}" for number in (1, 2, 3, 5))
    assert reading.stops == ((first, 0), (third, 1100), (fifth, 3000))
    arrival = {"earliest_arrival_s": 110, "arrival_s": 140}
    departure = {"departure_s": 170, "latest_departure_s": 200}
    assert reading.values["stations"] == [
        {"station": first},
        {"station": third, **arrival, **departure, "dwell_s": 30},
        {"station": fifth, "arrival_s": 400},
    ]
    assert reading.values["passing_points"] == [
        {"name": second, "position_m": 600, "earliest_s": 50, "latest_s": 80, "min_speed_kmh": 18}
    ]


def test_a_journey_may_start_late_and_along_the_track(tmp_path):
    reading = read_journey(saved(tmp_path, journey((1.1, 20, 50, 0, 0), (3, 200, 300, 0, 0))))
    assert [position for _, position in reading.stops] == [1100, 3000]
    start = reading.values["stations"][0]
    assert (start["departure_s"], start["latest_departure_s"]) == (20, 50)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([(1, 90, 80, None, None)], "the lower time (90) is above the upper (80)"),
        ([(1, 80, 90, 10, 30)], "the lower speed (36) is above the upper (30)"),
        ([(1, 80, 90, None, 0)], "only the upper speed is 0"),
        ([(1, 80, 90, 0, 0)], "this stop has one row"),
        ([(1, 80, 90, 0, 0), (1, 80, 90, 1, None)], "may share a position"),
        ([(2, 80, 90, 1, None), (1, 95, 99, 1, None)], "1000 m follows 2000 m"),
        ([(1, 80, 90, 1, None), (2, 60, 70, 1, None)], "count all times from the journey's start"),
        ([(0, 0, 10, 0, 0)], "each end of a journey is one stopping point"),
        ([(1, -5, 90, 1, None)], "must be at least 0"),
    ],
)
def test_a_faulty_journey_is_refused(tmp_path, rows, expected):
    path = saved(tmp_path, journey((0, 0, 0, 0, 0), *rows, (3, None, 400, 0, 0)))
    assert expected in refusal(read_journey, path)
