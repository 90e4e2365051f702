"""Carries a solution over to the next horizon, whose nodes are mostly the same."""

from collections.abc import Collection, Iterable

import numpy as np
from numpy.typing import NDArray

from ....common.units import Floats
from ...envelope.flat_out_profile import running_times_s
from ..plan import SolvedPlan
from ..problem.affine import Ints
from ..problem.coefficients import Problem
from ..problem.own_terms import family_of
from ..problem.sparse_program import Program
from ..problem.variables import KINDS, Per, Variables, places, split

_WORK = ("traction", "regeneration", "friction")
_ENERGY = ("fuel_cell", "discharge", "recharge", "cooling")


def can_start(previous: SolvedPlan, problem: Problem, program: Program) -> bool:
    """Whether the plan has every kind of row that the program has, and no other."""
    plans = [previous, previous.beyond] if _runs_past(previous, problem) else [previous]
    return all(plan and plan.program.families.keys() == program.families.keys() for plan in plans)


def shifted(previous: SolvedPlan, problem: Problem) -> tuple[Floats, Floats]:
    """The primal and dual start. A stage keeps the forces, powers and prices of its place."""
    primal, dual = _carried_over(previous, problem)
    if not (previous.beyond and _runs_past(previous, problem)):
        return primal, dual
    covered = problem.horizon.progress_m <= previous.problem.horizon.progress_m[-1]
    timed = covered[problem.timetable.nodes]
    masks = {Per.NODE: covered, Per.TIMED_NODE: timed, Per.PACED_NODE: timed}

    def is_near(kinds: Collection[Per]) -> NDArray[np.bool_]:
        """What the journey has one of comes from its whole plan."""
        parts = (masks.get(per, covered[1:]) & (per is not Per.JOURNEY) for per in kinds)
        sizes = map(problem.counts.of, kinds)
        return np.concatenate([part[:size] for part, size in zip(parts, sizes, strict=True)])

    far_primal, far_dual = _carried_over(previous.beyond, problem)
    return (
        np.where(is_near(KINDS.values()), primal, far_primal),
        np.where(is_near([per for _, per in previous.program.families.values()]), dual, far_dual),
    )


def _runs_past(previous: SolvedPlan, problem: Problem) -> bool:
    ends_m = previous.problem.horizon.progress_m[-1]
    return previous.beyond is not None and bool(problem.horizon.progress_m[-1] > ends_m)


def _carried_over(previous: SolvedPlan, problem: Problem) -> tuple[Floats, Floats]:
    was, now = previous.problem.horizon.progress_m, problem.horizon.progress_m
    stages = np.searchsorted(was[1:-1], (now[:-1] + now[1:]) / 2)
    timed_was, timed_now = previous.problem.timetable.nodes, problem.timetable.nodes
    timed = np.searchsorted(was[timed_was[:-1]], now[timed_now])
    source = {
        Per.STAGE: stages,
        Per.NODE: np.concatenate([[0], stages + 1]),
        Per.TIMED_NODE: timed,
        Per.PACED_NODE: timed[: problem.counts.of(Per.PACED_NODE)],
        Per.JOURNEY: np.zeros(1, np.intp),
        Per.STACK_STAGE: stages[: problem.counts.of(Per.STACK_STAGE)],
        Per.OWN: stages[:0],
    }
    kinds = zip(places(previous.problem.counts), KINDS.values(), strict=True)
    primal = _gathered(previous.solution.primal, kinds, source)
    assert previous.solution.dual is not None
    dual = _gathered(previous.solution.dual, previous.program.families.values(), source)
    if problem.own.hinges:
        primal = np.concatenate([primal, np.zeros(problem.own.variables)])
        dual = np.concatenate([dual, *_own_duals(previous, problem)])

    x, old, motion = split(primal, problem.counts), previous.x, problem.motion
    old_motion = previous.problem.motion
    x.charge[:] = np.interp(now, was, old.charge)
    x.temperature[:] = np.interp(now, was, old.temperature)
    x.charge[0], x.temperature[0] = problem.battery.initial, problem.heat.initial
    if previous.problem.stack:
        x.stack[:] = np.interp(now[1:], was, np.append(previous.problem.stack.initial, old.stack))
    x.speed_squared[:] = np.interp(now, was, old.speed_squared)
    x.speed_squared[0] = motion.ceiling[0] ** 2
    moved = now != was[source[Per.NODE]]
    x.speed[moved] = np.sqrt(np.maximum(x.speed_squared[moved], 0))

    old_least = running_times_s(old_motion.length, old.speed) + old_motion.dwell
    spare = np.maximum(old.duration - old_least, 0)[stages]
    shortened = np.diff(now) / np.diff(was)[stages]
    x.duration[:] = running_times_s(motion.length, x.speed) + motion.dwell + spare * shortened
    quickened = x.duration / old.duration[stages]
    for name in _WORK:
        getattr(x, name)[:] *= shortened
    for name in _ENERGY:
        getattr(x, name)[:] *= quickened
    x.clock[:] = x.duration.cumsum()[timed_now - 1]
    if problem.terminal and not previous.problem.terminal:
        _free_the_end(x, dual, previous, problem)
    for hinge in problem.own.hinges:
        x.own[hinge.own] = hinge.least(primal)
    return primal, dual


def _free_the_end(x: Variables[Floats], dual: Floats, whole: SolvedPlan, problem: Problem) -> None:
    """The last node of a near horizon has a terminal cost in place of the journey's targets."""
    kinds = {name: per for name, (_, per) in whole.program.families.items()}
    ends = np.cumsum([problem.counts.of(per) for per in kinds.values()])
    last, prices = dict(zip(kinds, ends - 1, strict=True)), problem.prices
    x.shortfall[0], dual[last["final_charge"]], dual[last["shortfall"]] = 0, 0, -prices.shortfall
    if problem.timetable.earliest[-1] == -np.inf and problem.timetable.latest[-1] == np.inf:
        x.early[-1] = x.grace[-1] = x.late[-1] = dual[last["timetable"]] = 0
        for name in "early", "grace", "late":
            dual[last[name]] = -getattr(prices, name)


def _own_duals(previous: SolvedPlan, problem: Problem) -> list[Floats]:
    """A row of a user's term takes the multipliers of the one that was nearest to its place."""
    dual, families = previous.solution.dual, previous.program.families
    assert dual is not None
    floors, rows = [], []
    for index, pair in enumerate(zip(previous.problem.own.hinges, problem.own.hinges, strict=True)):
        was, now = (hinge.value.places_m for hinge in pair)
        if len(was):
            nearest = np.interp(now, was, np.arange(len(was))).round().astype(np.intp)
            floors.append(dual[families["own"].rows][pair[0].own][nearest])
            rows.append(dual[families[family_of(index)].rows][nearest])
        else:
            floors.append(np.zeros(len(now)))
            rows.append(np.zeros(len(now)))
    return [*floors, *rows]


def _gathered(old: Floats, parts: Iterable[tuple[slice, Per]], source: dict[Per, Ints]) -> Floats:
    return np.concatenate([old[at][source[per]] for at, per in parts])
