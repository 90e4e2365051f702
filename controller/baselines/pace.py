"""The rule-based driver's paces, from the slowest to flat out, and its choice among them."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...common.units import KMH, Floats
from ...scenarios.nominal.controller_settings import RuleBasedSettings
from ...scenarios.nominal.timetable import Stop

COUNT = 48
_SLOWEST_MPS = 12 * KMH
# The last paces are for a train that is short of time: they add power and friction braking.
_HURRIED = 12


@dataclass(frozen=True, slots=True)
class Paces:
    """A value for each pace. A pace between two of them is a fractional index."""

    cruise_mps: Floats
    coast_to_mps: Floats
    traction_share: Floats
    friction_share: Floats


def paces_of(settings: RuleBasedSettings, top_mps: float) -> Paces:
    """The fastest pace cruises at the top speed and never coasts."""
    knots = [0, COUNT - 1 - _HURRIED, COUNT - 1]

    def ramp(slowest: float, brisk: float, fastest: float) -> Floats:
        return np.interp(np.arange(COUNT), knots, [slowest, brisk, fastest])

    traction, friction = settings.traction_share, settings.friction_share
    slowest_mps = min(_SLOWEST_MPS, top_mps / 2)
    cruise_mps = np.exp(ramp(*np.log([slowest_mps, top_mps, top_mps / settings.coast_to_share])))
    return Paces(
        cruise_mps=cruise_mps,
        coast_to_mps=settings.coast_to_share * cruise_mps,
        traction_share=ramp(traction, traction, 1.0),
        friction_share=friction + (1 - friction) * ramp(0.0, 0.0, 1.0) ** 2,
    )


def at_pace(values: Floats, pace: float) -> Floats:
    """Interpolate along the last axis, which has a value for each pace."""
    below = min(int(pace), COUNT - 2)
    share = pace - below
    return (1 - share) * values[..., below] + share * values[..., below + 1]


def pace_for(times_s: Floats, due_s: float) -> float:
    """The pace whose time is `due_s`, or the nearest that there is."""
    return float(np.interp(-due_s, -np.minimum.accumulate(times_s), np.arange(COUNT)))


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
