"""A table of one value by two others, which run down its first column and along its header."""

from collections.abc import Sequence
from dataclasses import dataclass

from .grid import Fit, Grid, best_header
from .headers import UNKNOWN_UNIT, Field, Heading, heading
from .layout import body
from .table import Cell, Column, Table, cell_at


@dataclass(frozen=True, slots=True)
class Matrix:
    """Its corner names the axes in either order, as in "force (kN) \\ speed (km/h)"."""

    axes: tuple[Field, Field]
    value: Field

    def fit(self, cells: Sequence[str]) -> Fit:
        return Fit(1.0, True, 3) if self._corner(cells) else Fit()

    def tabulate(self, grid: Grid) -> Table | None:
        """The same table with a row for each value, if the grid holds such a matrix."""
        fit, start = best_header(grid.lines, self.fit)
        if not fit.needs_met:
            return None
        header, ignored = grid.lines[start], list(grid.ignored)
        corner = self._corner(header.cells)
        assert corner
        left, (down_title, down), (along_title, along) = corner
        titled = [index for index in range(left + 1, len(header.cells)) if header.cells[index]]
        lines = body(grid, start, [left, *titled], ignored)
        untitled = set(range(left + 1, max(len(line.cells) for line in lines))) - set(titled)
        points: list[tuple[Cell, Cell, Cell]] = []
        for line in lines:
            for index in (i for i, text in enumerate(line.cells) if text and i in untitled):
                problem = f"column {index + 1} has a value but no {along_title}"
                raise grid.error(line, f"{problem}; give it one on row {header.number}")
            side = cell_at(grid, line, left, str(left + 1))
            for index in titled:
                name = str(index + 1)
                top, value = cell_at(grid, header, index, name), cell_at(grid, line, index, name)
                points.append((side, top, value))
        sides, tops, values = zip(*points, strict=True)
        columns = (
            Column(down_title, down.field, down.unit, sides),
            Column(along_title, along.field, along.unit, tops),
            Column(self.value.key, self.value, None, values),
        )
        shape = f"a matrix with {down_title!r} down the rows and {along_title!r} along the header"
        rows = [cell.row for cell in values]
        by_field = {column.field: column for column in columns}
        return Table(grid, header, rows, by_field, [*grid.understood, shape], ignored)

    def _corner(
        self, cells: Sequence[str]
    ) -> tuple[int, tuple[str, Heading], tuple[str, Heading]] | None:
        """The corner's index, and the title and meaning of the rows and of the columns."""
        left = next(index for index, text in enumerate([*cells, "end"]) if text)
        if not any(cells[left + 1 :]):
            return None
        first, _, second = (part.strip() for part in cells[left].partition("\\"))
        down, along = heading(first, self.axes), heading(second, self.axes)
        if not down or not along or down.field is along.field:
            return None
        if UNKNOWN_UNIT in (down.rank, along.rank):
            return None
        return left, (first, down), (second, along)
