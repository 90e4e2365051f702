"""OSQP, called through its extension module: on a near horizon its wrapper takes as long as it."""

import ctypes
import signal
from typing import NamedTuple

import numpy as np
from osqp import ext_builtin

from ....common.units import Floats
from .qp_model import Pattern, Quadratic

_INFINITY = ext_builtin.OSQP_INFTY
_STATUS = ext_builtin.osqp_status_type
_INDEX = np.int64 if ext_builtin.OSQP_USE_LONG else np.int32
# OSQP takes Ctrl-C for itself while it solves, but looks for one only between iterations.
_was_interrupted = getattr(ctypes.CDLL(ext_builtin.__file__), "osqp_is_interrupted", None)


class _Matrix(NamedTuple):
    """All that the extension reads of a compressed-column matrix."""

    data: Floats
    indices: np.ndarray
    indptr: np.ndarray
    shape: tuple[int, int]
    nnz: int


class Osqp:
    """One workspace, for QPs with the same sparsity."""

    def __init__(self, hessian: Pattern, jacobian: Pattern, qp: Quadratic, **settings: object):
        chosen = ext_builtin.OSQPSettings()
        ext_builtin.osqp_set_default_settings(chosen)
        for name, value in settings.items():
            setattr(chosen, name, value)
        p, a = _matrix(hessian, qp.hessian), _matrix(jacobian, qp.jacobian)
        self._solver = ext_builtin.OSQPSolver(
            p, qp.gradient, a, *_bounds(qp), *jacobian.shape, chosen
        )
        self.warm_start = self._solver.warm_start

    def update(self, qp: Quadratic) -> None:
        self._solver.update_data_vec(qp.gradient, *_bounds(qp))
        self._solver.update_data_mat(qp.hessian, None, qp.jacobian, None)

    def solve(self) -> tuple[Floats, Floats, int, bool]:
        """The primal and dual values, the iterations, and whether they converged."""
        solver = self._solver
        solver.solve()
        info, solution = solver.info, solver.solution
        status = info.status_val
        if status == _STATUS.OSQP_SIGINT.value or (_was_interrupted and _was_interrupted()):
            signal.raise_signal(signal.SIGINT)
        return solution.x, solution.y, info.iter, status == _STATUS.OSQP_SOLVED.value


def _matrix(pattern: Pattern, stored: Floats) -> object:
    rows, starts = pattern.rows.astype(_INDEX), pattern.starts.astype(_INDEX)
    return ext_builtin.CSC(_Matrix(stored, rows, starts, pattern.shape, len(stored)))


def _bounds(qp: Quadratic) -> tuple[Floats, Floats]:
    return np.maximum(qp.lower, -_INFINITY), np.minimum(qp.upper, _INFINITY)
