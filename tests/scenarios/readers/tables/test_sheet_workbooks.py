import io
import zipfile
from datetime import datetime, time, timedelta

import pytest
from sheet_rig import POINTS, column, edited, read, refusal, rows_of, workbook

from hydrail.scenarios.readers.tables import (
    read_fuel_cell_efficiency,
    read_motor_efficiency,
    read_route,
    read_timetable,
)
from hydrail.scenarios.readers.tables.cells import MAX_ROWS
from hydrail.scenarios.readers.tables.xlsx_file import MAX_UNPACKED_MB

LINE = [
    ["km", "Height (m)", "Speed limit (km/h)", "Station"],
    [0.001, 10.5, 80, "Zürich"],
    [0.401, None, " 50", None],
    [1.401, "-3,25", None, "Süd"],
]
SHORT = [["km", "height_m"], [0, 0], [1, 5]]
FORMULA = workbook(Line=[["km", "height_m", "station"], [0, 0], [1, "=B2+5", '=""']])


def test_a_table_may_lie_anywhere_on_its_sheet(tmp_path):
    rows = [
        ["Line 7"],
        [],
        *([None, *row, None, "aside"][: 5 + 2 * (row is LINE[2])] for row in LINE),
    ]
    reading = read(read_route, tmp_path, workbook(Notes=[["Read me"]], Line=rows))
    assert rows_of(reading) == POINTS
    assert reading.ignored == (
        "sheet 'Notes'",
        "row 1, above the header: 'Line 7'",
        "column 7, which has no title",
    )


def test_of_several_fitting_sheets_one_must_be_named(tmp_path):
    book = workbook(Up=LINE, Down=SHORT)
    assert "'Up', 'Down' all have the right columns" in refusal(read_route, tmp_path, book)
    assert "did you mean 'Down'?" in refusal(read_route, tmp_path, book, "Dwn")
    assert column(read(read_route, tmp_path, book, "down"), "height_m") == [0, 5]
    assert rows_of(read(read_route, tmp_path, workbook(["Old"], Up=LINE, Old=SHORT))) == POINTS


def test_efficiencies_find_their_sheets_by_title(tmp_path):
    book = workbook(
        Motor=[["load", "efficiency"], [0, 0.8], [1, 0.9]],
        Fuel_cell=[["load", "efficiency (%)"], [0, (0.6, "0%")], [1, (0.545, "0%")]],
    )
    for reader, values in (
        (read_motor_efficiency, (0.8, 0.9)),
        (read_fuel_cell_efficiency, (0.6, 0.545)),
    ):
        assert read(reader, tmp_path, book).values["efficiency"].efficiency == values


@pytest.mark.parametrize("cell", [0.8, (0.008, "0.0%"), (0.8, '0.0"%"'), (0.8, r"0.0\%")])
def test_a_per_cent_is_what_the_cell_shows(tmp_path, cell):
    book = workbook(Line=[["km", "Gradient (%)"], [0, cell], [1]])
    assert column(read(read_route, tmp_path, book), "height_m") == [0, 8]


@pytest.mark.parametrize(
    ("start", "end"),
    [
        (time(23, 50), time(0, 10, 30)),
        ((time(23, 50), "h:mm AM/PM"), (time(0, 10, 30), "h:mm")),
        (timedelta(hours=23, minutes=50), timedelta(days=1, seconds=630)),
        ((1430 / 1440, "hh:mm"), (1450.5 / 1440, "hh:mm:ss")),
        (datetime(2025, 3, 1, 23, 50), datetime(2025, 3, 2, 0, 10, 30)),
    ],
)
def test_time_cells_may_pass_midnight(tmp_path, start, end):
    rows = [
        ["Station", "Arr", "Dep", "Dwell"],
        ["A", None, start, (time(0, 0, 45), "mm:ss")],
        ["B", end],
    ]
    reading = read(read_timetable, tmp_path, workbook(Times=rows))
    assert column(reading, "arrival_s")[1] == 1230
    assert column(reading, "dwell_s")[0] == 45


def test_a_dwell_that_a_spreadsheet_took_for_hours_is_refused(tmp_path):
    book = workbook(Times=[["Station", "Dwell"], ["A", (time(1, 30), "h:mm")]])
    assert "1:30 may be hours and minutes or" in refusal(read_timetable, tmp_path, book)


def test_a_formula_gives_its_saved_result(tmp_path):
    book = edited(FORMULA, b"<f>B2+5</f><v/>", b"<f>B2+5</f><v>5</v>")
    book = edited(book, b'<c r="C3">', b'<c r="C3" t="str">')
    assert rows_of(read(read_route, tmp_path, book))[1] == (1000, 5, None, None)


def test_a_formula_that_was_never_calculated_is_refused(tmp_path):
    for book in (FORMULA, edited(FORMULA, b"<v/>", b"<v>0</v>")):
        message = refusal(read_route, tmp_path, book)
        assert "sheet 'Line', row 3, column height_m: the formula has no saved result" in message


def test_a_formula_in_an_ignored_column_does_no_harm(tmp_path):
    book = workbook(Line=[["km", "height_m", "check"], [0, 0, "=A2"], [1, 5, "=A3"]])
    assert column(read(read_route, tmp_path, book), "height_m") == [0, 5]


def test_rows_beyond_a_sheets_declared_size_are_read(tmp_path):
    book = edited(workbook(Line=LINE), b'ref="A1:D4"', b'ref="A1:B3"')
    assert rows_of(read(read_route, tmp_path, book)) == POINTS


def test_too_many_rows_are_refused_unread_but_rows_with_only_a_style_do_not_count(tmp_path):
    def lengthened(cell):
        rows = b"<row>%s</row>" % cell * (MAX_ROWS + 1)
        return edited(workbook(Line=SHORT), b"</sheetData>", rows + b"</sheetData>")

    # To parse one of these cells would show the workbook to be damaged.
    book = lengthened(b"<c><v>x</v></c>")
    assert "limit of 100,000 rows" in refusal(read_route, tmp_path, book, "Line")
    assert len(rows_of(read(read_route, tmp_path, lengthened(b'<c s="0"/>'), "Line"))) == 2


@pytest.mark.parametrize("value", [True, "#N/A", datetime(2025, 5, 1)])
def test_a_cell_of_another_type_is_no_number(tmp_path, value):
    book = workbook(Line=[*SHORT, [2, value]])
    assert "row 4, column height_m" in refusal(read_route, tmp_path, book)


def archive(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target:
        target.writestr(name, content)
    return file.getvalue()


def test_what_cannot_be_opened_is_named(tmp_path):
    book = workbook(Line=SHORT)
    entity = b'<!DOCTYPE w [<!ENTITY e "1">]><worksheet '
    cases = [
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504), "old .xls workbook"),
        (archive("content.xml", b"<office/>"), "another kind of workbook"),
        (book[:-100], "damaged"),
        (edited(book, b"<worksheet ", entity), "damaged"),
        (archive("xl/workbook.xml", bytes(MAX_UNPACKED_MB * 10**6 + 1)), "limit of 50 MB"),
        (edited(book, b'<row r="3"', b'<row r="999999999"'), "limit of 1,048,576 rows"),
    ]
    for content, message in cases:
        assert message in refusal(read_route, tmp_path, content)
