"""Shares the time that is left over the legs that are left."""

from collections.abc import Iterable

from ...scenarios.timetable import Stop
from ...scenarios.units import Floats
from .paces import COUNT, pace_for


def steady_pace(start_s: float, legs: Iterable[tuple[Floats, Stop]], reserve_s: float) -> float:
    """The one pace that lasts longest without being late at a stop or having to wait at one.

    Each leg is its running time at every pace, and the stop at its end.
    """
    least, most = 0.0, COUNT - 1.0
    clock_s: float | Floats = start_s
    for running_s, stop in legs:
        arrival_s = clock_s + running_s
        if stop.arrival_s is not None:
            least = max(least, pace_for(arrival_s, stop.arrival_s - reserve_s))
            if least >= most:
                return most
        clock_s = arrival_s + stop.dwell_s
        if stop.departure_s is not None:
            most = min(most, pace_for(clock_s, stop.departure_s))
            if most <= least:
                break
    return least
