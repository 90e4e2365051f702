"""The figures that need a process of their own: whole journeys, memory and imports."""

import json
import subprocess
import sys
from collections.abc import Iterator
from statistics import mean, median
from tempfile import TemporaryDirectory
from typing import NamedTuple

from ...controller.log import Replan
from ...scenarios.loading import load
from ..table import Row
from . import laps, meter

_REAL_TIME_FACTOR = 400
_PEAK_MB = 400
_LAPS = 10
_GROWTH = 12
_HEAVY = {"casadi", "clarabel", "cvxpy", "highspy", "matplotlib", "osqp", "scipy", "scs"}
_SIMULATE = "import hydrail, sys; print(hydrail.simulate(sys.argv[1]).summary.journey_time_s)"


class Cost(NamedTuple):
    wall_s: float
    peak_mb: float
    output: str


def journey_rows(name: str) -> Iterator[Row]:
    """From the start of the interpreter to its exit."""
    cost = _metered("-c", _SIMULATE, name)
    yield _journey_row("`hydrail.simulate`", float(cost.output), cost)
    with TemporaryDirectory() as folder:
        cost = _metered("-m", "hydrail", "run", name, "--quiet", "--json", "--out", folder)
    journey_s = json.loads(cost.output)["journey_time_s"]
    yield _journey_row("`hydrail run`, report included", journey_s, cost)


def long_route_rows(name: str, until_s: float) -> Iterator[Row]:
    imports_mb = _metered("-c", f"import {laps.__name__}").peak_mb
    long, normal = (_metered("-m", laps.__name__, name, str(n), str(until_s)) for n in (_LAPS, 1))
    ours, theirs = ([Replan(**each) for each in json.loads(c.output)] for c in (long, normal))
    route, target = laps.repeated(load(name), _LAPS).route, f"at most {_GROWTH}×"

    def growth(measure: str, of_long: float, of_normal: float, unit: str) -> Row:
        measured = f"{of_long / of_normal:.1f}× ({of_long:.1f} against {of_normal:.1f} {unit})"
        return Row(f"Long route: {measure}", target, measured, of_long <= _GROWTH * of_normal)

    yield Row(
        f"Long route: {route.length_m / 1e3:.0f} km, {len(route.stations) - 1} stops, "
        f"the first {until_s:.0f} s",
        "",
        f"{ours[0].stages} against {theirs[0].stages} stages; "
        f"{_warm_share(ours):.0%} against {_warm_share(theirs):.0%} served warm",
    )
    long_ms, normal_ms = ([replan.wall_ms for replan in replans] for replans in (ours, theirs))
    yield growth("median re-plan", median(long_ms), median(normal_ms), "ms")
    yield growth("mean re-plan", mean(long_ms), mean(normal_ms), "ms")
    yield growth("peak memory", long.peak_mb, normal.peak_mb, "MB")
    yield growth(
        "peak memory above the imports",
        long.peak_mb - imports_mb,
        normal.peak_mb - imports_mb,
        "MB",
    )


def help_row() -> Row:
    command = [sys.executable, "-X", "importtime", "-m", "hydrail", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    heavy = _HEAVY & {line.split("|")[-1].strip() for line in log.splitlines()}
    measured = f"imports {', '.join(sorted(heavy)) or 'none'}"
    return Row("`hydrail --help`", "imports no solver or plotting library", measured, not heavy)


def _metered(*arguments: str) -> Cost:
    command = [sys.executable, "-m", meter.__name__, *arguments]
    return Cost(**json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout))


def _journey_row(through: str, journey_s: float, cost: Cost) -> Row:
    factor = journey_s / cost.wall_s
    return Row(
        f"The whole journey on one core, through {through}",
        f"{_REAL_TIME_FACTOR}× real time, under {_PEAK_MB} MB",
        f"{factor:.0f}× ({cost.wall_s:.1f} s), {cost.peak_mb:.0f} MB",
        factor >= _REAL_TIME_FACTOR and cost.peak_mb < _PEAK_MB,
    )


def _warm_share(replans: list[Replan]) -> float:
    return mean(replan.solver == "osqp" for replan in replans)
