"""Files for the readers of tables."""

import io
import zipfile

import openpyxl
import pytest

from hydrail.common.errors import InputError

ROUTE = "position_m,height_m,speed_limit_kmh,station\n0,10.5,80,Zürich\n400,,50,\n1400,-3.25,,Süd\n"
POINTS = [
    (0, 10.5, 80, "Zürich"),
    (400, 10.5 - 13.75 * 400 / 1400, 50, None),
    (1400, -3.25, None, "Süd"),
]


def read(reader, folder, content, *arguments):
    path = folder / "data.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return reader(path, *arguments)


def refusal(reader, folder, content, *arguments):
    with pytest.raises(InputError, match=r"data\.csv") as caught:
        read(reader, folder, content, *arguments)
    return str(caught.value)


def rows_of(reading):
    (records,) = reading.values.values()
    return [tuple(dict(record).values()) for record in records]


def column(reading, key):
    (records,) = reading.values.values()
    return [getattr(record, key) for record in records]


def workbook(hidden=(), **sheets):
    """A cell is a value, or a value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title.replace("_", " "))
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for number, row in enumerate(rows, start=1):
            for index, entry in enumerate(row, start=1):
                value, style = entry if isinstance(entry, tuple) else (entry, None)
                cell = sheet.cell(number, index, value)
                cell.number_format = style or cell.number_format
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edited(content, old, new):
    """The workbook with a change to its XML, to get what other programs write."""
    file, found = io.BytesIO(), False
    with (
        zipfile.ZipFile(io.BytesIO(content)) as source,
        zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            member = source.read(name).replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
            found |= old in member
            target.writestr(name, member.replace(old, new))
    assert found
    return file.getvalue()
