"""Sequential quadratic programming (SQP) with OSQP, warm-started from the previous plan."""

import signal

import numpy as np
import osqp

from ....common.units import Floats
from ..problem.sparse_program import Program, Solution
from .qp_model import Modeller, Quadratic

# ADMM converges in a few iterations if its step parameter is large on the rows that are active and
# small on the rest. The previous multipliers tell which those are. OSQP takes one rho, which it
# raises a thousandfold for equations, so each row is scaled to give it the rho that is wanted.
_OSQP_RHO = 0.1
_EQUATION_SCALE = (1.0 / _OSQP_RHO) ** 0.5
_ACTIVE_SCALE = (30.0 / _OSQP_RHO) ** 0.5
_INACTIVE_SCALE = (0.1 / _OSQP_RHO) ** 0.5
_ACTIVE_MULTIPLIER = 1e-2
# The problem is linear in many directions; this keeps the step out of those that gain nothing.
_DAMPING = 3e-3
_SETTINGS = {
    "verbose": False,
    "scaling": 0,
    "adaptive_rho": False,
    "alpha": 1.2,
    "eps_abs": 3e-3,
    "eps_rel": 0.0,
    "check_dualgap": False,
    "check_termination": 5,
}
_ITERATIONS = 50
_COLD_ITERATIONS = 4000
_ROUNDS = 4

TOLERANCE = 5e-3
"""No row of an accepted plan is violated by more: about 5 kJ, 0.05 s or 0.005 K."""
# A start that is further than this from feasible, some 50 s or 5 MJ, is worse than none.
_LARGE_DISTURBANCE = 5.0


class WarmSolver:
    """Keeps OSQP's workspace for as long as the shape of the program stays the same."""

    def __init__(self, warm_start: bool = True) -> None:
        self._warm_start = warm_start
        self._modeller: Modeller | None = None
        self._osqp: osqp.OSQP | None = None
        self.iterations = 0
        """Spent by the last call, whether or not it gave a solution."""

    def __getstate__(self) -> dict[str, object]:
        """OSQP's workspace cannot be copied, and is set up again when it is needed."""
        return vars(self) | {"_osqp": None}

    def solve(self, program: Program, x: Floats, dual: Floats) -> Solution | None:
        """A solution that holds against the nonlinear rows, or None.

        If a step does not, the model is taken again where that step ended.
        """
        self.iterations = 0
        modeller = self._modeller_for(program)
        if not program.violation(x) < _LARGE_DISTURBANCE:
            return None
        damping = np.full(len(x), _DAMPING)
        for attempt in range(_ROUNDS):
            model = modeller.model(program, x, dual, damping)
            active = (np.abs(dual) > _ACTIVE_MULTIPLIER) | (model.lower > 0) | (model.upper < 0)
            scale = np.where(active, _ACTIVE_SCALE, _INACTIVE_SCALE)
            scale[program.lower == program.upper] = _EQUATION_SCALE
            solver = self._load(modeller, model, scale)
            if self._warm_start or attempt:
                solver.warm_start(np.zeros(len(x)), dual / scale)
            else:
                solver.warm_start(-x, np.zeros(len(dual)))
            result = solver.solve(raise_error=False)
            self.iterations += result.info.iter
            status = result.info.status_val
            if status == osqp.SolverStatus.OSQP_SIGINT:
                signal.raise_signal(signal.SIGINT)  # OSQP took the Ctrl-C for itself
            x, dual = x + result.x, result.y * scale
            violation = program.violation(x)
            if status == osqp.SolverStatus.OSQP_SOLVED and violation < TOLERANCE:
                return Solution("osqp", x, dual, self.iterations)
            if not violation < 10 * _LARGE_DISTURBANCE:
                break
        self._osqp = None  # a failed solve can spoil the next
        return None

    def _modeller_for(self, program: Program) -> Modeller:
        if self._modeller and self._modeller.template.shape == program.shape:
            program.reuse_pattern(self._modeller.template)
        else:
            self._modeller, self._osqp = Modeller(program), None
        return self._modeller

    def _load(self, modeller: Modeller, model: Quadratic, scale: Floats) -> osqp.OSQP:
        jacobian = model.jacobian * scale[modeller.jacobian.rows]
        lower, upper = model.lower * scale, model.upper * scale
        if self._osqp:
            self._osqp.update(Px=model.hessian, Ax=jacobian, q=model.gradient, l=lower, u=upper)
        else:
            self._osqp = osqp.OSQP(algebra="builtin")
            self._osqp.setup(
                modeller.hessian.matrix(model.hessian),
                model.gradient,
                modeller.jacobian.matrix(jacobian),
                lower,
                upper,
                max_iter=_ITERATIONS if self._warm_start else _COLD_ITERATIONS,
                **_SETTINGS,
            )
        return self._osqp
