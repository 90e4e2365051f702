"""Another solver in the place of `WarmSolver`."""

from collections.abc import Callable, Hashable
from time import perf_counter
from typing import Protocol

from ....common.units import Floats
from ....controller.planner.problem.sparse_program import Program, Solution
from ....controller.planner.solvers.osqp_sqp import TOLERANCE
from .bounds import kinds_of_rows
from .smooth_form import SmoothForm

_ROUNDS = 4
# Over all the back ends that a rival keeps.
_KEPT_STAGES = 1000


class Backend(Protocol):
    """Solves all programs of one shape."""

    form: SmoothForm

    def run(self) -> int | None:
        """From `form.given` to `form.found`. Gives the number of iterations, if it succeeds."""


class Rival:
    """Builds a back end for each shape, and keeps those that it used last."""

    def __init__(self, build: Callable[[Program], Backend]) -> None:
        self._build = build
        self._built: dict[Hashable, Backend] = {}
        self.building_s = 0.0
        """The time that all builds took, each with a first run that sets the solver up."""

    def solve(self, program: Program, x: Floats, dual: Floats) -> Solution | None:
        """A solution that passes the same check as `WarmSolver`'s, or None.

        If it does not, the solver runs again from where it ended.
        """
        backend = self._backend_for(program, x, dual)
        form, total = backend.form, 0
        box = form.load(program, x, dual)
        for _ in range(_ROUNDS):
            if (iterations := backend.run()) is None:
                break
            x, total = form.primal(), total + iterations
            if program.violation(x) < TOLERANCE:
                return Solution(type(backend).__name__.lower(), x, form.dual(box), total)
            for name, values in form.found.items():
                form.given[f"{name}0"][:] = values
        return None

    def _backend_for(self, program: Program, x: Floats, dual: Floats) -> Backend:
        key = program.shape, *(kind.tobytes() for kind in kinds_of_rows(program))
        if (backend := self._built.pop(key, None)) is None:
            started = perf_counter()
            while sum(each.form.stages for each in self._built.values()) > _KEPT_STAGES:
                del self._built[next(iter(self._built))]
            backend = self._build(program)
            backend.form.load(program, x, dual)
            backend.run()
            self.building_s += perf_counter() - started
        self._built[key] = backend
        return backend
