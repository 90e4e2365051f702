"""Tabular files as named columns and numbered rows. `readers` gives them their meaning."""

import csv
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError
from .faults import shown
from .files import decode, read_bytes
from .spelling import suggestion

MAX_ROWS = 100_000

_SEPARATORS = ",;\t"
_REMARK_COLUMNS = ("note", "notes", "comment", "comments", "remark", "remarks")
# Narrower than `float`, which also takes "nan", "inf" and "1_000".
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")


@dataclass(frozen=True, slots=True)
class Row:
    """The cells of one row that are not blank, by column."""

    file: str
    line: int
    cells: dict[str, str]
    points_may_group: bool
    """The file may be from a country where 1.400 means 1400."""

    def error(self, column: str, problem: str) -> InputError:
        return InputError(f"{self.file}, row {self.line}, column {column}: {problem}")

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if column in self.cells else None

    def number(self, column: str) -> float:
        if column not in self.cells:
            raise self.error(column, "this is blank; give a number")
        text = self.cells[column].replace("−", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            fix = "write it like 1234.5, with no unit or comma"
            raise self.error(column, f"{shown(text)} is not a number; {fix}")
        if self.points_may_group and _GROUPED.fullmatch(text):
            fix = f"write {text}0 or {text.replace('.', '')}, or separate the columns by commas"
            raise self.error(column, f"the point in {text} may mark decimals or thousands; {fix}")
        return float(text)


@dataclass(frozen=True, slots=True)
class Table:
    """A header and the rows under it."""

    file: str
    header_line: int
    columns: tuple[str, ...]
    rows: tuple[Row, ...]

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.file}, row {self.header_line}: {problem}")

    def expect(self, required: Sequence[str], optional: Sequence[str] = ()) -> None:
        """Refuse other columns too: skipping `speed_limit_mph` would drop the limits unseen."""
        known = (*required, *optional)
        if not set(known) & set(self.columns):
            raise self.error(f"this is not the header; the columns may be {', '.join(known)}")
        for column in self.columns:
            if column not in (*known, *_REMARK_COLUMNS):
                problem = f"unknown column {shown(column)} (only a 'note' is skipped)"
                raise self.error(f"{problem}; {suggestion(column, known)}")
        for column in required:
            if column not in self.columns:
                raise self.error(f"the column {column} is missing; add it")


def read_table(path: Path) -> Table:
    """The table in a CSV file."""
    name = str(path)
    # macOS may store "ü" as two characters, which would not match the name in another file.
    lines = unicodedata.normalize("NFC", decode(read_bytes(path), name)).split("\n")
    start, separator = _find_header(lines, name)
    records = (
        (number, _cells(line, separator, f"{name}, row {number}"))
        for number, line in enumerate(lines[start:], start=start + 1)
        if line
    )
    return _table_of(records, name, points_may_group=separator != ",")


def _find_header(lines: Sequence[str], name: str) -> tuple[int, str]:
    """The index and separator of the first line with two cells. Those above it are titles."""
    for index, line in enumerate(lines):
        if not line or line.lstrip().startswith("#"):
            continue
        separator = max(_SEPARATORS, key=line.count)
        filled = [cell.strip() for cell in line.split(separator) if cell.strip()]
        if len(filled) < 2:
            continue
        if any(_NUMBER.fullmatch(cell) for cell in filled):
            raise InputError(f"{name}, row {index + 1}: this is not the header; name the columns")
        return index, separator
    raise InputError(f"{name}: there is no data; give two or more columns, separated by commas")


def _cells(line: str, separator: str, place: str) -> list[str]:
    """One line is split at a time, so that a stray quote cannot swallow the rows after it."""
    try:
        cells = next(csv.reader([line + "\n"], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise InputError(f"{place}: a cell is too long; shorten it") from None
    if cells and cells[-1].endswith("\n"):
        raise InputError(f"{place}: a quote is not closed; close it, with no line break inside")
    return cells


def _table_of(records: Iterator[tuple[int, list[str]]], name: str, points_may_group: bool) -> Table:
    header_line, titles = next(records)
    header = ["_".join(title.casefold().split()) for title in titles]
    columns: dict[str, None] = {}
    for column in filter(None, header):
        if column in columns:
            raise InputError(f"{name}, row {header_line}: {column} appears twice; remove one")
        columns[column] = None
    rows: list[Row] = []
    for line, texts in records:
        cells = {}
        for index, text in enumerate(" ".join(text.split()) for text in texts):
            if not text:
                continue
            if index >= len(header) or not header[index]:
                raise InputError(
                    f"{name}, row {line}, column {index + 1}: {shown(text)} has no header; name "
                    "the column, or use decimal points and quote any name that holds a comma"
                )
            cells[header[index]] = text
        if cells.keys() - _REMARK_COLUMNS:
            rows.append(Row(name, line, cells, points_may_group))
        if len(rows) > MAX_ROWS:
            raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows; use fewer")
    if not rows:
        raise InputError(f"{name}: there is no data; give a header, and rows under it")
    return Table(name, header_line, tuple(columns), tuple(rows))
