"""The figures of a replay."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..table import Row, markdown
from .iterations import Count
from .methods import Attempt
from .replay import CLARABEL, CVXPY, IPOPT, TUNED_IPOPT, WARM, Replay

_SOLVERS = {
    WARM: "osqp",
    CLARABEL: "clarabel",
    CVXPY: "cvxpy",
    IPOPT: "ipopt",
    TUNED_IPOPT: "ipopt",
}


def time_rows(replay: Replay) -> Iterator[Row]:
    warm_ms = _percentile_ms(replay.sample[WARM], 50)
    yield Row("Median re-plan", warm_ms, "{:.1f} ms")
    for name in TUNED_IPOPT, IPOPT, CLARABEL, CVXPY:
        ratio = _percentile_ms(replay.sample[name], 50) / warm_ms
        yield Row(f"{name}: its median over ours", ratio, "{:.1f}×")
    for name in WARM, CLARABEL:
        yield Row(f"{name}: 99th percentile", _percentile_ms(replay.every[name], 99), "{:.1f} ms")


def iteration_rows(replay: Replay) -> Iterator[Row]:
    starts = "warm", "cold with the same settings", "cold with OSQP's default settings"
    for start, counts in zip(starts, zip(*replay.iterations, strict=True), strict=True):
        unsolved = f"{sum(not count.solved for count in counts)} of {len(counts)} unsolved"
        yield Row(f"OSQP iterations, {start} ({unsolved})", _median_iterations(counts))


def methods_table(replay: Replay) -> str:
    """Each method on the sample, and how far it lies from CVXPY's optimum."""
    optima = replay.sample[CVXPY]

    def cells(name: str, attempts: list[Attempt]) -> tuple[str, ...]:
        failures = sum(attempt.solver == "none" for attempt in attempts)
        fallbacks = sum(attempt.solver not in ("none", _SOLVERS[name]) for attempt in attempts)
        return (
            name,
            f"{_median_iterations(attempts):.0f}",
            _distance([a.hydrogen_kg for a in attempts], [a.hydrogen_kg for a in optima]),
            str(fallbacks),
            str(failures),
        )

    header = (
        f"Method, on {len(optima)} of {len(replay.every[WARM])} states",
        "Median iterations",
        "Hydrogen off, median / worst",
        "Fallbacks",
        "No plan",
    )
    return markdown(header, (cells(*method) for method in replay.sample.items()))


def _percentile_ms(attempts: Sequence[Attempt], percent: float) -> float:
    return float(np.percentile([attempt.wall_ms for attempt in attempts], percent))


def _median_iterations(solves: Sequence[Attempt | Count]) -> float:
    return float(np.median([solve.iterations for solve in solves]))


def _distance(values: Sequence[float], optima: Sequence[float]) -> str:
    shares = np.abs(np.divide(values, optima) - 1)
    return f"{np.nanmedian(shares):.4%} / {np.nanmax(shares):.4%}"
