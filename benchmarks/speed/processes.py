"""The figures that need a process of their own: whole journeys, memory and imports."""

import json
import subprocess
import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ..table import Row
from . import meter

_HEAVY = {"casadi", "clarabel", "cvxpy", "highspy", "matplotlib", "osqp", "piqp", "scipy", "scs"}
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
