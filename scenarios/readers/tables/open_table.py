"""Which kind of file a table is in. The content decides, not the extension."""

from dataclasses import replace
from pathlib import Path

from ....common.errors import InputError
from ..open_file import read_bytes
from .cells import CellGrid, Judge
from .csv_file import read_delimited

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"


def open_grid(
    path: Path, judge: Judge, sheet: str | None = None, subject: str | None = None
) -> CellGrid:
    """`subject` is the title that singles out a sheet where the user has no key to name one."""
    content, name = read_bytes(path), str(path)
    if content.startswith(_COMPOUND_FILE):
        problem = "this is an old .xls workbook, or one with a password"
        raise InputError(f"{name}: {problem}; save it as xlsx with no password, or as CSV")
    if content.startswith(_ZIP):
        from .xlsx_file import read_workbook  # openpyxl is slow to import

        return read_workbook(content, name, judge, sheet, subject)
    grid = read_delimited(content, name, judge)
    if sheet is None:
        return grid
    return replace(grid, ignored=(f"select = {sheet!r}, as a CSV file has no sheets",))
