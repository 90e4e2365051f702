"""A TTOBench track: stops, limits, gradients, curves and tunnels (github.com/nuorail/ttobench)."""

from collections.abc import Mapping

from .....common.units import KILO
from ....nominal.route import LEAST_RADIUS_M, MAX_LENGTH_M, Route
from ...result import Reading
from ..conversions import millimetres, route_points
from ..detect import FileFormat, note_ttobench_metadata
from ..notes import counted
from ..tree import Node, require_rising
from .quantities import (
    KMH_UNITS,
    METRES,
    PERMILLE,
    SQUARE_METRES,
    Quantity,
    Units,
    quantity,
    rows,
    series,
)

_USED = ("metadata", "altitude", "stops", "speed limits", "gradients", "curvatures", "tunnels")


def read(root: Node) -> Reading:
    account = root.account
    note_ttobench_metadata(root, FileFormat.TRACK)
    root.expect(_USED, ["ETCS braking data"])
    stop_cells = series(root["stops"], METRES, least=2)
    stops = _positions(stop_cells, MAX_LENGTH_M, "the limit on a route's length")
    length_m = stops[-1]
    limits = _sections(root["speed limits"], {"velocity": KMH_UNITS}, length_m)
    gradients = _sections(root.get("gradients"), {"slope": PERMILLE}, length_m)
    curves = _curves(root.get("curvatures"), length_m)
    tunnels = _tunnels(root.get("tunnels"), length_m)
    altitude = root.get("altitude")
    places = {at: cells[0].node.place for at, cells in (limits | gradients).items()}
    places |= {at: cell.node.place for at, cell in zip(stops, stop_cells, strict=True)}
    points = route_points(
        account,
        places,
        {at: slope.number() for at, (slope,) in gradients.items()},
        {at: limit.positive() for at, (limit,) in limits.items()},
        {at: f"Stop {number}" for number, at in enumerate(stops[1:-1], start=1)},
        quantity(altitude, METRES).number() if altitude else 0.0,
    )
    account.understood.append(
        f"{length_m / KILO:.10g} km with {counted(len(limits), 'speed limit')}, "
        f"{counted(len(gradients), 'gradient')}, {counted(len(curves), 'curve')} and "
        f"{counted(len(tunnels), 'tunnel')}"
    )
    if len(stops) > 2:
        account.understood.append(
            f"{counted(len(stops) - 2, 'stop')} between the ends, named from 'Stop 1' on"
        )
    if not gradients:
        account.doubt("a level line, as no gradients are given")
    values = {"points": points, "curves": curves, "tunnels": tunnels}
    name = root["metadata"].get("id")
    return account.reading(Route, values, track=name.text() if name else None)


def _positions(
    cells: list[Quantity], most_m: float, what: str, from_zero: bool = True
) -> list[float]:
    positions = [millimetres(cell.not_negative()) for cell in cells]
    require_rising("position", [cell.node for cell in cells], positions, "m")
    if from_zero and positions[0] != 0:
        problem = f"the first position is {positions[0]:.10g} m"
        raise cells[0].node.error(f"{problem}; TTOBench counts from the first stop, so start at 0")
    for cell, position_m in zip(cells, positions, strict=True):
        if position_m > most_m:
            problem = f"{position_m:.10g} m lies beyond {what} ({most_m:.10g} m)"
            raise cell.node.error(f"{problem}; check the position and its unit")
    return positions


def _sections(
    node: Node | None, columns: Mapping[str, Units], length_m: float
) -> dict[float, list[Quantity]]:
    """The other cells of each row, by the position from which they hold."""
    if node is None:
        return {}
    table = rows(node, {"position": METRES, **columns}, least=1)
    positions = _positions([row[0] for row in table], length_m, "the last stop")
    sections = {at: row[1:] for at, row in zip(positions, table, strict=True)}
    if at_end := sections.pop(length_m, None):
        node.account.ignored.append(f"the row that starts at the last stop, {at_end[0].node.place}")
    return sections


def _curves(node: Node | None, length_m: float) -> list[dict[str, float]]:
    sections = _sections(node, {"radius at start": METRES, "radius at end": METRES}, length_m)
    curves: list[dict[str, float]] = []
    ends = [*sections, length_m][1:]
    for (from_m, radii), to_m in zip(sections.items(), ends, strict=True):
        start, end = map(_curvature_per_km, radii)
        if start or end:
            radii[0].node.account.places["curves", len(curves)] = radii[0].node.place
            transition = {} if start == end else {"end_curvature_per_km": end}
            curves.append({"from_m": from_m, "to_m": to_m, "curvature_per_km": start, **transition})
    return curves


def _curvature_per_km(radius: Quantity) -> float:
    if radius.node.is_word("infinity", "-infinity", "inf", "-inf"):
        return 0.0
    radius_m = radius.number()
    if abs(radius_m) < LEAST_RADIUS_M:
        problem = f"a radius of {radius_m:.10g} m is under the limit of {LEAST_RADIUS_M:g} m"
        raise radius.node.error(f'{problem}; check its unit, or write "infinity" for a straight')
    return KILO / radius_m


def _tunnels(node: Node | None, length_m: float) -> list[dict[str, float]]:
    if node is None:
        return []
    table = rows(node, {"position": METRES, "length": METRES, "cross section": SQUARE_METRES})
    starts = _positions([row[0] for row in table], length_m, "the last stop", from_zero=False)
    tunnels: list[dict[str, float]] = []
    bounds = [*starts, length_m][1:]
    for from_m, most_m, (_, length, area) in zip(starts, bounds, table, strict=True):
        to_m = millimetres(from_m + length.not_negative())
        if to_m > most_m:
            bound = "the last stop" if most_m == length_m else "the start of the next"
            problem = f"the tunnel ends at {to_m:.10g} m, beyond {bound} ({most_m:.10g} m)"
            raise length.node.error(f"{problem}; the second value is its length, not its end")
        if to_m == from_m:
            node.account.ignored.append(f"the tunnel of no length, {length.node.place}")
            continue
        node.account.places["tunnels", len(tunnels)] = length.node.place
        tunnels.append({"from_m": from_m, "to_m": to_m, "cross_section_m2": area.positive()})
    return tunnels
