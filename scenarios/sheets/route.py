"""A route from a table of positions."""

import re
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from ..faults import shown
from ..maps import interpolate
from ..reading import Reading
from ..route import RoutePoint
from ..units import KILO
from . import measures
from .grid import Stored
from .headers import Field, squashed
from .layout import Layout, tabulate
from .measures import CHAINS, KILOMETRES, METRES, MILES, MILES_AND_CHAINS, ONE_IN, YARDS
from .numbers import Numbers, direction, filled, plain
from .opening import open_grid
from .table import Cell, Column, Table, names

POSITION = Field(
    "position_m",
    "position pos distance dist cumulativedistance chainage mileage milepost kilometrage",
    measures.DISTANCES,
    bare=(KILOMETRES, MILES, MILES_AND_CHAINS),
)
HEIGHT = Field("height_m", "height elevation elev altitude alt", (METRES, measures.FEET))
GRADIENT = Field("gradient_permille", "gradient grade slope incline", measures.GRADIENTS)
LIMIT = Field(
    "speed_limit_kmh",
    "speedlimit limit linespeed maxspeed maximumspeed permissiblespeed vmax speed",
    measures.SPEEDS,
    bare=measures.SPEEDS,
)
STATION = Field("station", "station stationname stop stopname")
_PARTS_OF_A_MILE = tuple(Field(unit.name, "", (unit,), bare=(unit,)) for unit in (CHAINS, YARDS))
_LAYOUT = Layout(
    fields=(POSITION, HEIGHT, GRADIENT, LIMIT, STATION, *_PARTS_OF_A_MILE),
    needs=((POSITION,), (HEIGHT, GRADIENT)),
)

_CHAINS_IN_A_MILE = 80
_MILES_CHAINS = re.compile(
    r"(\d+) ?(?:m|mi|miles?)(?: ?(\d+(?:\.\d+)?) ?(?:ch?|chains?))?", re.IGNORECASE | re.ASCII
)
_POINT_CHAINS = re.compile(r"(\d+)(?:[.,: ](\d\d))?", re.ASCII)
_KM_PLUS_M = re.compile(r"(\d+) ?\+ ?(\d{3}(?:[.,]\d+)?)", re.ASCII)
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
    positions = _positions(table, columns[POSITION])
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


def _positions(table: Table, column: Column) -> list[float]:
    """Metres from the first row."""
    numbers = Numbers(table, column)
    # Beside "12m 34ch", "13m" is miles.
    written = (_MILES_CHAINS.fullmatch(cell.text) for cell in column.cells)
    has_chains = not column.unit and any(parts and parts[2] for parts in written)
    in_miles = has_chains or column.unit is MILES_AND_CHAINS
    posts = filled(column, numbers.all("positions", lambda cell: _post_m(numbers, cell, in_miles)))
    for part in (table.columns[field] for field in _PARTS_OF_A_MILE if field in table.columns):
        if column.unit is MILES and all(round(post / MILES.factor, 9) % 1 == 0 for post in posts):
            extras = Numbers(table, part).all("added to the miles")
            posts = [post + (extra or 0.0) for post, extra in zip(posts, extras, strict=True)]
        else:
            table.ignored.append(f"column {part.title!r}, as the positions are not whole miles")
    positions = [round(post - posts[0], 6) for post in posts]
    if direction(column, positions) < 0:
        table.understood.append("the positions count down; the train runs down the rows")
    if posts[0]:
        table.understood.append(f"the route starts at the first row, {posts[0]:.10g} m on the line")
    return [abs(position) for position in positions]


def _post_m(numbers: Numbers, cell: Cell, in_miles: bool) -> float:
    text, unit = plain(cell.text), numbers.unit
    parts = _MILES_CHAINS.fullmatch(text) if in_miles or unit is MILES else None
    if unit is MILES_AND_CHAINS and not parts:
        stored = isinstance(cell.text, Stored) and re.fullmatch(r"\d+\.\d", text)
        parts = _POINT_CHAINS.fullmatch(f"{text}0" if stored else text)
        if not parts:
            fix = "write it like 12m 04ch or 12.04, with two digits of chains"
            raise cell.error(f"{shown(cell.text)} is not clear as miles and chains; {fix}")
    if parts:
        chains = float(parts[2] or 0)
        if chains >= _CHAINS_IN_A_MILE:
            raise cell.error(f"a mile has {_CHAINS_IN_A_MILE} chains, not {chains:g}; correct it")
        numbers.note("in miles and chains")
        return CHAINS.convert(int(parts[1]) * _CHAINS_IN_A_MILE + chains)
    if unit in (None, METRES, KILOMETRES) and (parts := _KM_PLUS_M.fullmatch(text)):
        numbers.note("in km+m")
        return int(parts[1]) * KILO + float(parts[2].replace(",", "."))
    number, unit = numbers.quantity(cell)
    if unit is METRES and squashed(numbers.column.title).startswith("mile"):
        raise cell.error("in a mileage, m may be miles or metres; use position_miles or position_m")
    if unit is MILES_AND_CHAINS:
        raise cell.error(f"{shown(cell.text)} is not clear; write it like 12m 04ch")
    return unit.convert(number)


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
        permille = permille if posted is None else posted
    return heights


def _permille(numbers: Numbers, cell: Cell) -> float:
    text = plain(cell.text).lower()
    if text in _LEVEL or text == "0":
        return 0.0
    ratio = _RATIO.fullmatch(text)
    if not ratio or not (numbers.unit is ONE_IN or (not numbers.unit and ratio[1] is not None)):
        number, unit = numbers.quantity(cell)
        if unit is ONE_IN:
            raise cell.error(f"{shown(cell.text)} is not clear; write it like 1 in 100, or -100")
        return unit.convert(number)
    signs = [sign for sign in (ratio[1], ratio[2][0], ratio[3]) if sign and not sign.isdigit()]
    if len(signs) > 1:
        raise cell.error(f"{shown(cell.text)} has two signs; keep one")
    run = numbers.number(cell, ratio[2].lstrip("+-"), ONE_IN)
    if 0 < run <= 1:
        raise cell.error(f"1 in {run:g} is too steep for a railway; give N, or change the unit")
    numbers.note("as 1 in N")
    falls = bool(signs) and signs[0][0] in "-f"
    return (-KILO if falls else KILO) / run if run else 0.0
