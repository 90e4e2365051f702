import pytest
from sheet_rig import read, refusal

from hydrail.scenarios.nominal.lookup_tables import EfficiencyCurve, EfficiencyMap
from hydrail.scenarios.readers.tables import read_fuel_cell_efficiency, read_motor_efficiency

CURVE = EfficiencyCurve(load=(0.1, 0.5, 1), efficiency=(0.56, 0.575, 0.54))
MAP = EfficiencyMap(
    force_share=(0.25, 1), speed_kmh=(0, 36, 72), efficiency=((0.5, 0.8, 0.85), (0.6, 0.9, 0.92))
)
LONG = (
    "force_share,speed_kmh,efficiency\n"
    "1,72,0.92\n0.25,0,0.5\n1,0,0.6\n0.25,72,0.85\n1,36,0.9\n0.25,36,0.8\n"
)
MATRIX = "force_share \\ speed_kmh,0,36,72\n0.25,0.5,0.8,0.85\n1,0.6,0.9,0.92\n"


@pytest.mark.parametrize(
    ("text", "rating"),
    [
        ("load,efficiency\n0.1,0.56\n0.5,0.575\n1,0.54", {}),
        ("Load (%);Efficiency (%)\n100;54\n50;57,5\n10;56", {}),
        ("load,η\n10%,56\n50%,57.5\n100%,54", {}),
        ("Net power (kW),Efficiency\n20,56%\n100,57.5%\n200,54%", {"max_kw": 200}),
        ("power_w,eff\n20000,0.56\n100000,0.575\n200000,0.54", {"max_kw": 200}),
    ],
)
def test_a_fuel_cell_curve_is_by_share_of_the_rating(tmp_path, text, rating):
    assert read(read_fuel_cell_efficiency, tmp_path, text).values == {"efficiency": CURVE, **rating}


def test_a_motor_may_have_a_curve(tmp_path):
    text = "power_kw,efficiency\n50,0.56\n250,0.575\n500,0.54"
    values = read(read_motor_efficiency, tmp_path, text).values
    assert values == {"efficiency": CURVE, "power_kw": 500}


@pytest.mark.parametrize(
    ("text", "rating"),
    [
        (LONG, {}),
        (MATRIX, {}),
        ("Motor map\n\n;Force % \\ m/s;0;10;20\n;100;60;90;92\n;25;50;80;85", {}),
        ("Speed (km/h) \\ Force (kN),20,80\n0,50%,60%\n36,80%,90%\n72,85%,92%", {"force_kn": 80}),
        ("force\\speed,0 km/h,36 km/h,72 km/h\n25%,50,80,85\n100%,60,90,92", {}),
    ],
)
def test_a_motor_map_is_the_same_in_each_layout(tmp_path, text, rating):
    assert read(read_motor_efficiency, tmp_path, text).values == {"efficiency": MAP, **rating}


@pytest.mark.parametrize("text", [MATRIX.replace("0.92", ""), LONG.replace("1,72,0.92\n", "")])
def test_a_map_is_flat_beyond_the_motors_power(tmp_path, text):
    reading = read(read_motor_efficiency, tmp_path, text)
    assert reading.values["efficiency"].efficiency == ((0.5, 0.8, 0.85), (0.6, 0.9, 0.85))
    assert reading.understood[-1].startswith("assumed: the blanks")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG.replace("0.25,0,0.5\n", ""), "no efficiency for the force 0.25 at the speed 0"),
        (MATRIX.replace("0.9,", ","), "no efficiency for the force 1 at the speed 36"),
        (LONG + "1,0,0.7", "row 8, column efficiency: row 4 already has"),
        (LONG.replace("1,72", "-1,72"), "row 2, column force_share: -1 is negative"),
        (LONG.replace("speed_kmh", "rpm"), "speed_kmh is missing"),
        (MATRIX.replace("0.85", "NaN"), "row 2, column 4: 'NaN' is not a number"),
        (MATRIX.replace(",36", ","), "row 2: column 3 has a value but no speed_kmh"),
        (MATRIX.replace("force_share \\ speed_kmh", ""), "start a matrix with its rows \\ columns"),
        (MATRIX.replace("\\", "/"), "start a matrix with its rows \\ columns"),
        ("load,efficiency\n10,0.5\n100,0.5", "10 is above 1, so it is no share; add % or kW"),
        ("load,efficiency\n10%,0.5\n100 kW,0.5", "shares are mixed"),
        ("load,efficiency\n0,0.5\n1,55", "row 3, column efficiency: must be at most 1"),
        ("load,efficiency %\n0,0.5\n1,0.6", "in %, but no value is above 1"),
        ("load,efficiency\n0,0\n1,0.6", "row 2, column efficiency: an efficiency of 0"),
        ("load,efficiency (HHV)\n0,0.4\n1,0.5", "no known unit"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    assert message in refusal(read_motor_efficiency, tmp_path, text)
