"""A real-time iteration on PIQP, which has no warm start."""

import casadi
import numpy as np
import piqp
from scipy import sparse

from ....common.units import Floats
from ....controller.planner.problem.sparse_program import Program
from ....controller.planner.solvers.osqp_sqp import TOLERANCE
from .buffered import evaluation
from .layouts import arrow, flat
from .smooth_form import SmoothForm

# PIQP's start is far from the optimum if a price is high. This scaling halves its iterations.
_SCALING = {"dearest": 1.0, "weight": 30.0}
_DAMPING = 1e-2
_SETTINGS = {
    "max_iter": 50,
    "eps_abs": TOLERANCE,
    "eps_rel": 0.0,
    "eps_duality_gap_abs": 1.0,  # of the weighted objective
    "eps_duality_gap_rel": 0.0,
    "preconditioner_iter": 0,  # the program is scaled already
    "rho_init": 30.0,
}


class Piqp:
    """With the multistage back end, or with the general sparse one."""

    def __init__(self, program: Program, multistage: bool = True) -> None:
        layout = arrow(program) if multistage else flat(program)
        self.form = form = SmoothForm(program, layout, **_SCALING)
        symbols, qp = form.quadratic_model(_DAMPING)
        self._equal, self._unequal = np.flatnonzero(form.equations), np.flatnonzero(~form.equations)
        equal, unequal = self._equal.tolist(), self._unequal.tolist()
        matrices = {"P": casadi.triu(qp["h"]), "A": qp["a"][equal, :], "G": qp["a"][unequal, :]}
        vectors = {"c": qp["g"], "x_l": qp["lbx"], "x_u": qp["ubx"], "b": qp["uba"][equal]}
        vectors |= {"h_l": qp["lba"][unequal], "h_u": qp["uba"][unequal]}
        self._model = evaluation(symbols, matrices | vectors, form.given)
        # The model writes straight into the arrays that PIQP is given.
        found = self._model.found
        self._data = found | {name: _matrix(found[name], m) for name, m in matrices.items()}

        self._solver = piqp.SparseSolver()
        for name, value in _SETTINGS.items():
            setattr(self._solver.settings, name, value)
        if multistage:
            self._solver.settings.kkt_solver = piqp.KKTSolver.sparse_multistage
        self._hand_over = self._solver.setup

    def run(self) -> int | None:
        self._model.run()
        self._hand_over(**self._data)
        self._hand_over = self._solver.update
        if self._solver.solve() != piqp.PIQP_SOLVED:
            return None
        result, found = self._solver.result, self.form.found
        found["x"][:] = self.form.given["x0"] + result.x
        found["lam_x"][:] = result.z_bu - result.z_bl
        found["lam_g"][self._equal] = result.y
        found["lam_g"][self._unequal] = result.z_u - result.z_l
        return int(result.info.iter)


def _matrix(stored: Floats, like: casadi.SX) -> sparse.csc_matrix:
    return sparse.csc_matrix((stored, like.row(), like.colind()), like.shape, copy=False)
