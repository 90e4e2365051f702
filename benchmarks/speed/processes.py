"""The figures that need a process of their own: whole journeys, memory and imports."""

import json
import subprocess
import sys
from collections.abc import Iterator
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ...controller.log import Replan
from ..table import Row
from . import laps, meter

_LAPS = 10
_HEAVY = {"casadi", "clarabel", "cvxpy", "highspy", "matplotlib", "osqp", "scipy", "scs"}
_SIMULATE = (
    "import hydrail, sys; scenario = hydrail.load(sys.argv[1], {'output.signals': False}); "
    "print(hydrail.simulate(scenario).summary.journey_time_s)"
)


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float
    output: str


def journey_rows(name: str) -> Iterator[Row]:
    """From the start of the interpreter to its exit."""
    cost = _metered("-c", _SIMULATE, name)
    yield from _pace_rows("`hydrail.simulate`", float(cost.output), cost)
    with TemporaryDirectory() as folder:
        flags = "--set=output.signals=false", "--quiet", "--json", "--out", folder
        cost = _metered("-m", "hydrail", "run", name, *flags)
    journey_s = json.loads(cost.output)["journey_time_s"]
    yield from _pace_rows("`hydrail run`, report included", journey_s, cost)


def long_route_rows(name: str, until_s: float) -> Iterator[Row]:
    imports_mb = _metered("-c", f"import {laps.__name__}").peak_mb
    long, normal = (_metered("-m", laps.__name__, name, str(n), str(until_s)) for n in (_LAPS, 1))
    ours, theirs = ([Replan(**each) for each in json.loads(c.output)] for c in (long, normal))
    long_ms, normal_ms = ([replan.wall_ms for replan in replans] for replans in (ours, theirs))
    growths = {
        "stages": ours[0].stages / theirs[0].stages,
        "median re-plan": median(long_ms) / median(normal_ms),
        "mean re-plan": mean(long_ms) / mean(normal_ms),
        "peak memory": long.peak_mb / normal.peak_mb,
        "peak memory above the imports": (long.peak_mb - imports_mb)
        / (normal.peak_mb - imports_mb),
    }
    yield from (Row(f"{_LAPS} times the route: {key}", x, "{:.1f}×") for key, x in growths.items())
    warm = mean(replan.solver == "osqp" for replan in ours)
    yield Row(f"{_LAPS} times the route: re-plans served warm", warm, "{:.0%}")


def help_row() -> Row:
    command = [sys.executable, "-X", "importtime", "-m", "hydrail", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    heavy = _HEAVY & {line.split("|")[-1].strip() for line in log.splitlines()}
    return Row("Solver or plotting libraries that `hydrail --help` imports", len(heavy))


def _metered(*arguments: str) -> Cost:
    command = [sys.executable, "-m", meter.__name__, *arguments]
    return Cost(**json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))


def _pace_rows(through: str, journey_s: float, cost: Cost) -> Iterator[Row]:
    yield Row(f"Whole journey through {through}", journey_s / cost.wall_s, "{:.0f}× real time")
    yield Row("Its peak memory", cost.peak_mb, "{:.0f} MB")
