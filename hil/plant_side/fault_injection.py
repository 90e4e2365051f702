"""One direction of a bad link, in simulated time."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from math import inf
from random import Random

from ...scenarios.actual.hil_faults import HilFaults
from ...signals import CYCLE_S
from ...simulation.records.hil_stats import Injected

_OVERTAKEN_S = 1.5 * CYCLE_S
_SAME_TIME_S = 1e-6


class FaultyChannel:
    def __init__(self, link: HilFaults, seed: str, injected: Injected) -> None:
        self._link, self._random, self._injected = link, Random(seed), injected
        self._queue: list[tuple[float, int, bytes]] = []
        self._order = count()

    @property
    def next_due_s(self) -> float:
        return self._queue[0][0] if self._queue else inf

    def put(self, dataset: bytes, time_s: float) -> None:
        link, injected = self._link, self._injected
        # Every message takes the same draws, so that one fault's rate does not move the others.
        lose, duplicate, reorder, corrupt, place = (self._random.random() for _ in range(5))
        if lose < link.loss or any(0 <= time_s - x.at_s < x.duration_s for x in link.outages):
            injected.lost += 1
            return
        due_s = time_s + link.delay_s
        if reorder < link.reordering:
            injected.reordered += 1
            due_s += _OVERTAKEN_S
        if corrupt < link.corruption:
            injected.corrupted += 1
            bit = 1 << int(place * 8 * len(dataset))
            dataset = (int.from_bytes(dataset) ^ bit).to_bytes(len(dataset))
        injected.duplicated += duplicate < link.duplication
        for _ in range(2 if duplicate < link.duplication else 1):
            heappush(self._queue, (due_s, next(self._order), dataset))

    def arrivals(self, time_s: float) -> Iterator[bytes]:
        while self.next_due_s <= time_s + _SAME_TIME_S:
            yield heappop(self._queue)[2]
