"""IPOPT through CasADi on the smooth form of a program, set up for warm starts."""

from collections.abc import Mapping

import casadi
import numpy as np

from ...common.units import Floats
from ...controller.planner.problem.sparse_program import Program, Rows, Solution
from ...controller.planner.solvers.osqp_sqp import TOLERANCE
from .bounds import Bounds

_PUSH = 1e-5
USUAL: Mapping[str, object] = {
    "print_level": 0,
    "sb": "yes",
    "max_iter": 100,
    # As loose as the warm path's test.
    "tol": TOLERANCE,
    "constr_viol_tol": TOLERANCE,
    "compl_inf_tol": TOLERANCE,
    # The defaults would push a good start far back into the interior.
    "warm_start_init_point": "yes",
    "mu_init": 1e-5,
    "warm_start_bound_push": _PUSH,
    "warm_start_bound_frac": _PUSH,
    "warm_start_slack_bound_push": _PUSH,
    "warm_start_slack_bound_frac": _PUSH,
    "warm_start_mult_bound_push": _PUSH,
}
TUNED: Mapping[str, object] = {
    **USUAL,
    # The program is scaled already, and its linear systems need no refinement.
    "nlp_scaling_method": "none",
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 6,  # QAMD
    "mumps_mem_percent": 100,
    "fast_step_computation": "yes",
}


class Ipopt:
    """Solves all programs of one shape. Their coefficients are parameters; the Hessian is exact."""

    def __init__(self, program: Program, settings: Mapping[str, object]) -> None:
        self.template = program
        self._bounds = Bounds(program)
        options = {"ipopt": dict(settings), "print_time": False, "calc_lam_p": False}
        nlp = _smooth_form(program, self._bounds.general.tolist())
        self._solver = casadi.nlpsol("replan", "ipopt", nlp, options)
        # A buffer spares each call the conversion of its arrays to CasADi's matrices.
        self._buffer, self._run = self._solver.buffer()

    def solve(self, program: Program, x: Floats, dual: Floats) -> Solution | None:
        """A solution that passes the same check as the warm path's, or None."""
        program.reuse_pattern(self.template)
        general, box = self._bounds.general, self._bounds.box(program)
        given = {
            "x0": x,
            "p": _coefficients(program),
            "lbx": box.lower,
            "ubx": box.upper,
            "lbg": program.lower[general],
            "ubg": program.upper[general],
            "lam_x0": box.multipliers(dual),
            "lam_g0": dual[general],
        }
        found = {name: np.zeros(self._solver.nnz_out(name)) for name in self._solver.name_out()}
        for name, values in given.items():
            self._buffer.set_arg(self._solver.index_in(name), values.data)
        for name, values in found.items():
            self._buffer.set_res(self._solver.index_out(name), values.data)
        self._run()
        stats = self._buffer.stats()
        if not (stats["success"] and program.violation(found["x"]) < TOLERANCE):
            return None
        dual = np.zeros(len(dual))
        dual[general] = found["lam_g"]
        dual[box.rows] = box.row_multipliers(found["lam_x"])
        return Solution("ipopt", found["x"], dual, stats["iter_count"])


def _stacks(program: Program) -> tuple[Rows, ...]:
    return program.linear, program.numerators, program.denominators


def _coefficients(program: Program) -> Floats:
    parts = [part for stack in _stacks(program) for part in (stack.values, stack.constants)]
    return np.concatenate([program.cost, *parts])


def _smooth_form(program: Program, rows: list[int]) -> dict[str, casadi.SX]:
    """`Program.evaluate` in symbols, with parameters in the order of `_coefficients`."""
    x, cost = casadi.SX.sym("x", len(program.cost)), casadi.SX.sym("cost", len(program.cost))
    parameters, affine = [cost], []
    for stack in _stacks(program):
        values = casadi.SX.sym("values", len(stack.values))
        constants = casadi.SX.sym("constants", stack.size)
        parameters += [values, constants]
        terms = values * x[stack.columns.tolist()]
        affine.append(constants + _summed_into(stack.rows.tolist(), stack.size, terms))
    linear, a, b = affine
    ratios = _summed_into(program.owners.tolist(), program.linear.size + 1, a**2 / b)
    return {
        "x": x,
        "p": casadi.vertcat(*parameters),
        "f": casadi.dot(cost, x) + ratios[-1],
        "g": (linear + ratios[:-1])[rows],
    }


def _summed_into(rows: list[int], size: int, terms: casadi.SX) -> casadi.SX:
    pattern = casadi.Sparsity.triplet(size, len(rows), rows, list(range(len(rows))))
    return casadi.mtimes(casadi.SX.ones(pattern), terms)
