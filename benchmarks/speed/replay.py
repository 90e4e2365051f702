"""Puts the recorded states through each method.

The methods take turns, so that drift in the machine's speed hits all alike. A turn is a burst of
consecutive states, so that a method does not always find the caches full of another's data.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...scenarios.scenario import Scenario
from .ipopt import TUNED, USUAL
from .iterations import Iterations, count_iterations
from .methods import Attempt, Cvxpy, Method, WarmIpopt, with_clarabel
from .recording import Call

WARM, CLARABEL, CVXPY, IPOPT = "Warm path", "Clarabel direct", "CVXPY + Clarabel", "IPOPT, warm"
TUNED_IPOPT = "IPOPT, warm and tuned"
BURST = 8
# The methods that cost most to run, if IPOPT's untimed builds are included, take one burst in this.
STRIDE = 4


class Replay(NamedTuple):
    every: dict[str, list[Attempt]]
    """All states, through the warm path and direct Clarabel."""
    sample: dict[str, list[Attempt]]
    """The states that all methods took, but for the first of each burst, which is a run-up."""
    iterations: list[Iterations]
    """For the last state of each burst in the sample."""


def replay(scenario: Scenario, states: Sequence[Call]) -> Replay:
    constant = {WARM: Method(scenario), CLARABEL: Method(with_clarabel(scenario))}
    occasional = {
        CVXPY: Cvxpy(scenario),
        IPOPT: WarmIpopt(scenario, USUAL),
        TUNED_IPOPT: WarmIpopt(scenario, TUNED),
    }
    methods = constant | occasional
    result = Replay({name: [] for name in constant}, {name: [] for name in methods}, [])
    for index, burst in enumerate(_bursts(states)):
        sampled = index % STRIDE == 0
        for name in _rotated([*(methods if sampled else constant)], index // STRIDE):
            attempts = [methods[name].attempt(state) for state in burst]
            if name in constant:
                result.every[name] += attempts
            else:
                methods[name].skip()
            if sampled:
                result.sample[name] += attempts[1:]
        previous, latest = constant[WARM].previous, constant[WARM].latest
        if sampled and previous and latest:
            result.iterations.append(count_iterations(previous, latest.problem))
    return result


def _bursts(states: Sequence[Call]) -> Iterator[Sequence[Call]]:
    return (states[first : first + BURST] for first in range(0, len(states), BURST))


def _rotated(names: list[str], by: int) -> list[str]:
    by %= len(names)
    return names[by:] + names[:by]
