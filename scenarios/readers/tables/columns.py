"""Columns whose meaning is known, each cell with the place that a message must name."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ....common.errors import InputError
from ...keys.key_errors import KeyFaultError, S, shown, validated
from ..result import Clock, Reading
from .cells import CellGrid, Line, Unsaved
from .column_titles import Field, Unit

MAX_CELL_CHARACTERS = 200

_DASHES = ("-", "--", "–", "—")
_NO_NAME = re.compile(r"nan|n/?a|null|none|true|false|yes|no|#[\w/]+[!?]|#n/a", re.IGNORECASE)
_MARKS = {"x", "y", "n", "j", "0", "1", "ja", "nein", "✓", "✔"}
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


class Cell(NamedTuple):
    text: str
    file: str
    row: int
    column: str

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.file}, row {self.row}, column {self.column}: {problem}")


@dataclass(frozen=True, slots=True)
class Column:
    title: str
    field: Field
    unit: Unit | None
    cells: Sequence[Cell]


@dataclass(frozen=True, slots=True)
class Table:
    """The known columns of a grid. Those who read it add to `understood` and `ignored`."""

    grid: CellGrid
    header: Line
    rows: Sequence[int]
    columns: Mapping[Field, Column]
    understood: list[str]
    ignored: list[str]

    def error(self, problem: str) -> InputError:
        return self.grid.error(self.header, problem)

    def note(self, column: Column, meaning: str) -> None:
        self.understood.append(f"column {column.title!r}: {meaning}")

    def record(self, section: type[S], index: int, **values: object) -> S:
        """One row's values, checked. A fault is laid at the cell of the field with that key."""
        try:
            return validated(section, values)
        except KeyFaultError as fault:
            key = fault.path[0]
            problem = f"{fault}; check the value and the column's unit"
            for field, column in self.columns.items():
                if field.key == key:
                    converted = "" if column.title == key else f"as {key}, this "
                    raise column.cells[index].error(converted + problem) from None
            place = f"{self.grid.name}, row {self.rows[index]}"
            raise InputError(f"{place}: {key} {problem}") from None

    def reading(
        self, values: Mapping[str, object], by_row: str | None = None, clock: Clock | None = None
    ) -> Reading:
        """`by_row` is the key whose list has an item for each row."""
        rows = enumerate(self.rows)
        return Reading(
            values=values,
            understood=tuple(self.understood),
            ignored=tuple(self.ignored),
            places={(by_row, index): f"row {row}" for index, row in rows} if by_row else {},
            clock=clock,
        )


def cell_at(grid: CellGrid, line: Line, index: int, column: str) -> Cell:
    """A cell that will be read. A dash, as timetables print it, is a blank."""
    text = line.at(index)
    cell = Cell("" if text in _DASHES else text, grid.name, line.number, column)
    if isinstance(text, Unsaved):
        fix = "open the workbook in a spreadsheet, recalculate and save it, or type the value"
        raise cell.error(f"the formula has no saved result; {fix}")
    if len(text) > MAX_CELL_CHARACTERS:
        raise cell.error(f"longer than the limit of {MAX_CELL_CHARACTERS} characters; shorten it")
    return cell


def names(table: Table, column: Column) -> list[str | None]:
    """Station names. Whatever stands in for "none" is refused, as the train would stop there."""
    table.note(column, "station names")
    before, given = "", [cell.text.casefold() for cell in column.cells if cell.text]
    are_marks = _MARKS.issuperset(given) and len(set(given)) < len(given)
    # A formula that copies a blank cell gives 0.
    is_zero_blank = not all(text.isdigit() for text in given)
    for cell in column.cells:
        is_mark = (are_marks and cell.text) or (is_zero_blank and cell.text == "0")
        if is_mark or _NO_NAME.fullmatch(cell.text) or _CONTROL.search(cell.text):
            fix = "give the station's name, or leave it blank"
            raise cell.error(f"{shown(cell.text)} is not a name; {fix}")
        if cell.text and cell.text == before:
            fix = "name a station only on the row where the train stops"
            raise cell.error(f"{shown(before)} is also on the row above; {fix}")
        before = cell.text
    return [str(cell.text) or None for cell in column.cells]
