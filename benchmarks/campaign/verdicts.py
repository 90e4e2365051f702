"""What must hold of any journey, however badly it goes."""

from collections import deque
from dataclasses import asdict
from math import isfinite
from typing import NamedTuple

import numpy as np

from ...scenarios.scenario import Scenario
from ...simulation.loop import ClosedLoop
from ...simulation.run import RunRecord, Summary
from .cases import random_case


class Verdict(NamedTuple):
    seed: int
    faults: tuple[str, ...]
    summary: Summary | None
    """None after a crash."""


def driven(scenario: Scenario) -> RunRecord:
    loop = ClosedLoop(scenario)
    deque(loop.run(), maxlen=0)
    return loop.record()


def faults_of(run: RunRecord) -> tuple[str, ...]:
    summary = run.summary
    scores = [value for value in asdict(summary).values() if isinstance(value, float)]
    finite = all(map(isfinite, scores)) and all(np.isfinite(c).all() for c in run.trace.values())
    causes = {intervention.cause for intervention in run.interventions}
    checks = {
        "NaN": not finite or "command not finite" in causes,
        "overspeed": summary.max_overspeed_kmh > 0,
        "missed stop": summary.missed_stops > 0,
        "signal passed": any("signal" in cause for cause in causes),
        "no cause": not summary.completed and not summary.failure,
        "crash": "raised" in (summary.failure or ""),
    }
    return tuple(name for name, found in checks.items() if found)


def judge(seed: int) -> Verdict:
    try:
        run = driven(random_case(seed))
    except Exception as error:
        return Verdict(seed, (f"crash: {error!r}",), None)
    return Verdict(seed, faults_of(run), run.summary)
