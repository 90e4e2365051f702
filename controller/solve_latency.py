"""When a re-plan's answer reaches the controller."""

from typing import Protocol

from ..scenarios.nominal.controller_settings import ControllerSettings
from .planner.problem.request import Query
from .planner.replanner import Answer, Replanner

SAME_TIME_S = 1e-6


class Planner(Protocol):
    """Takes one query at a time, and never makes its caller wait for simulated time to pass."""

    @property
    def latency_s(self) -> float:
        """How long the next answer is expected to take."""

    def ask(self, query: Query, now_s: float) -> None: ...

    def answer(self, now_s: float) -> Answer | None:
        """The answer to the last query, once, when it is ready."""


class SimulatedLatency:
    """Solves at once, and holds the answer back for as long as the settings say a solve takes."""

    def __init__(self, replanner: Replanner, settings: ControllerSettings) -> None:
        self._replanner = replanner
        self._measured = settings.latency_s == "measured"
        self.latency_s = 0.0 if settings.latency_s == "measured" else settings.latency_s
        self._ready_s = 0.0
        self._answer: Answer | None = None

    def ask(self, query: Query, now_s: float) -> None:
        self._answer = self._replanner.replan(query)
        if self._measured:
            self.latency_s = self._answer.record.wall_ms / 1e3
        self._ready_s = now_s + self.latency_s

    def answer(self, now_s: float) -> Answer | None:
        if now_s + SAME_TIME_S < self._ready_s:
            return None
        answer, self._answer = self._answer, None
        return answer
