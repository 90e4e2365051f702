"""A route from a table of positions."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from ....common.units import KILO
from ...keys.key_errors import shown
from ...nominal.lookup_tables import interpolate
from ...nominal.route import RoutePoint
from ..result import Doubt, Reading
from . import column_titles
from .chainage import PARTS_OF_A_MILE, POSITION, positions_m
from .column_titles import METRES, ONE_IN, Field
from .columns import Cell, Table, names
from .find_table import TableLayout, tabulate
from .numbers import Numbers, plain
from .open_table import open_grid

HEIGHT = Field(
    "height_m", "height elevation elev altitude alt höhe hoehe", (METRES, column_titles.FEET)
)
GRADIENT = Field(
    "gradient_permille", "gradient grade slope incline neigung steigung", column_titles.GRADIENTS
)
LIMIT = Field(
    "speed_limit_kmh",
    "speedlimit limit linespeed maxspeed maximumspeed permissiblespeed vmax speed geschwindigkeit",
    column_titles.SPEEDS,
    bare=column_titles.SPEEDS,
)
STATION = Field("station", "station stationname stop stopname bahnhof haltestelle")
_LAYOUT = TableLayout(
    fields=(POSITION, HEIGHT, GRADIENT, LIMIT, STATION, *PARTS_OF_A_MILE),
    needs=((POSITION,), (HEIGHT, GRADIENT)),
)

_RATIO = re.compile(r"(?:([-+]?)1 ?(?:in|:|/) ?)?([-+]?\d[\d.,]*) ?(r|f|rising|falling)?", re.A)
_LEVEL = ("level", "l", "flat", "∞")


def read_route(path: Path, sheet: str | None = None) -> Reading:
    """The `points` of a route. The train runs down the rows, and starts at the first."""
    table = tabulate(open_grid(path, _LAYOUT.fit, sheet), _LAYOUT)
    columns, blanks = table.columns, [None] * len(table.rows)
    if HEIGHT in columns and GRADIENT in columns:
        raise table.error("give exactly one of the columns height_m and gradient_permille")
    if len(table.rows) < 2:
        raise table.error("give at least 2 rows under the header")
    positions, counts_down = positions_m(table)
    if counts_down and GRADIENT in columns:
        sense = "each gradient holds down the rows, and is positive where that train climbs"
        table.understood.append(Doubt(f"assumed: though the positions fall, {sense}"))
    heights = _heights(table, positions) if HEIGHT in columns else _climbed(table, positions)
    limits = Numbers(table, columns[LIMIT]).all("speed limits") if LIMIT in columns else blanks
    stations = names(table, columns[STATION]) if STATION in columns else blanks
    points = tuple(
        table.record(
            RoutePoint,
            index,
            position_m=positions[index],
            height_m=heights[index],
            speed_limit_kmh=limits[index],
            station=stations[index],
        )
        for index in range(len(table.rows))
    )
    return table.reading({"points": points}, by_row="points")


def _heights(table: Table, positions: Sequence[float]) -> list[float]:
    """A blank height, as on a row that only posts a limit, lies on the line between the others."""
    column = table.columns[HEIGHT]
    given = Numbers(table, column).all("heights, joined by straight lines")
    for end in (0, -1):
        if given[end] is None:
            raise column.cells[end].error("this is blank; give the height at both ends")
    known = {at: height for at, height in zip(positions, given, strict=True) if height is not None}
    places, heights = list(known), list(known.values())
    return [interpolate(position, places, heights) for position in positions]


def _climbed(table: Table, positions: Sequence[float]) -> list[float]:
    """Heights above the start."""
    column = table.columns[GRADIENT]
    numbers = Numbers(table, column)
    meaning = "gradients, each from its row on, and positive where the train climbs"
    given = numbers.all(meaning, lambda cell: _permille(numbers, cell))
    permille, heights = given[0], [0.0]
    if permille is None:
        fix = "give each gradient on the row where it starts"
        raise column.cells[0].error(f"this is blank; {fix}")
    for posted, (start, end) in zip(given[1:], pairwise(positions), strict=True):
        heights.append(heights[-1] + (end - start) * permille / KILO)
        last, permille = permille, permille if posted is None else posted
    if given[-1] and given[-1] != last:
        cell = column.cells[-1]
        reason = "as a gradient holds from its row on, and the route ends there"
        table.ignored.append(Doubt(f"the gradient {cell.text} on row {cell.row}, {reason}"))
    return heights


def _permille(numbers: Numbers, cell: Cell) -> float:
    text = plain(cell.text).lower()
    if text in _LEVEL or text == "0":
        return 0.0
    ratio = _RATIO.fullmatch(text)
    if not ratio or not (numbers.unit is ONE_IN or (not numbers.unit and ratio[1] is not None)):
        if not re.match(r"[-+]?1 ?(in|:) ?\d", text):
            number, unit = numbers.quantity(cell)
            if unit is not ONE_IN:
                return unit.convert(number)
        fix = "write it like 1 in 100 or -1 in 100, under a title with no other unit"
        raise cell.error(f"{shown(cell.text)} is not clear; {fix}")
    signs = [sign for sign in (ratio[1], ratio[2][0], ratio[3]) if sign and not sign.isdigit()]
    if len(signs) > 1:
        raise cell.error(f"{shown(cell.text)} has two signs; keep one")
    run = numbers.number(cell, ratio[2].lstrip("+-"), ONE_IN)
    if 0 < run <= 1:
        raise cell.error(f"1 in {run:g} is too steep for a railway; give N, or change the unit")
    numbers.note("as 1 in N")
    falls = bool(signs) and signs[0][0] in "-f"
    return (-KILO if falls else KILO) / run if run else 0.0
