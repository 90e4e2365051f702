"""The route in intervals of 10 m, with one more for each dwell."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...common.units import Floats
from ...scenarios.nominal.timetable import Stop
from ...scenarios.nominal.track import Track

GRID_M = 10.0
# The paper gives no value. An interval takes Δs / v at the speed of its start, so the first one
# out of a station takes 10 s at this speed, and would take 100 s at a tenth of it.
STOP_SPEED_MPS = 1.0

_LEAST_INTERVALS = 2


@dataclass(frozen=True, slots=True)
class Intervals:
    """N intervals between N + 1 nodes. The train is at one position at both nodes of a dwell."""

    positions_m: Floats
    lengths_m: Floats
    """Δs. That of a dwell is its time × v_stop, and is no part of the route."""
    moving: NDArray[np.bool_]
    """False for a dwell."""
    stopped: NDArray[np.bool_]
    """True for a node at a stop ahead."""
    limits_mps: Floats
    """At each node, the lowest limit in the intervals on either side."""


def divide(track: Track, start_m: float, stops: Sequence[Stop]) -> Intervals:
    """From a position through the stops ahead. Each leg has a whole number of equal intervals."""
    positions, lengths = [start_m], []
    for stop in stops:
        leg_m = stop.position_m - positions[-1]
        count = max(math.ceil(round(leg_m / GRID_M, 6)), _LEAST_INTERVALS)
        positions += np.linspace(positions[-1], stop.position_m, count + 1)[1:].tolist()
        lengths += [leg_m / count] * count
        if stop.dwell_s:
            positions.append(stop.position_m)
            lengths.append(stop.dwell_s * STOP_SPEED_MPS)
    positions_m = np.array(positions)
    return Intervals(
        positions_m=positions_m,
        lengths_m=np.array(lengths),
        moving=np.diff(positions_m) > 0,
        stopped=np.isin(positions_m, [stop.position_m for stop in stops]),
        limits_mps=_limits_at_nodes(track, positions_m),
    )


def _limits_at_nodes(track: Track, positions_m: Floats) -> Floats:
    limits = np.full(len(positions_m), np.inf)
    ends_m = [*track.limit_starts_m[1:], np.inf]
    before_m, after_m = np.r_[positions_m[0], positions_m[:-1]], np.r_[positions_m[1:], np.inf]
    for from_m, to_m, limit in zip(track.limit_starts_m, ends_m, track.limits_mps, strict=True):
        near = (after_m > from_m) & (before_m < to_m)
        limits[near] = np.minimum(limits[near], limit)
    return limits
