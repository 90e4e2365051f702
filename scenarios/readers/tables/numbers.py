"""Numbers as people write them, with the unit from the header or from the cell."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import TypeVar

from ....common.spelling import either
from ...keys.key_errors import shown
from .cells import Stored
from .column_titles import MILES, OFTEN_THOUSANDS, Unit, squashed, unit_named
from .columns import Cell, Column, Table

T = TypeVar("T")

_LARGEST = 1e15
_QUANTITY = re.compile(r"([-+]?[.,]?\d(?:[\d.,' ]*[\d.,])?(?:[eE][-+]?\d+)?) ?(.*)", re.ASCII)
_UNIT = re.compile(r"[a-zA-Z%‰°℃℉]")
# By decimal mark. Narrower than `float`, which also takes "nan", "inf" and "1_000".
_NUMERALS = {
    mark: re.compile(
        rf"[-+]?(\d*|[1-9]\d{{0,2}}([{other}' ])\d{{3}}(\2\d{{3}})*)([{mark}]\d*)?([eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_BEYOND_DOUBT = re.compile(r"-?\d+(\.\d\d?)?")
_LOOKALIKES = str.maketrans("−–’", "--'")


def plain(text: str) -> str:
    """With ASCII digits, minus signs and spaces."""
    if text.isascii():
        return text
    # Only full-width forms are folded: in "10²" the 2 must not become a digit of the number.
    wide = (unicodedata.normalize("NFKC", c) if "\uff01" <= c <= "\uff5e" else c for c in text)
    return "".join(wide).translate(_LOOKALIKES)


class Numbers:
    """Reads the cells of one column."""

    def __init__(self, table: Table, column: Column, default: Unit | None = None) -> None:
        self.table, self.column, self.unit = table, column, column.unit
        self._default = default
        self._used: dict[str, None] = {}

    def all(self, meaning: str, read: Callable[[Cell], float] | None = None) -> list[float | None]:
        """A value for each row, or None where it is blank."""
        read = read or self.value
        values = [read(cell) if cell.text else None for cell in self.column.cells]
        self.table.note(self.column, "; ".join([meaning, *self._used]))
        return values

    def note(self, remark: str) -> None:
        self._used[remark] = None

    def value(self, cell: Cell) -> float:
        number, unit = self.quantity(cell)
        return unit.convert(number)

    def quantity(self, cell: Cell) -> tuple[float, Unit]:
        """The number as written, and its unit."""
        parts = _QUANTITY.fullmatch(plain(cell.text))
        units = self.column.field.units
        own = unit_named(parts[2], units) if parts and _UNIT.match(parts[2]) else None
        if not parts or (parts[2] and not own):
            raise cell.error(f"{shown(cell.text)} is not a number; write it like -1234.5")
        if own and self.unit and own != self.unit:
            problem = f"{shown(cell.text)} is in {own.name}, but the column is in {self.unit.name}"
            raise cell.error(f"{problem}; correct one of them")
        unit = own or self.unit or self._default
        if not unit:
            fix = f"add {either(unit.name for unit in units)} to the column's title"
            is_mileage = squashed(self.column.title).startswith("mile")
            example = f"{self.column.title} ({(MILES if is_mileage else units[0]).name})"
            raise cell.error(f"{shown(cell.text)} has no unit; {fix}, as in {example!r}")
        self.note(f"in {unit.name}")
        return self.number(cell, parts[1], unit), unit

    def number(self, cell: Cell, numeral: str, unit: Unit) -> float:
        """`numeral` is the part of the cell's text that holds the digits."""
        readings = {".": float(numeral)} if isinstance(cell.text, Stored) else _readings(numeral)
        if not readings:
            raise cell.error(f"{shown(cell.text)} is not a number; write it like -1234.5")
        value = next(iter(readings.values()))
        if len(set(readings.values())) > 1:
            value = self._settled(cell, numeral, readings, unit)
        if abs(value) > _LARGEST:
            raise cell.error(f"{shown(cell.text)} is too large; check the value")
        return value

    def _settled(self, cell: Cell, numeral: str, readings: dict[str, float], unit: Unit) -> float:
        """Whether 1.400 or 1,400 is 1.4 or 1400, by the numbers that can be read only one way."""
        marks = self._own_marks or self._table_marks
        if not marks and self.table.grid.separator == "," and "." in numeral:
            return readings["."]
        if len(marks) == 1:
            (mark,) = marks
            # Other columns are too weak a witness to turn 1.400 km into 1400 km.
            if mark in numeral or self._own_marks or unit in OFTEN_THOUSANDS:
                if mark not in numeral:
                    self.note(f"{numeral[-4]!r} marks thousands, as {mark!r} marks decimals")
                return readings[mark]
        sign = "point" if "." in numeral else "comma"
        decimal = numeral.rstrip("0").rstrip(".,") if numeral.endswith("0") else f"{numeral}0"
        fix = f"write {decimal} or {numeral.replace(numeral[-4], '')}"
        raise cell.error(f"the {sign} in {numeral} may mark decimals or thousands; {fix}")

    @cached_property
    def _own_marks(self) -> set[str]:
        return _decimal_marks(self.column.cells)

    @cached_property
    def _table_marks(self) -> set[str]:
        columns = (column for column in self.table.columns.values() if column.field.units)
        return _decimal_marks(cell for column in columns for cell in column.cells)


def filled(column: Column, values: Sequence[T | None]) -> list[T]:
    for cell, value in zip(column.cells, values, strict=True):
        if value is None:
            raise cell.error("this is blank; fill it in, or remove the row")
    return [value for value in values if value is not None]


def direction(column: Column, values: Sequence[float], may_fall: bool = True) -> int:
    """1 if the values rise from row to row, and -1 if they fall."""
    falls = sum(after < before for before, after in pairwise(values))
    sign = -1 if may_fall and 2 * falls > len(values) - 1 else 1
    for (above, before), (cell, after) in pairwise(zip(column.cells, values, strict=True)):
        if after == before:
            raise cell.error(f"{cell.text} is also on row {above.row}; merge the two rows")
        if sign * (after - before) < 0:
            trend = "fall" if sign < 0 else "rise"
            fix = f"correct it, or sort the rows to {trend} throughout"
            raise cell.error(f"{cell.text} follows {above.text}; {fix}")
    return sign


def _readings(numeral: str) -> dict[str, float]:
    """The value under each decimal mark with which it is well formed."""
    if _BEYOND_DOUBT.fullmatch(numeral):  # nearly every cell, so worth a short cut
        return dict.fromkeys("." if "." in numeral else ".,", float(numeral))
    return {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", numeral).replace(",", "."))
        for mark, pattern in _NUMERALS.items()
        if pattern.fullmatch(numeral)
    }


def _decimal_marks(cells: Iterable[Cell]) -> set[str]:
    marks: set[str] = set()
    for cell in cells:
        parts = None if isinstance(cell.text, Stored) else _QUANTITY.fullmatch(plain(cell.text))
        if parts and ":" not in parts[2] and len(readings := _readings(parts[1])) == 1:
            marks.update(readings)
    return marks
