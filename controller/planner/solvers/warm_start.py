"""Carries a solution over to the next horizon, whose nodes are mostly the same."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from ....common.units import Floats
from ...envelope.flat_out_profile import running_times_s
from ..plan import SolvedPlan
from ..problem.affine import Ints
from ..problem.coefficients import Problem
from ..problem.own_terms import family_of
from ..problem.sparse_program import Program
from ..problem.variables import KINDS, Counts, Per, Variables, places, split

_WORK = ("traction", "regeneration", "friction")
_FIRST = np.zeros(1, np.intp)
_ENERGY = ("fuel_cell", "discharge", "recharge", "cooling")


def can_start(previous: SolvedPlan, problem: Problem, program: Program) -> bool:
    """Whether the plan has every kind of row that the program has, and no other."""
    if previous.program.families.keys() != program.families.keys():
        return False
    beyond = _needed_beyond(previous, problem)
    return beyond is None or can_start(beyond, problem, program)


def shifted(previous: SolvedPlan, problem: Problem) -> tuple[Floats, Floats]:
    """The primal and dual start. A stage keeps the forces, powers and prices of its place."""
    primal, dual = _carried_over(previous, problem)
    if (beyond := _needed_beyond(previous, problem)) is None:
        return primal, dual
    covered = problem.horizon.progress_m <= previous.problem.horizon.progress_m[-1]
    timed = covered[problem.timetable.nodes]
    masks = {Per.NODE: covered, Per.TIMED_NODE: timed, Per.PACED_NODE: timed}

    def is_near(kinds: Collection[Per]) -> NDArray[np.bool_]:
        """What the journey has one of comes from its whole plan."""
        parts = (masks.get(per, covered[1:]) & (per is not Per.JOURNEY) for per in kinds)
        sizes = map(problem.counts.of, kinds)
        return np.concatenate([part[:size] for part, size in zip(parts, sizes, strict=True)])

    far_primal, far_dual = shifted(beyond, problem)
    return (
        np.where(is_near(KINDS.values()), primal, far_primal),
        np.where(is_near([per for _, per in previous.program.families.values()]), dual, far_dual),
    )


def _needed_beyond(previous: SolvedPlan, problem: Problem) -> SolvedPlan | None:
    runs_past = problem.horizon.progress_m[-1] > previous.problem.horizon.progress_m[-1]
    return previous.beyond if runs_past else None


def _carried_over(previous: SolvedPlan, problem: Problem) -> tuple[Floats, Floats]:
    was, now = previous.problem.horizon.progress_m, problem.horizon.progress_m
    stages = was[1:-1].searchsorted((now[:-1] + now[1:]) / 2)
    timed_was, timed_now = previous.problem.timetable.nodes, problem.timetable.nodes
    timed = was[timed_was[:-1]].searchsorted(now[timed_now])
    of_primal, of_dual = _sources(previous, problem.counts, stages, timed)
    assert previous.solution.dual is not None
    primal, dual = previous.solution.primal[of_primal], previous.solution.dual[of_dual]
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
    moved = np.append(True, now[1:] != was[stages + 1])
    x.speed[moved] = np.sqrt(np.maximum(x.speed_squared[moved], 0))

    old_least = running_times_s(old_motion.length, old.speed) + old_motion.dwell
    spare = np.maximum(old.duration - old_least, 0)[stages]
    shortened = (now[1:] - now[:-1]) / (was[1:] - was[:-1])[stages]
    x.duration[:] = running_times_s(motion.length, x.speed) + motion.dwell + spare * shortened
    quickened = x.duration / old.duration[stages]
    for name in _WORK:
        getattr(x, name)[:] *= shortened
    for name in _ENERGY:
        getattr(x, name)[:] *= quickened
    x.clock[:] = x.duration.cumsum()[timed_now - 1]
    if problem.terminal and now[-1] != was[-1]:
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


def _sources(previous: SolvedPlan, counts: Counts, stages: Ints, timed: Ints) -> tuple[Ints, Ints]:
    """Where each variable and each row was. `stages` and `timed` say that of these two kinds."""
    local = {
        Per.STAGE: stages,
        Per.NODE: np.append(0, stages + 1),
        Per.TIMED_NODE: timed,
        Per.PACED_NODE: timed[: counts.of(Per.PACED_NODE)],
        Per.JOURNEY: _FIRST,
        Per.STACK_STAGE: stages[: counts.of(Per.STACK_STAGE)],
        Per.OWN: stages[:0],
    }

    def gathered(parts: Collection[tuple[slice, Per]]) -> Ints:
        pieces = [local[per] for _, per in parts]
        starts = np.array([at.start for at, _ in parts]).repeat(list(map(len, pieces)))
        indices: Ints = starts + np.concatenate(pieces)
        return indices

    variables = list(zip(places(previous.problem.counts), KINDS.values(), strict=True))
    return gathered(variables), gathered(previous.program.families.values())
