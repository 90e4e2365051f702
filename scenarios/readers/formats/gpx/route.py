"""A route from a GPX line: its length, its smoothed heights, and its waypoints as stations."""

from collections.abc import Sequence

import numpy as np

from .....common.units import KILO, Floats
from ....nominal.route import MAX_LENGTH_M, Route
from ...result import Doubt, Reading
from ..notes import ReaderNotes, counted, listed, quoted
from . import height_profile
from . import parse as gpx
from .parse import GpxLine, Point
from .polyline import Polyline, cartesian

MAX_WAYPOINTS = 1_000
STATION_REACH_M = 200.0

_LEAST_LENGTH_M = 200.0
_STATION_SPACING_M = 100.0
_TOUCHING_M = 200.0
_NOTABLE_GAP_M = 1000.0
_LONGEST_GAP_M = 100_000.0
_FAR_OFF_M = 25.0
_MOST_FAR_OFF_SHARE = 1 / 3


def read(account: ReaderNotes, select: str | None) -> Reading:
    content = gpx.load(account)
    line = _chosen(account, content.lines, select)
    name = f" {quoted(line.name)}" if line.name else ""
    account.understood.append(
        f"a GPX {content.version} {line.kind}{name} of {counted(len(line.points), 'point')}"
    )
    course = _course(account, line)
    fixes_m = course.fixes_m()
    length_m = round(course.length_m, 1)
    account.understood.append(f"{length_m / KILO:.10g} km on the WGS 84 ellipsoid")
    bends_m, heights_m = _profile(account, line, course, fixes_m)
    stations = _stations(account, _waypoints(account, content.waypoints, line), course)
    account.assume("no curves or tunnels, and the scenario's speed limit")

    positions_m = sorted({0.0, length_m, *stations, *(round(at, 1) for at in bends_m.tolist())})
    lines = np.array([point.line for point in line.points])[course.corners]
    points = []
    for index, position_m in enumerate(positions_m):
        height_m = round(float(np.interp(position_m, bends_m, heights_m)), 6)
        point: dict[str, object] = {"position_m": position_m, "height_m": height_m}
        place = f"near line {lines[np.searchsorted(course.corners_m[:-1], position_m)]}"
        if station := stations.get(position_m):
            point["station"], place = station.name, f"line {station.line}"
        account.places["points", index] = place
        points.append(point)
    return account.reading(Route, {"points": points})


def _chosen(account: ReaderNotes, lines: Sequence[GpxLine], select: str | None) -> GpxLine:
    """A line is known by its name or its number. A single track wins over routes."""
    lines = [line for line in lines if line.points]
    if not lines:
        raise account.error("the file has no track or route with points; export one, with heights")
    tracks = [line for line in lines if line.kind == "track"]
    if select is None and len(tracks) == 1 and len(lines) > 1:
        account.ignored.append(f"{counted(len(lines) - 1, 'route')} beside the track")
        return tracks[0]
    names = [[line.name or str(number), str(number)] for number, line in enumerate(lines, start=1)]
    return lines[account.choose("line", names, select)]


def _cartesian(points: Sequence[Point]) -> Floats:
    return cartesian([point.latitude for point in points], [point.longitude for point in points])


def _course(account: ReaderNotes, line: GpxLine) -> Polyline:
    course = Polyline.through(_cartesian(line.points), is_recorded=line.kind == "track")
    if course.length_m < _LEAST_LENGTH_M:
        raise account.error(f"the {line.kind} is under {_LEAST_LENGTH_M:g} m long; give more of it")
    if strays := [f"{line.points[i].line}" for i in np.flatnonzero(course.is_stray)]:
        account.ignored.append(f"points that leap off the line and back, on lines {listed(strays)}")
    corners = [line.points[index] for index in course.corners]
    gaps_m = np.diff(course.corners_m)
    widest = int(np.argmax(gaps_m))
    gap = f"{gaps_m[widest] / KILO:,.1f} km"
    if gaps_m[widest] > _LONGEST_GAP_M:
        problem = f"this point is {gap} from that on line {corners[widest].line}"
        place = f"line {corners[widest + 1].line}"
        raise account.error(f"{problem}; remove the wrong one, or add points between", place)
    if course.length_m > MAX_LENGTH_M:
        raise account.error(f"longer than the limit of {MAX_LENGTH_M / KILO:,.0f} km; shorten it")
    if gaps_m[widest] > _NOTABLE_GAP_M:
        account.doubt(f"straight lines between points, the longest of {gap}")
    segment = np.cumsum([point.starts_segment for point in line.points])[course.corners]
    turns = course.turns_back()
    for turn in turns:
        is_join = segment[turn - 1] != segment[turn + 1]
        if is_join and gaps_m[turn - 1 : turn + 1].max() > _TOUCHING_M:
            problem = "the track doubles back between two segments"
            fix = "put them in the order and direction of travel"
            raise account.error(f"{problem}; {fix}", f"line {corners[turn].line}")
    if len(turns):
        places = listed(f"{course.corners_m[turn]:.0f} m" for turn in turns)
        account.doubt(f"the train runs straight on where the line turns back, at {places}")
    return course


def _profile(
    account: ReaderNotes, line: GpxLine, course: Polyline, fixes_m: Floats
) -> tuple[Floats, Floats]:
    raw_m = np.array([point.height_m for point in line.points], dtype=float)
    known = ~np.isnan(raw_m) & ~course.is_stray
    places_m, heights_m = np.zeros((2, 0))
    if known.any():
        places_m, heights_m = height_profile.binned(fixes_m[known], raw_m[known])
    if len(places_m) < 2:
        problem = f"the {line.kind} has {'too few' if known.any() else 'no'} heights"
        raise account.error(f"{problem}; export it with an <ele> for each point")
    bends_m, profile_m = height_profile.fitted(places_m, heights_m, course.length_m)
    misses_m = np.abs(np.interp(places_m, bends_m, profile_m) - heights_m)
    steepest = f"{height_profile.STEEPEST_GRADIENT * KILO:g} per mille"
    worst = int(np.argmax(misses_m))
    if np.mean(misses_m > _FAR_OFF_M) > _MOST_FAR_OFF_SHARE:
        raise account.error(
            f"no profile within {steepest} comes near these heights (it is {misses_m[worst]:.0f} m "
            f"off at {places_m[worst]:.0f} m); check that they are metres, or give a route CSV"
        )
    gradients = np.abs(np.diff(profile_m) / np.diff(bends_m))
    account.understood.append(
        f"heights smoothed to {counted(len(gradients), 'gradient')} of up to "
        f"{gradients.max() * KILO:.1f} per mille; they moved by a median of "
        f"{np.median(misses_m):.1f} m, and at most {misses_m[worst]:.1f} m at "
        f"{places_m[worst]:.0f} m"
    )
    if capped_m := np.diff(bends_m)[gradients > 0.999 * height_profile.STEEPEST_GRADIENT].sum():
        account.doubt(f"no gradient is above {steepest}, a bound that holds for {capped_m:.0f} m")
    bare_m = np.diff([0.0, *places_m, course.length_m])
    if not known.all() and bare_m.max() > _NOTABLE_GAP_M:
        account.doubt(f"an even line where heights are missing, for up to {bare_m.max():.0f} m")
    return bends_m, profile_m


def _waypoints(account: ReaderNotes, waypoints: Sequence[Point], line: GpxLine) -> list[Point]:
    """The named waypoints. Without any, the named points of a route stand in for them."""
    named = [point for point in waypoints if point.name]
    if len(named) < len(waypoints):
        account.ignored.append(f"{counted(len(waypoints) - len(named), 'waypoint')} with no name")
    on_line = [point for point in line.points if point.name]
    if line.kind == "route" and not named:
        named = on_line
    elif on_line:
        account.ignored.append(f"the names on {counted(len(on_line), 'point')} of the {line.kind}")
    if len(named) > MAX_WAYPOINTS:
        problem = f"more than the limit of {MAX_WAYPOINTS:,} named waypoints"
        raise account.error(f"{problem}; name only the stations")
    return named


def _stations(account: ReaderNotes, named: Sequence[Point], course: Polyline) -> dict[float, Point]:
    stations: dict[float, Point] = {}
    length_m = round(course.length_m, 1)
    projections = course.projected(_cartesian(named), STATION_REACH_M)
    for point, ((offset_m, along_m), *others) in zip(named, projections, strict=True):
        title = f"the waypoint {quoted(point.name)} on line {point.line}"
        ends_m = [end for end in (0.0, length_m) if abs(end - along_m) < _STATION_SPACING_M]
        position_m = ends_m[0] if ends_m else round(along_m, 1)
        rivals = [s for at, s in stations.items() if abs(at - position_m) < _STATION_SPACING_M]
        if offset_m > STATION_REACH_M:
            account.ignored.append(Doubt(f"{title}, {offset_m:,.0f} m from the line"))
        elif rivals:
            near = f"within {_STATION_SPACING_M:g} m of {quoted(rivals[0].name)}"
            account.ignored.append(Doubt(f"{title}, {near}"))
        else:
            stations[position_m] = point
            if others:
                passes = listed(f"{at:.0f} m" for _, at in others)
                account.doubt(f"no stop where the line passes {title} again, at {passes}")
    if stations:
        places = (f"{quoted(stations[at].name)} at {at:.0f} m" for at in sorted(stations))
        account.understood.append(f"{counted(len(stations), 'station')}: {listed(places)}")
    return stations
