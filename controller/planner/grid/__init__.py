"""The nodes of the whole route, fixed in space, and the horizon that a state sees of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ....common.units import KMH, Floats
from ....scenarios.nominal.timetable import PassingPoint, Stop
from ....scenarios.nominal.track import Track
from ....scenarios.nominal.train import Train
from ...envelope.flat_out_profile import flat_out_speeds, running_times_s
from ...state import State
from ..problem.affine import Ints
from .node_layout import NodeLayout

# A node this close ahead is passed over, since a very short stage is badly conditioned.
_MERGE_S = 1.0
_MERGE_M = 1.0
# Fine nodes reach the next stop, or between one and two times this many intervals ahead.
_FINE_INTERVALS = 20

_STRIDE_STAGES = 10
# A slow train gets nodes of its own ahead: the first after this time, and the rest this many
# times as far on, wherever they fall in a stage that is longer still.
_OWN_S, _OWN_M, _OWN_GROWTH = 5.0, 3.0, 3.0


@dataclass(frozen=True, slots=True)
class Horizon:
    """The way ahead as stages between nodes. A dwell is a stage of no length."""

    positions_m: Floats
    progress_m: Floats
    """Position plus a metre for each dwell passed: it names a node across horizons."""
    heights_m: Floats
    """With the resistance of curves as an equivalent rise."""
    ceilings_mps: Floats
    """The highest speed at each node: the present speed at the first, and 0 at stops."""
    lengths_m: Floats
    tunnel_work: Floats
    """The work against tunnels in each stage, per speed squared."""
    dwells_s: Floats
    """The least time that each stage stands."""
    flat_out_s: Floats
    """The time that each stage moves, at full power."""
    timed_nodes: Ints
    """The nodes that the timetable binds. The last node is always one."""
    earliest_s: Floats
    latest_s: Floats
    least_speeds_mps: Floats
    ends_journey: bool = True

    @property
    def stages(self) -> int:
        return len(self.lengths_m)


class Grid:
    """Fine nodes over the whole route, of which distant legs use only a coarse subset."""

    def __init__(
        self,
        track: Track,
        train: Train,
        stops: Sequence[Stop],
        layout: NodeLayout,
        passing_points: Sequence[PassingPoint] = (),
        gates: Sequence[tuple[float, float]] = (),
    ) -> None:
        """A gate is a position and the time before which the train may not pass it."""
        stops_m = [stop.position_m for stop in stops]
        points_m = [point.position_m for point in passing_points]
        legs = [layout.leg(track, *ends, points_m) for ends in pairwise(stops_m)]
        # Each stop has an arrival node, and each but the last a departure node after it.
        self.arrivals = np.cumsum([0, *(len(leg.nodes_m) for leg in legs)])
        self._positions = np.concatenate([stops_m[:1], *(leg.nodes_m for leg in legs)])
        lengths = np.diff(self._positions)
        self._progress = self._positions + np.r_[0, np.cumsum(lengths == 0)]
        self._heights = track.equivalent_height_m(self._positions)
        self._track = track
        self._layout = layout
        self._reach_m = _FINE_INTERVALS * layout.longest_m
        self._ceilings = np.concatenate([[0.0], *(leg.ceilings_mps for leg in legs)])

        self._dwells = np.zeros(len(self._positions))
        self._earliest = np.full(len(self._positions), -np.inf)
        self._latest = np.full(len(self._positions), np.inf)
        for stop, node in zip(stops, self.arrivals, strict=True):
            self._dwells[node] = (
                max(stop.dwell_s, layout.least_dwell_s) + layout.start_s + layout.stop_s
            )
            if stop.arrival_s is not None:
                self._latest[node] = stop.arrival_s
            if stop.earliest_arrival_s is not None:
                self._earliest[node] = stop.earliest_arrival_s
            if stop.departure_s is not None:
                self._earliest[node + 1] = stop.departure_s + layout.start_s
            if stop.latest_departure_s is not None:
                self._latest[node + 1] = stop.latest_departure_s
        self._least_speeds = np.zeros(len(self._positions))
        passed = [self._mark(point) for point in passing_points]
        for position_m, opens_s in gates:
            node = min(int(np.searchsorted(self._positions, position_m)), len(self._positions) - 2)
            self._earliest[node] = max(self._earliest[node], opens_s)
        self._timed = np.isfinite(self._earliest) | np.isfinite(self._latest)
        self._timed[[*passed, -1]] = True
        self._flat_out = flat_out_speeds(train, track, self._positions, self._ceilings)

        kept = np.concatenate([[True], *(leg.coarse for leg in legs)]) | self._timed
        self._coarse = np.flatnonzero(kept)
        self._strides: dict[float, Floats] = {}

    def fine_end(self, state: State) -> int:
        """The node at which the fine stages end, or after the dwell if they reach a stop."""
        first, goal = self._first_and_goal(state)
        node = int(self._coarse[self._coarse.searchsorted(self._last_fine_node(first, goal))])
        return node + (node == self.arrivals[goal] and not self.is_last(node))

    def near_end(self, state: State, least_s: float) -> int:
        """The node one to two strides ahead. A stride has enough stages, and lasts this long."""
        if least_s not in self._strides:
            times_s = running_times_s(np.diff(self._positions), self._flat_out)
            shares = np.minimum(1 / _STRIDE_STAGES, times_s / least_s)
            self._strides[least_s] = np.r_[0.0, np.cumsum(shares)]
        strides = self._strides[least_s]
        return int(strides.searchsorted(strides[self._first_and_goal(state)[0]] // 1 + 2))

    def is_last(self, node: int) -> bool:
        return node == len(self._positions) - 1

    def progress_m(self, node: int) -> float:
        return float(self._progress[node])

    def horizon(self, state: State, end: int | None = None) -> Horizon:
        """The stages from a state to the end of the route, or the fine ones to an `end`."""
        first, goal = self._first_and_goal(state)
        if end is None:
            far = self._coarse[self._coarse.searchsorted(self._last_fine_node(first, goal)) :]
            nodes = np.concatenate([np.arange(first, far[0]), far])
        else:
            nodes = np.arange(first, end + 1)

        positions, progress = self._positions[nodes], self._progress[nodes]
        heights, ceilings = self._heights[nodes], self._ceilings[nodes]
        flat_out, dwells = self._flat_out[nodes], self._dwells[nodes[:-1]]
        if state.dwell_left_s is None:
            behind = positions.copy(), ceilings.copy(), flat_out.copy()
            # The train replaces the first node. Close to a stop it also moves the second to
            # half-way, as a train at rest needs two stages to get anywhere.
            places = np.array([state.position_m])
            if positions[1] < state.position_m + _MERGE_M:
                places = np.append(places, (state.position_m + positions[2]) / 2)
            moved = slice(len(places))
            progress[moved] += places - positions[moved]
            positions[moved] = places
            heights[moved] = self._track.equivalent_height_m(places)
            ceilings[0] = flat_out[0] = state.speed_mps
            if self._layout.follows_the_train and len(own := _own_nodes_m(state, positions)):
                at = np.searchsorted(positions, own)
                progress = np.insert(progress, at, own + progress[0] - positions[0])
                positions, nodes = np.insert(positions, at, own), np.insert(nodes, at, first)
                heights = np.insert(heights, at, self._track.equivalent_height_m(own))
                ceilings = np.insert(
                    ceilings, at, np.sqrt(np.interp(own, behind[0], behind[1] ** 2))
                )
                flat_out = np.insert(
                    flat_out, at, np.sqrt(np.interp(own, behind[0], behind[2] ** 2))
                )
                dwells = np.insert(dwells, at, 0.0)
        else:
            dwells[0] = max(state.dwell_left_s + self._layout.start_s, self._layout.shortest_s)
        lengths = positions[1:] - positions[:-1]
        is_timed = self._timed[nodes] & (nodes != first)
        is_timed[-1] = True
        (timed,) = is_timed.nonzero()
        nodes = nodes[timed]
        return Horizon(
            positions_m=positions,
            progress_m=progress,
            heights_m=heights,
            ceilings_mps=ceilings,
            lengths_m=lengths,
            tunnel_work=self._track.tunnel_work(positions),
            dwells_s=dwells,
            flat_out_s=running_times_s(lengths, flat_out),
            timed_nodes=timed,
            earliest_s=self._earliest[nodes],
            latest_s=self._latest[nodes],
            least_speeds_mps=self._least_speeds[nodes],
            ends_journey=end is None or self.is_last(end),
        )

    def _mark(self, point: PassingPoint) -> int:
        """Put a passing point's windows on its node, and give that node."""
        after = int(self._positions.searchsorted(point.position_m))
        near = slice(max(after - 3, 0), after + 3)  # a stop has two nodes
        away_m = np.abs(self._positions[near] - point.position_m)
        node = near.start + int(np.where(self._ceilings[near] > 0, away_m, np.inf).argmin())
        if point.earliest_s is not None:
            self._earliest[node] = point.earliest_s
        if point.latest_s is not None:
            self._latest[node] = point.latest_s
        if point.max_speed_kmh:
            self._ceilings[node] = min(self._ceilings[node], point.max_speed_kmh * KMH)
        self._least_speeds[node] = (point.min_speed_kmh or 0.0) * KMH
        return node

    def _first_and_goal(self, state: State) -> tuple[int, int]:
        """The node that a horizon starts from, and the stop that the train is to run to."""
        arrival = int(self.arrivals[state.next_stop])
        if state.dwell_left_s is None:
            return self._node_behind(state, arrival), state.next_stop
        return arrival, state.next_stop + 1

    def _node_behind(self, state: State, arrival: int) -> int:
        """The node that the train takes the place of: on its leg, and two short of the stop."""
        ahead_m = state.position_m + max(state.speed_mps * _MERGE_S, _MERGE_M)
        node = int(self._positions.searchsorted(ahead_m, "right")) - 1
        return min(max(node, int(self.arrivals[state.next_stop - 1]) + 1), arrival - 2)

    def _last_fine_node(self, first: int, goal: int) -> int:
        """It moves on in long strides, so that most horizons are a slice of the one before."""
        leg_start_m = self._positions[self.arrivals[goal - 1]]
        strides = (self._positions[first] - leg_start_m) // self._reach_m + 2
        node = int(self._positions.searchsorted(leg_start_m + strides * self._reach_m))
        return min(node, int(self.arrivals[goal]))


def _own_nodes_m(state: State, positions_m: Floats) -> Floats:
    """One long stage would take a train that is slower than its grid expects too long to cross."""
    own_m, ahead_m = [], max(_OWN_M, _OWN_S * state.speed_mps)
    for from_m, to_m in pairwise((positions_m[:4] - state.position_m).tolist()):
        if to_m == from_m:
            break
        while ahead_m < to_m:
            if to_m - from_m > _OWN_GROWTH * ahead_m and ahead_m > 1.5 * from_m:
                own_m.append(state.position_m + ahead_m)
            ahead_m *= _OWN_GROWTH
    return np.array(own_m)
