"""Tabular files as named columns and numbered rows. `readers` gives them their meaning."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from .errors import InputError
from .faults import shown
from .files import decode, read_bytes
from .spelling import suggestion

MAX_ROWS = 100_000

_REMARK_COLUMNS = ("note", "notes", "comment", "comments")
# Narrower than `float`, which also takes "nan", "inf" and "1_000".
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)


@dataclass(frozen=True, slots=True)
class Row:
    """The cells of one row that are not blank, by column."""

    file: str
    line: int
    cells: dict[str, str]

    def error(self, column: str, problem: str) -> InputError:
        return InputError(f"{self.file}, row {self.line}, column {column}: {problem}")

    def optional_number(self, column: str) -> float | None:
        return self.number(column) if column in self.cells else None

    def number(self, column: str) -> float:
        if column not in self.cells:
            raise self.error(column, "this is blank; give a number")
        text = self.cells[column].replace("−", "-")
        if not _NUMBER.fullmatch(text) or not math.isfinite(float(text)):
            fix = "write it like 1234.5, with no unit or separator"
            raise self.error(column, f"{shown(text)} is not a number; {fix}")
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
            raise self.error(f"this is not the header; start with the names {','.join(known)}")
        for column in self.columns:
            if column not in (*known, *_REMARK_COLUMNS):
                raise self.error(f"unknown column {shown(column)}; {suggestion(column, known)}")
        for column in required:
            if column not in self.columns:
                raise self.error(f"the column {column} is missing; add it")


def read_table(path: Path) -> Table:
    """The table in a CSV file."""
    name = str(path)
    return _table_of(_csv_records(read_bytes(path), name), name)


def _csv_records(content: bytes, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and cells, from the header on."""
    in_preamble = True
    for number, line in enumerate(io.StringIO(decode(content, name)), start=1):
        if in_preamble and (line.lstrip().startswith("#") or not line.replace(",", "").strip()):
            continue
        if in_preamble and "," not in line and re.search(r"[;\t|]", line.strip()):
            raise InputError(
                f"{name}, row {number}: the columns are not separated by commas; "
                "save the file as CSV with commas and decimal points"
            )
        in_preamble = False
        # Line by line, so that a stray quote cannot swallow the rows after it.
        try:
            cells = next(csv.reader([line.strip() + "\n"], skipinitialspace=True))
        except csv.Error:
            raise InputError(f"{name}, row {number}: a cell is too long; shorten it") from None
        if cells and cells[-1].endswith("\n"):
            raise InputError(f"{name}, row {number}: a quote is not closed on this row; close it")
        yield number, cells


def _table_of(records: Iterator[tuple[int, list[str]]], name: str) -> Table:
    header_line, titles = next(records, (0, []))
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
            rows.append(Row(name, line, cells))
        if len(rows) > MAX_ROWS:
            raise InputError(f"{name}: more than the limit of {MAX_ROWS:,} rows; use fewer")
    if not rows:
        raise InputError(f"{name}: there is no data; give a header, and rows under it")
    return Table(name, header_line, tuple(columns), tuple(rows))
