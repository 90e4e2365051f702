"""The planner in real time, where a solve may outlast the time allowed for it."""

import os
import signal
import sys
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context, parent_process
from threading import Thread

from ...common.errors import TermError
from ...controller.log import Replan
from ...controller.planner.problem.request import Query
from ...controller.planner.replanner import Answer, Replanner
from ...controller.solve_latency import SAME_TIME_S
from ...signals import CYCLE_S, Briefing

MakeReplanner = Callable[[Briefing], Replanner]

_NICENESS = 10
_replanner: Replanner
"""In the planner's process."""


class _Timed:
    """A plan starts from the state predicted `latency_s` ahead, so it is not taken up sooner."""

    late = False
    """Whether a plan is due in this cycle, and not ready."""

    def __init__(self, briefing: Briefing) -> None:
        given = briefing.settings.latency_s
        self.latency_s = CYCLE_S if given == "measured" else max(given, CYCLE_S)
        self._due_s = 0.0

    def _is_due(self, now_s: float) -> bool:
        return now_s + SAME_TIME_S >= self._due_s


class BackgroundPlanner(_Timed):
    """Solves in a process of its own, at a lower priority, so that the tracker never waits."""

    def __init__(self, make: MakeReplanner, briefing: Briefing) -> None:
        super().__init__(briefing)
        self._pool = ProcessPoolExecutor(1, get_context("spawn"), _begin, (make, briefing))
        self._pool.submit(int).result()  # the process takes seconds to start

    def ask(self, query: Query, now_s: float) -> None:
        self._query, self._due_s = query, now_s + self.latency_s
        self._solving: Future[Answer] | None = None
        with suppress(BrokenExecutor):
            self._solving = self._pool.submit(_replan, query)

    def answer(self, now_s: float) -> Answer | None:
        solving = self._solving
        self.late = self._is_due(now_s) and solving is not None and not solving.done()
        if self.late or not self._is_due(now_s):
            return None
        if solving and isinstance(error := solving.exception(), TermError):
            raise error
        if solving is None or solving.exception():
            return Answer(None, Replan.failed(self._query.state))
        return solving.result()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


class RepeatingPlanner(_Timed):
    """Solves at once, and is late whenever it is told that the recorded planner was."""

    def __init__(self, make: MakeReplanner, briefing: Briefing) -> None:
        super().__init__(briefing)
        self._replanner = make(briefing)

    def ask(self, query: Query, now_s: float) -> None:
        self._answer, self._due_s = self._replanner.replan(query), now_s + self.latency_s

    def answer(self, now_s: float) -> Answer | None:
        return self._answer if self._is_due(now_s) and not self.late else None


def _begin(make: MakeReplanner, briefing: Briefing) -> None:
    global _replanner
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    Thread(target=_end_with_parent, daemon=True).start()
    _replanner = make(briefing)
    if sys.platform != "win32":
        os.nice(_NICENESS)


def _end_with_parent() -> None:
    if parent := parent_process():
        parent.join()
        os._exit(1)


def _replan(query: Query) -> Answer:
    return _replanner.replan(query)
