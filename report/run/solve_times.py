"""How long the controller took to re-plan, solver by solver."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from ...controller.log import Replan
from ...simulation.records.run import RunRecord
from ..parts.axis import MINUTE_S, by_time
from ..parts.html import PageRow, PageSection, PageTable
from ..parts.style import BLUE, GREEN, ORANGE, PURPLE, RED, legend, stack
from ..parts.wording import number, printable

_NO_SOLVER = "none"
_MOST_VECTOR_MARKS = 2000


def solves_section(run: RunRecord) -> PageSection:
    if not run.replans:
        return PageSection("Solve times", "The controller made no plans.")
    by_solver: dict[str, list[Replan]] = {}
    for replan in run.replans:
        by_solver.setdefault(replan.solver, []).append(replan)
    headings = (
        "Solver",
        "Re-plans",
        "Median (ms)",
        "99th percentile (ms)",
        "Longest (ms)",
        "Median iterations",
        "Median gap",
    )
    return PageSection(
        "Solve times",
        "Wall time from measurement in to plan out. A plan’s gap is the widest of its relaxations’ "
        "gaps; 0 is tight.",
        _scatter(run, by_solver),
        PageTable(headings, [_row(solver, replans) for solver, replans in by_solver.items()]),
    )


def _name(solver: str) -> str:
    return "no new plan" if solver == _NO_SOLVER else printable(solver)


def _row(solver: str, replans: Sequence[Replan]) -> PageRow:
    times_ms = np.percentile([replan.wall_ms for replan in replans], [50, 99, 100])
    gap = np.median([max(r.speed_gap, r.time_gap, r.link_gap, r.charge_gap) for r in replans])
    cells = (
        _name(solver),
        number(len(replans)),
        *(number(time_ms, 1) for time_ms in times_ms),
        number(float(np.median([replan.iterations for replan in replans]))),
        number(None) if solver == _NO_SOLVER else f"{gap:.1e}",
    )
    return PageRow(cells, alert=solver == _NO_SOLVER)


def _scatter(run: RunRecord, by_solver: dict[str, list[Replan]]) -> Figure:
    figure = Figure()
    (frame,) = stack(figure, [1.8])
    colours = cycle((BLUE, ORANGE, GREEN, PURPLE))
    for solver, replans in by_solver.items():
        failed = solver == _NO_SOLVER
        frame.plot(
            [replan.time_s / MINUTE_S for replan in replans],
            [replan.wall_ms for replan in replans],
            "x" if failed else ".",
            color=RED if failed else next(colours),
            markersize=4.5,
            zorder=3 if failed else 2,
            label=_name(solver),
            rasterized=len(replans) > _MOST_VECTOR_MARKS,
        )
    frame.set_ylim(bottom=0)
    frame.set_ylabel("Re-plan (ms)")
    legend(frame)
    by_time(run).finish([frame])
    return figure
