import pytest
from sheet_rig import column, read, refusal

from hydrail.scenarios.readers.tables import read_route

MILE_M, CHAIN_M = 5280 * 0.3048, 66 * 0.3048


@pytest.mark.parametrize(
    ("title", "start", "end", "length_m"),
    [
        ("Distance (km)", "0", "1.1", 1100),
        ("km", "112.3", "113.4", 1100),
        ("chainage_m", "5000", "3900", 1100),
        ("Chainage", "12+345", "13+445.0", 1100),
        ("Position", "-0.5 km", "600 m", 1100),
        ("Miles", "10", "12.5", 2.5 * MILE_M),
        ("positionFeet", "0", "5280", MILE_M),
        ("Mileage", "10m 70ch", "11m 05ch", 15 * CHAIN_M),
        ("Distance", "10m", "11m 05ch", 85 * CHAIN_M),
        ("Mileage (miles.chains)", "11.05", "10.70", 15 * CHAIN_M),
        ("Miles,Chains", "10,70", "11,5", 15 * CHAIN_M),
        ("Miles,Yards", "10,", "11,22", 81 * CHAIN_M),
    ],
)
def test_positions_count_in_metres_from_the_first_row(tmp_path, title, start, end, length_m):
    reading = read(read_route, tmp_path, f"{title},height_m\n{start},3\n{end},7")
    assert column(reading, "position_m") == pytest.approx([0, length_m], abs=1e-6)
    assert column(reading, "height_m") == [3, 7]


@pytest.mark.parametrize(
    ("title", "value", "rise_m"),
    [
        ("Gradient (‰)", "-8", -8),
        ("slope mm/m", "8", 8),
        ("Gradient [o/oo]", "8", 8),
        ("Grade %", "0.8", 8),
        ("Gradient", "0.8 %", 8),
        ("Gradient (1 in N)", "125", 8),
        ("gradient_1_in", "-125", -8),
        ("Gradient (1:n)", "125F", -8),
        ("Gradient (1 in N)", "0", 0),
        ("Gradient", "1 in 125 rising", 8),
        ("Gradient", "-1:125", -8),
        ("Gradient", "1 in -125", -8),
        ("Gradient", "Level", 0),
    ],
)
def test_a_gradient_gives_the_rise_over_a_kilometre(tmp_path, title, value, rise_m):
    reading = read(read_route, tmp_path, f"km,{title}\n0,{value}\n0.4,\n1,")
    assert column(reading, "height_m") == pytest.approx([0, 0.4 * rise_m, rise_m])


def test_a_gradient_is_in_the_direction_of_travel_where_mileage_counts_down(tmp_path):
    reading = read(read_route, tmp_path, "km,gradient_permille\n9,10\n8,-5\n6,")
    assert column(reading, "height_m") == [0, 10, 0]


@pytest.mark.parametrize(
    ("title", "value", "kmh"), [("Line speed (mph)", 60, 96.56064), ("Vmax m/s", 25, 90)]
)
def test_limits_and_heights_are_converted(tmp_path, title, value, kmh):
    reading = read(read_route, tmp_path, f"km,Elevation (ft),{title}\n0,100,{value}\n1,0,")
    assert column(reading, "speed_limit_kmh") == [kmh, None]
    assert column(reading, "height_m") == [30.48, 0]


def test_the_plainest_title_wins_over_another_name_for_it(tmp_path):
    text = "position_m,height_m,speed_kmh,speed_limit_kmh\n0,0,1,80\n900,0,2,"
    reading = read(read_route, tmp_path, text)
    assert column(reading, "speed_limit_kmh") == [80, None]
    assert reading.ignored == ("column 'speed_kmh'",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("km,height_m\n0,0", "at least 2 rows"),
        ("km,station\n0,A\n1,B", "height_m or gradient_permille is missing"),
        ("km,height_m,grade %\n0,0,0\n1,0,0", "exactly one of"),
        ("km,height_m\n0,0\n4,0\n1,0\n5,0", "row 4, column km: 1 follows 4; correct it, or sort"),
        ("km,height_m\n9,0\n4,0\n5,0\n1,0", "row 4, column km: 5 follows 4"),
        ("km,height_m\n0,0\n1,0\n1,0", "row 4, column km: 1 is also on row 3; merge"),
        ("km,height_m\n0,0\n,0\n1,0", "row 3, column km: this is blank"),
        ("km,height_m\n0,0\n1,", "row 3, column height_m: this is blank"),
        ("km,height_m\n0,0\n64150,0", "row 3, column km: as position_m, this must be at most"),
        ("km,height_m,mph\n0,0,0\n1,0,", "row 2, column mph: as speed_limit_kmh, this must be"),
        ("Mileage (m),height_m\n0,0\n9,0", "m may be miles or metres"),
        ("Mileage,height_m\n0,0\n9.4,0", "has no unit"),
        ("Mileage (m.ch),height_m\n0,0\n9.4,0", "two digits of chains"),
        ("Mileage (m.ch),height_m\n0,0\n9.85,0", "a mile has 80 chains"),
        ("km,gradient\n0,5\n1,", "row 2, column gradient: '5' has no unit"),
        ("km,gradient (°)\n0,5\n1,", "no known unit"),
        ("km,gradient %\n0,\n1,1", "on the row where it starts"),
        ("km,gradient %\n0,1 in 100\n1,", "no other unit"),
        ("km,gradient\n0,-1 in 100F\n1,", "two signs"),
        ("km,gradient 1 in N\n0,0.01\n1,", "too steep"),
    ],
)
def test_a_doubtful_route_is_refused(tmp_path, text, message):
    assert message in refusal(read_route, tmp_path, text)


@pytest.mark.parametrize(
    ("title", "first", "last", "metres"),
    [
        ("Milepost", "56.5", "57.5", 1609.344),
        ("Mileage (miles.chains)", "10.6", "11.05", 25 * 20.1168),
        ("Mileage", "10m 0220y", "11m 220yd", 1609.344),
        ("Stationing (ft)", "100+00", "152+80", 1609.344),
        ("Strecken-km", "12,3+50", "14,5 + 05,5", 2155.5),
    ],
)
def test_each_railways_posts_are_read(tmp_path, title, first, last, metres):
    reading = read(read_route, tmp_path, f"{title};Höhe [m ü. NN]\n{first};0\n{last};1")
    assert column(reading, "position_m") == pytest.approx([0, metres])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Mileage,height_m\n1,0\n2,0", "as in 'Mileage (miles)'"),
        ("Chainage,height_m\n100+00,0\n152+80,0", "hundreds of feet"),
        ("km,height_m,Stop\n0,0,Y\n1,0,N\n2,0,Y", "'Y' is not a name"),
        ("km,height_m,Station\n0,0,Up\n1,0,0\n2,0,Down", "row 3, column Station: '0' is not"),
    ],
)
def test_what_would_be_misread_is_refused(tmp_path, text, message):
    assert message in refusal(read_route, tmp_path, text)
