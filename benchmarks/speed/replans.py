"""The figures of a replay."""

from collections.abc import Iterator, Sequence

import numpy as np

from ..table import Row, markdown
from .iterations import Count
from .methods import Attempt
from .replay import CLARABEL, CVXPY, IPOPT, TUNED_IPOPT, WARM, Replay

_SPEED_UPS = {CVXPY: 10, CLARABEL: 5, IPOPT: 5, TUNED_IPOPT: 5}
_SOLVERS = {
    WARM: "osqp",
    CLARABEL: "clarabel",
    CVXPY: "cvxpy",
    IPOPT: "ipopt",
    TUNED_IPOPT: "ipopt",
}


def time_rows(replay: Replay) -> Iterator[Row]:
    warm_ms = _percentile_ms(replay.sample[WARM], 50)
    for name, target in _SPEED_UPS.items():
        other_ms = _percentile_ms(replay.sample[name], 50)
        yield Row(
            f"Median re-plan against {name}",
            f"{target}× faster",
            f"{other_ms / warm_ms:.1f}× ({warm_ms:.1f} against {other_ms:.1f} ms)",
            other_ms >= target * warm_ms,
        )
    warm_ms, other_ms = (_percentile_ms(replay.every[name], 99) for name in (WARM, CLARABEL))
    yield Row(
        "99th percentile, fallbacks included",
        "no slower than direct Clarabel's",
        f"{warm_ms:.1f} against {other_ms:.1f} ms",
        warm_ms <= other_ms,
    )


def iteration_rows(replay: Replay) -> Iterator[Row]:
    warm, cold, stock = zip(*replay.iterations, strict=True)
    for settings, counts in ("the same settings", cold), ("OSQP's default settings", stock):
        ours, theirs = _median_iterations(warm), _median_iterations(counts)
        unsolved = sum(not count.solved for count in counts)
        yield Row(
            f"OSQP iterations, warm against cold with {settings}",
            "a third or fewer",
            f"{ours:.0f} against {theirs:.0f}; {unsolved} of {len(counts)} unsolved from cold",
            3 * ours <= theirs,
        )


def methods_table(replay: Replay) -> str:
    """Each method on the sample, and how far it lies from CVXPY's optimum."""
    optima = replay.sample[CVXPY]

    def cells(name: str, attempts: list[Attempt]) -> tuple[str, ...]:
        failures = sum(attempt.solver == "none" for attempt in attempts)
        fallbacks = sum(attempt.solver not in ("none", _SOLVERS[name]) for attempt in attempts)
        return (
            name,
            f"{_percentile_ms(attempts, 50):.1f}",
            f"{np.mean([attempt.wall_ms for attempt in attempts]):.1f}",
            f"{_median_iterations(attempts):.0f}",
            _distance([a.hydrogen_kg for a in attempts], [a.hydrogen_kg for a in optima]),
            str(fallbacks),
            str(failures),
        )

    header = (
        f"Method, on {len(optima)} of {len(replay.every[WARM])} states",
        "Median ms",
        "Mean ms",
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
