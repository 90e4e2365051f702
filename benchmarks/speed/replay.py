"""Puts the recorded states through each method.

The methods take turns, so that drift in the machine's speed hits all alike. A turn is a burst of
consecutive states, so that a method does not always find the caches full of another's data.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from ...controller.planner.problem.sparse_program import Program
from ...controller.planner.solvers.osqp_sqp import WarmSolver, Workspaces
from ...scenarios.scenario import Scenario
from ...simulation.briefing import brief
from .accuracy import Accuracy, accuracy_of
from .iterations import Iterations, count_iterations
from .methods import Attempt, Method
from .recording import Call
from .rivals.fatrop import Fatrop
from .rivals.hpipm import Hpipm
from .rivals.ipopt import Ipopt
from .rivals.piqp import Piqp
from .rivals.rival import Backend, Rival

OURS, CLARABEL = "Warm path", "Clarabel"
RIVALS: dict[str, Callable[[Program], Backend]] = {
    "PIQP, multistage": Piqp,
    "PIQP, sparse": partial(Piqp, multistage=False),
    "HPIPM": Hpipm,
    "Fatrop": Fatrop,
    "IPOPT": Ipopt,
}
_BURST = 20


class Replay(NamedTuple):
    attempts: dict[str, list[list[Attempt]]]
    """For each method and repeat, on all states but the first of each burst."""
    accuracies: dict[str, list[Accuracy | None]]
    """Of each solve in the first repeat. None if it gave no plan."""
    iterations: list[Iterations]
    """Of OSQP's last solve in each burst."""


def replay(scenario: Scenario, states: Sequence[Call], repeats: int) -> Replay:
    briefing = brief(scenario)
    # Each repeat has workspaces of its own, so that each pays for setting OSQP up.
    ours = [Method(briefing, WarmSolver(workspaces=Workspaces())) for _ in range(repeats)]
    solvers = {name: Rival(build) for name, build in RIVALS.items()} | {CLARABEL: None}
    others = {name: Method(briefing, solver) for name, solver in solvers.items()}
    names, origin = [OURS, *others], Method(briefing, None)
    attempts: dict[str, list[list[Attempt]]] = {name: [[] for _ in ours] for name in names}
    result = Replay(attempts, {name: [] for name in names}, [])

    def take_turn(name: str, repeat: int, burst: Sequence[Call]) -> None:
        method = others.get(name, ours[repeat])
        method.follow(origin)
        method.take(burst[:1])
        timed, solves = method.take(burst[1:])
        attempts[name][repeat] += timed
        if repeat == 0:
            result.accuracies[name] += [accuracy_of(plan) if plan else None for _, plan in solves]
            warm = [(s, p.problem) for s, p in solves if s and p and p.solution.solver == "osqp"]
            result.iterations.extend(count_iterations(*last) for last in warm[-1:])

    for index, first in enumerate(range(0, len(states), _BURST)):
        origin.follow(ours[0])
        for repeat in range(repeats):
            by = (index + repeat) % len(names)
            for name in names[by:] + names[:by]:
                take_turn(name, repeat, states[first : first + _BURST])
    return result
