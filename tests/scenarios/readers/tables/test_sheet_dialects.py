"""How a CSV file was saved makes no difference, or else the message says why it does."""

import pytest
from sheet_rig import POINTS, ROUTE, column, read, refusal, rows_of

from hydrail.scenarios.readers.tables import read_route
from hydrail.scenarios.readers.tables.cells import MAX_CELLS, MAX_COLUMNS, MAX_ROWS

SEMICOLONS = ROUTE.replace(",", ";")
GERMAN = SEMICOLONS.replace(".", ",")
SAVED = {
    "clean": ROUTE,
    "mark": ROUTE.encode("utf-8-sig"),
    "utf-16": ROUTE.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": ROUTE.encode("utf-16-be"),
    "code page": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "macOS accents": ROUTE.replace("ü", "u\u0308"),
    "old Mac lines": ROUTE.replace("\n", "\r"),
    "spaces": ROUTE.replace(",", " \xa0, "),
    "bars": ROUTE.replace(",", "|"),
    "sep line": "sep=;\n" + GERMAN,
    "thousands points": GERMAN.replace("1400", "1.400"),
    "thousands spaces": GERMAN.replace("1400", "1\u202f400,0"),
    "thousands commas": ROUTE.replace("1400", '"1,400"'),
    "Swiss thousands": SEMICOLONS.replace("1400", "1’400"),
    "quoted decimal commas": ROUTE.replace("10.5", '"10,5"').replace("-3.25", '"-3,25"'),
    "minus sign": ROUTE.replace("-", "−"),
    "title": "Line 7, up, as surveyed, in 2024, by us\nDistance (km);1,4\n\n" + GERMAN,
    "comment like a header": "# position in m, height in m, station\n" + ROUTE,
    "NumPy's header": "# " + ROUTE,
    "empty rows": ROUTE.replace("\n", ",,\n,,,\n \n"),
    "comment between rows": ROUTE.replace("\n400", "\n# works, until May\n400"),
    "rule": ROUTE.replace("station", "station\n---,-,-,---"),
    "no last comma": ROUTE.replace("50,", "50"),
    "dashes": ROUTE.replace("400,,50,", "400,-,50,–"),
    "words": ROUTE.replace("position_m", "DISTANCE [m]").replace("_limit_kmh", " Limit in km/h"),
    "title of two lines": ROUTE.replace("position_m", '"Position\n(m)"'),
    "row of units": ROUTE.replace("_m", "").replace("_kmh,station", ",station\nm,m,km/h,-"),
    "units in cells": ROUTE.replace("_kmh", "").replace("80", "80 km/h").replace("50", "50kph"),
    "total": ROUTE + "Total,7.25,130,\n",
    "pandas' index": "," + ROUTE.replace("\n", "\n7,").removesuffix("7,"),
}


@pytest.mark.parametrize("saved", SAVED)
def test_a_route_reads_the_same_however_it_was_saved(tmp_path, saved):
    assert rows_of(read(read_route, tmp_path, SAVED[saved])) == POINTS


DOUBTFUL = [
    ("", "there is no data"),
    ("position_m,height_m\n", "row 1: there is no data"),
    ("0,0\n100,1", "row 1: '0 0' is not the header"),
    ("5,0\nposition_m,height_m\n10,1\n20,1", "row 1: this looks like data"),
    ("<html><table>", "web page"),
    (ROUTE.replace("position_m", "postion_m"), "position_m is missing; rename 'postion_m'"),
    (ROUTE.replace("station", "Height (ft)"), "2 ('height_m') and 4 ('Height (ft)') both give"),
    (ROUTE.replace("kmh", "knots"), "'speed_limit_knots' ends in no known unit"),
    (ROUTE.replace("_kmh", ""), "row 2, column speed_limit: '80' has no unit"),
    (ROUTE.replace("80", "50 mph"), "is in mph, but the column is in km/h"),
    (ROUTE.replace("station", "station\nkm,m,,"), "row 2: 'km' contradicts"),
    (ROUTE.replace("10.5", "10,5"), "row 2: the header has 4 cells, but this row has 5"),
    (ROUTE.replace("400,,", "400,12,5,"), "row 3: the header has 4 cells, but this row has 5"),
    (ROUTE.replace("400,,50,", "400,50"), "row 3: the header has 4 cells, but this row has 2"),
    (ROUTE.replace("Zü", '"Zü'), "row 2: a quote is not closed"),
    (ROUTE.replace("Zü", '"Zü').replace("Süd", 'Süd"'), "row 2: a quote is not closed"),
    (ROUTE.replace("Süd", "NA"), "row 4, column station: 'NA' is not a name"),
    (ROUTE.replace("Süd", "#REF!"), "is not a name"),
    (ROUTE.replace("Süd", "\x1b[31mSüd"), "is not a name"),
    (ROUTE.replace("50,", "50,Zürich"), "row 3, column station: 'Zürich' is also on the row"),
    ("position_m;height_m\n0;1\n1.400;2", "may mark decimals or thousands; write 1.4 or 1400"),
    ('position_m,height_m\n0,1\n"1,234",2', "write 1,2340 or 1234"),
    ("position_km;height_m\n0;1,5\n1.400;2", "decimals or thousands"),
    ("position_m;height_m\n0;1,5\n1.400;2.5", "decimals or thousands"),
    (ROUTE.replace("Zürich", "Łódź").encode("cp1250"), "line 2: not UTF-8"),
    (ROUTE.replace("ü", "u").replace("Sud", "Москва").encode("cp1251"), "code page cannot be"),
    (ROUTE.encode().replace("Sü".encode(), b"S\xfc"), "line 4: not UTF-8"),
]


@pytest.mark.parametrize(("content", "message"), DOUBTFUL, ids=[case[1] for case in DOUBTFUL])
def test_a_doubtful_file_is_refused_with_the_place_and_the_cause(tmp_path, content, message):
    assert message in refusal(read_route, tmp_path, content)


@pytest.mark.parametrize(
    "text",
    ["NaN", "inf", "n/a", "#DIV/0!", "1_0", "5-", "(5)", "10²", "1.2.3", "1 2", "~5", "1e99"],
)
def test_what_is_nearly_a_number_is_refused(tmp_path, text):
    message = refusal(read_route, tmp_path, ROUTE.replace("-3.25", text))
    assert f"row 4, column height_m: {text!r} is " in message


@pytest.mark.parametrize(
    ("rows", "length_m"),
    [("0,000;1\n1,400;2", 1400), ("0.000;1\n1.400;2", 1400), ("0;1,5\n1,400;2", 1400)],
)
def test_other_numbers_tell_which_mark_is_the_decimal_one(tmp_path, rows, length_m):
    reading = read(read_route, tmp_path, f"km;height_m\n{rows}")
    assert column(reading, "position_m") == [0, length_m]


def test_the_reading_accounts_for_the_whole_file(tmp_path):
    text = "Line 7\nkm;Höhe;height_ft;sped_limit_kmh\n12;x;0;80\n\n10;y;100;60\nTotal;;100;\n"
    reading = read(read_route, tmp_path, text.encode("cp1252"))
    assert reading.understood == (
        "CSV with semicolons",
        "not UTF-8, so assumed to be Windows-1252 (check: ö)",
        "column 'km': positions; in km",
        "the positions count down; the train runs down the rows",
        "the route starts at the first row, 12000 m on the line",
        "column 'height_ft': heights, joined by straight lines; in ft",
    )
    assert reading.ignored == (
        "row 1, above the header: 'Line 7'",
        "row 6, a summary: 'Total 100'",
        "column 'Höhe'",
        "column 'sped_limit_kmh' (did you mean 'speed_limit_kmh'?)",
    )
    assert reading.places == {("points", 0): "row 3", ("points", 1): "row 5"}


@pytest.mark.parametrize(
    ("row", "count", "limit"),
    [
        ("1,1\n", MAX_ROWS, "100,000 rows"),
        ("1,", MAX_COLUMNS + 1, "500 columns"),
        (",", MAX_CELLS, "5,000,000 cells"),
    ],
)
def test_a_file_past_a_limit_is_refused(tmp_path, row, count, limit):
    assert f"limit of {limit}" in refusal(read_route, tmp_path, "km,height_m\n" + row * count)
