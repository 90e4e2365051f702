"""The figures of a replay."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np

from ...common.units import Floats
from ..table import Row, markdown
from .accuracy import Accuracy
from .replay import CLARABEL, OURS, Replay


def times_table(replay: Replay) -> str:
    """Our times, and each other method's over ours in the same repeat."""
    ours, rows = _percentiles_ms(replay, OURS), []
    for name in replay.attempts:
        figures, form = _percentiles_ms(replay, name) / ours, "{:.2f}× ({:.2f} to {:.2f})"
        if name == OURS:
            figures, form = ours, "{:.2f} ms ({:.2f} to {:.2f})"
        rows.append([name, *(form.format(median(x), min(x), max(x)) for x in figures)])
    header = (
        f"Method, on {len(replay.attempts[OURS][0])} states",
        "Re-plan, median",
        "Re-plan, 99th percentile",
        "Solve, median",
        "Solve, 99th percentile",
    )
    return markdown(header, rows)


def accuracy_table(replay: Replay) -> str:
    def cells(name: str, solves: Sequence[Accuracy | None]) -> tuple[str, ...]:
        plans = [solve for solve in solves if solve]
        fallbacks = 0 if name == CLARABEL else sum(plan.solver == "clarabel" for plan in plans)
        return (
            name,
            str(len(solves)),
            f"{median(plan.iterations for plan in plans):.0f}",
            _median_and_worst([plan.gap for plan in plans]),
            _median_and_worst([plan.raw_gap for plan in plans]),
            str(fallbacks),
            str(len(solves) - len(plans)),
        )

    header = (
        "Method",
        "Solves",
        "Median iterations",
        "Objective off, median / worst",
        "With the slacks' noise",
        "Fallbacks",
        "No plan",
    )
    return markdown(header, (cells(*method) for method in replay.accuracies.items()))


def iteration_rows(replay: Replay) -> Iterator[Row]:
    starts = "warm", "cold with the same settings", "cold with OSQP's default settings"
    for start, counts in zip(starts, zip(*replay.iterations, strict=True), strict=True):
        unsolved = f"{sum(not count.solved for count in counts)} of {len(counts)} unsolved"
        yield Row(f"OSQP iterations, {start} ({unsolved})", median(c.iterations for c in counts))


def _percentiles_ms(replay: Replay, name: str) -> Floats:
    """A row for each column of the table, with an entry for each repeat."""
    percentiles = np.percentile(replay.attempts[name], [50, 99], axis=1)
    return np.asarray(percentiles.transpose(2, 0, 1).reshape(4, -1), np.float64)


def _median_and_worst(gaps: Sequence[float]) -> str:
    return f"{median(gaps):.4%} / {max(gaps):.3%}"
