"""Fatrop, on the program as an optimal control problem. It takes a primal start only."""

from ....controller.planner.problem.sparse_program import Program
from ....controller.planner.solvers.osqp_sqp import TOLERANCE
from .buffered import NlpSolver
from .layouts import optimal_control
from .smooth_form import SmoothForm

_SETTINGS = {
    "print_level": 0,
    "max_iter": 50,
    "tolerance": TOLERANCE,
    "constr_viol_tol": TOLERANCE,
    "compl_inf_tol": TOLERANCE,
    # The defaults would push a good start far back into the interior.
    "mu_init": 1e-5,
    "bound_push": 1e-4,
    "bound_frac": 1e-4,
    "linsol_it_ref": False,
}


class Fatrop(NlpSolver):
    def __init__(self, program: Program) -> None:
        form = SmoothForm(program, optimal_control(program), dearest=1.0)
        options = {
            "structure_detection": "manual",
            "N": form.stages - 1,
            **form.dimensions(),
            "equality": form.equations.tolist(),
            "fatrop": _SETTINGS,
        }
        super().__init__("fatrop", form, options)
