"""Names for the places that the timetable binds."""

from ..scenarios.timetable import PassingPoint, Stop
from ..signals import Briefing


def place_name(briefing: Briefing, position_m: float) -> str:
    """The nearest stop or passing point."""
    places: list[Stop | PassingPoint] = [*briefing.stops, *briefing.passing_points]
    return min(places, key=lambda place: abs(place.position_m - position_m)).name
