"""Simulation time: whole microseconds, so that events which should coincide do."""

from collections.abc import Callable, Generator
from math import inf
from operator import attrgetter

import simpy
from simpy.events import URGENT, Event, Timeout

from ..signals import CYCLE_S

Process = Generator[Event, object, None]
Routine = Callable[[], Process]

TICKS_PER_S = 1_000_000


def ticks(seconds: float) -> int:
    return round(seconds * TICKS_PER_S)


CYCLE_TICKS = ticks(CYCLE_S)


class SimClock(simpy.Environment):
    """A SimPy environment that can be copied and pickled between two cycles.

    A running generator cannot be. So each routine keeps its state in attributes, and if it is
    started again from the top it comes back to the same wait. A copy starts them all again.
    """

    def __init__(self, now: float = 0) -> None:
        super().__init__(now)
        self._routines: dict[simpy.Process, Routine] = {}
        self._watchers: list[tuple[Callable[[], bool], Event]] = []
        self.has_woken = False
        """Whether a `review` has ended a wait since the last `run_through`."""

    now = property(attrgetter("_now"))  # SimPy's own is a Python function, and slower

    def start(self, routine: Routine) -> None:
        self._routines[self.process(routine())] = routine

    def until(self, due: float) -> Event:
        return Timeout(self, due - self.now)

    def first_at(self, due: float) -> Event:
        """It comes before the others of its instant, however late it was asked for."""
        event = Event(self)
        event._ok, event._value = True, None
        self.schedule(event, URGENT, due - self.now)
        return event

    def when(self, condition: Callable[[], bool]) -> Process:
        """Wait for the first `review` that finds `condition` true, unless it is so already."""
        if not condition():
            self._watchers.append((condition, event := Event(self)))
            yield event

    def review(self) -> None:
        for condition, event in self._watchers:
            if condition():
                self._watchers = [each for each in self._watchers if each[1] is not event]
                self.has_woken = True
                event.succeed()

    def run_through(self, end: float) -> None:
        # `Environment.run` would stop short of the events at `end`, a gauge's among them.
        queue = self._queue
        while queue and queue[0][0] <= end:
            self.step()
        self._now, self.has_woken = end, False

    def restart(self) -> None:
        """Have each routine read its state again."""
        self.__setstate__(self.__getstate__())
        self.run_through(self.now)

    def __getstate__(self) -> tuple[float, list[Routine]]:
        """The routines are in the order of their waits, which settles who is first in a tie."""
        turns = {event: turn for turn, (*_, event) in enumerate(sorted(self._queue))}
        alive = [process for process in self._routines if process.is_alive]
        alive.sort(key=lambda process: turns.get(process.target, inf))
        return self.now, [self._routines[process] for process in alive]

    def __setstate__(self, state: tuple[float, list[Routine]]) -> None:
        now, routines = state
        SimClock.__init__(self, now)
        for routine in routines:
            self.start(routine)
