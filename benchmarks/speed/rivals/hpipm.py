"""A real-time iteration on HPIPM, with the program as an optimal control problem."""

import casadi

from ....controller.planner.problem.sparse_program import Program
from ....controller.planner.solvers.osqp_sqp import TOLERANCE
from .buffered import Buffered, evaluation
from .layouts import optimal_control
from .smooth_form import SmoothForm

_DAMPING = 3e-3
# In place of an infinite bound on a step.
_INF = 1e5
_SETTINGS = {
    "mode": "speed",
    "iter_max": 50,
    "res_g_max": TOLERANCE,
    "res_b_max": TOLERANCE,
    "res_d_max": TOLERANCE,
    "res_m_max": 1e-4,
    "warm_start": 1,  # primal only, from the step of zero
    "mu0": 0.1,
}


class Hpipm:
    def __init__(self, program: Program) -> None:
        self.form = form = SmoothForm(program, optimal_control(program), dearest=1.0)
        symbols, qp = form.quadratic_model(_DAMPING)
        # HPIPM's links have the other sign, and it needs a last stage without controls.
        qp |= {"a": -qp["a"], "lba": -qp["uba"], "uba": -qp["lba"]}
        dimensions = {name: [*sizes, 0] for name, sizes in form.dimensions().items()}
        options = {"N": form.stages, **dimensions, "inf": _INF, "error_on_fail": False}
        patterns = {name: qp[name].sparsity() for name in ("h", "a")}
        solver = casadi.conic("qp", "hpipm", patterns, options | {"hpipm": _SETTINGS})
        self._model = evaluation(symbols, qp, form.given)
        self._solver = Buffered(solver, self._model.found)

    def run(self) -> int | None:
        step, found = self._solver.found, self.form.found
        self._model.run()
        self._solver.run()
        found["x"][:] = self.form.given["x0"] + step["x"]
        found["lam_x"][:], found["lam_g"][:] = step["lam_x"], -step["lam_a"]
        return self._solver.iterations()
