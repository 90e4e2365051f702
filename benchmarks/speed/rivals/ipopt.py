"""IPOPT, set up for warm starts."""

from ....controller.planner.problem.sparse_program import Program
from ....controller.planner.solvers.osqp_sqp import TOLERANCE
from .buffered import NlpSolver
from .layouts import flat
from .smooth_form import SmoothForm

_PUSH = 1e-6
_SETTINGS = {
    "print_level": 0,
    "sb": "yes",
    "max_iter": 100,
    "tol": TOLERANCE,
    "constr_viol_tol": TOLERANCE,
    "compl_inf_tol": TOLERANCE,
    # The defaults would push a good start far back into the interior.
    "warm_start_init_point": "yes",
    "mu_init": 1e-6,
    "warm_start_bound_push": _PUSH,
    "warm_start_bound_frac": _PUSH,
    "warm_start_slack_bound_push": _PUSH,
    "warm_start_slack_bound_frac": _PUSH,
    "warm_start_mult_bound_push": _PUSH,
    # The default divides the objective by the dearest slack's price, and so stops far too soon.
    "nlp_scaling_method": "none",
    # The linear systems need no scaling and no refinement.
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 6,  # QAMD
    "mumps_mem_percent": 100,
    "fast_step_computation": "yes",
}


class Ipopt(NlpSolver):
    def __init__(self, program: Program) -> None:
        options = {"ipopt": _SETTINGS, "no_nlp_grad": True}
        super().__init__("ipopt", SmoothForm(program, flat(program)), options)
