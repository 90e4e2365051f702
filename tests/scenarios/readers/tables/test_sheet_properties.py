import csv
import io
from contextlib import suppress
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sheet_rig import ROUTE, column, read, rows_of, workbook

from hydrail.common.errors import InputError
from hydrail.scenarios.readers import tables as sheets
from hydrail.scenarios.readers.result import Reading

SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=80)
TABLES = [
    (sheets.read_route, ROUTE.strip()),
    (sheets.read_route, "Mileage,Gradient,mph\n1m 05ch,1 in 100F,60\n2m,level,\n3m 10ch,,"),
    (sheets.read_route, "miles,chains,gradient 1 in N\n1,5,100\n2,,-80\n3,10,"),
    (sheets.read_timetable, "station,arr,dep,dwell,latest departure\nA,,23:50,,\nB,0:10,,5 s,0:20"),
    (sheets.read_weather, "date,time,temp_f,headwind_mph\n1.7.2025,1:00,5,\n2.7.2025,2:00,6,7"),
    (sheets.read_motor_efficiency, "force_kn \\ mph,0,36,72\n20,0.5,0.8,0.8\n80,0.6,0.9,"),
    (sheets.read_motor_efficiency, "force,km/h,eff\n0,0,50\n0,9,60\n1,0,70\n1,9,80"),
    (sheets.read_fuel_cell_efficiency, "power_kw,efficiency\n10,0.5\n50,0.6\n100,0.5"),
]
PIECES = [
    *"0129-+.,:;e%\"' \n\t#½²∞٣",
    "1e308",
    "1e-320",
    "000",
    " in ",
    "m",
    "ch",
    "2025-03-01 ",
    "Z",
]
CELLS = st.lists(st.sampled_from(PIECES), max_size=4).map("".join) | st.text(max_size=3)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("sheets")


def reads_or_refuses(reader, folder, content):
    with suppress(InputError):
        assert isinstance(read(reader, folder, content), Reading)


@SEEDED
@given(st.sampled_from([b"", b"\xff\xfe", b"PK\3\4", b"sep=", b"km;height_m\n"]), st.binary())
def test_any_bytes_give_a_reading_or_a_refusal(folder, start, rest):
    for name in sheets.__all__:
        reads_or_refuses(getattr(sheets, name), folder, start + rest)


@pytest.mark.parametrize(("reader", "text"), TABLES, ids=range(len(TABLES)))
@SEEDED
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), CELLS), max_size=3))
def test_any_cells_give_a_reading_or_a_refusal(folder, reader, text, changes):
    rows = [line.split(",") for line in text.split("\n")]
    for row, index, cell in changes:
        rows[row % len(rows)][index % len(rows[0])] = cell
    changed = "\n".join(map(",".join, rows))
    if changed == text:
        assert read(reader, folder, text).values
    reads_or_refuses(reader, folder, changed)


BOOK = workbook(Line=[["km", "height_m"], [0, 0], [1, 5]])


@SEEDED
@given(st.integers(0, len(BOOK) - 1), st.binary(min_size=1, max_size=4))
def test_a_damaged_workbook_is_read_rightly_or_refused(folder, at, noise):
    with suppress(InputError):
        reading = read(sheets.read_route, folder, BOOK[:at] + noise + BOOK[at + len(noise) :])
        assert column(reading, "height_m") == [0, 5]


@st.composite
def routes(draw):
    """Positions in whole metres and heights in centimetres, so that each dialect is exact."""
    steps = draw(st.lists(st.integers(1, 9000), min_size=1, max_size=5))
    names = st.sampled_from(["", "Zürich", "St. Gallen, Süd", 'The "Halt"; east', "=A1", "#1"])
    rows = []
    for index, position in enumerate(accumulate(steps, initial=0)):
        name = draw(names)
        height = draw(st.integers(-9999, 300_000)) / 100
        rows.append(
            (position, height, draw(st.none() | st.integers(5, 300)), name and f"{name} {index}")
        )
    return rows


@settings(SEEDED, max_examples=200)
@given(routes(), st.data())
def test_the_dialect_never_changes_a_route(folder, rows, data):
    def pick(*choices):
        return data.draw(st.sampled_from(choices))

    marks = str.maketrans(pick({}, {",": ""}, {",": ".", ".": ","}, {",": "\xa0", ".": ","}))
    unit, factor, digits = pick(("m", 1, 0), ("km", 1000, 3))
    origin, sign, case = pick(0, 1234, 2_000_000), pick(1, -1), pick(str.upper, str.title, str)
    table = [[case(x) for x in (f"position ({unit})", "height_m", "speed limit km/h", "station")]]
    for position, height, limit, name in rows:
        post = f"{(origin + sign * position) / factor:,.{digits}f}"
        table.append([post.translate(marks), f"{height:,.2f}".translate(marks), limit, name])
    order, text = data.draw(st.permutations(range(4))), io.StringIO()
    writer = csv.writer(
        text,
        delimiter=pick(",", ";", "\t"),
        lineterminator=pick("\n", "\r\n", "\n\n"),
        quoting=pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
    )
    writer.writerows(pick([], [["Line 7; up, 2024"], []]))
    writer.writerows([row[index] for index in order] for row in table)
    content = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"))
    expected = [(*numbers, name or None) for *numbers, name in rows]
    assert rows_of(read(sheets.read_route, folder, content)) == expected


@SEEDED
@given(st.integers(0, 86_399), st.lists(st.integers(1, 6 * 3600), min_size=1, max_size=9))
def test_a_timetable_is_the_same_whenever_it_starts(folder, start_s, steps):
    times = list(accumulate(steps, initial=0))
    clocks = [(start_s + time) % 86_400 for time in times]
    rows = [f"S{i},{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for i, s in enumerate(clocks)]
    reading = read(sheets.read_timetable, folder, "\n".join(["station,departure", *rows]))
    assert column(reading, "departure_s") == times
