"""Records what a method is asked, so that the same can be asked again of another object."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any, NamedTuple
from unittest.mock import patch

from ...controller.planner.replanner import Replanner
from ...scenarios.scenario import Scenario
from ...simulation.closed_loop import ClosedLoop
from ...simulation.records.run import RunRecord


class Call(NamedTuple):
    args: tuple[Any, ...]
    kwargs: dict[str, Any]


@contextmanager
def calls_to(owner: type, name: str) -> Iterator[list[Call]]:
    """The arguments of each call, copied because the caller may go on to change them."""
    calls: list[Call] = []
    method = getattr(owner, name)

    def recorded(self: object, *args: object, **kwargs: object) -> object:
        calls.append(deepcopy(Call(args, kwargs)))
        return method(self, *args, **kwargs)

    with patch.object(owner, name, recorded):
        yield calls


def record_journey(scenario: Scenario) -> tuple[RunRecord, list[Call]]:
    """A run in closed loop, and the arguments of each of its re-plans."""
    loop = ClosedLoop(scenario)
    with calls_to(Replanner, "replan") as states:
        deque(loop.run(), maxlen=0)
    return loop.record(), states
