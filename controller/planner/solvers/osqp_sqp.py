"""Sequential quadratic programming (SQP) with OSQP, warm-started from the previous plan."""

from collections.abc import Hashable

import numpy as np

from ....common.units import Floats
from ..problem.sparse_program import Program, Solution
from .osqp_calls import Osqp
from .qp_model import Modeller, Quadratic

# ADMM converges in a few iterations if its step parameter is large on the rows that are active and
# small on the rest. The previous multipliers tell which those are. OSQP takes one rho, which it
# raises a thousandfold for equations, so each row is scaled to give it the rho that is wanted.
_OSQP_RHO = 0.1
_EQUATION_SCALE = (1.0 / _OSQP_RHO) ** 0.5
_ACTIVE_SCALE = (60.0 / _OSQP_RHO) ** 0.5
_INACTIVE_SCALE = (0.03 / _OSQP_RHO) ** 0.5
_ACTIVE_MULTIPLIER = 1e-2
# Those steps suit multipliers of order one. Where time is dearer than this, the objective is
# scaled down, but only so far that the hydrogen still counts in the test of convergence.

_USUAL_PRICE, _GREATEST_DIVISOR = 1.5, 10.0
# The problem is linear in many directions; this keeps the step out of those that gain nothing.
_DAMPING = 3e-3
_SETTINGS = {
    "verbose": False,
    "scaling": 0,
    "adaptive_rho": False,
    "alpha": 1.4,
    "eps_abs": 3e-3,
    "eps_rel": 0.0,
    "check_dualgap": False,
    "check_termination": 5,
}
_ITERATIONS = 50
_COLD_ITERATIONS = 4000
_ROUNDS = 8
# Over all the workspaces that are kept. Each variable takes about a kilobyte.
_KEPT_VARIABLES = 20_000

TOLERANCE = 5e-3
"""No row of an accepted plan is violated by more: about 5 kJ, 0.05 s or 0.005 K."""
# A start that is further than this from feasible, some 50 s or 5 MJ, is worse than none.
_LARGE_DISTURBANCE = 5.0


class WarmSolver:
    """Keeps OSQP's workspaces for the shapes of program that it has met lately."""

    def __init__(self, warm_start: bool = True) -> None:
        self._warm_start = warm_start
        self._workspaces: dict[Hashable, _Workspace] = {}
        self.iterations = 0
        """Spent by the last call, whether or not it gave a solution."""

    def __getstate__(self) -> dict[str, object]:
        """A workspace cannot be copied, and is set up again when it is needed."""
        return vars(self) | {"_workspaces": {}}

    def solve(self, program: Program, x: Floats, dual: Floats) -> Solution | None:
        """A solution that holds against the nonlinear rows, or None.

        If a step does not, the model is taken again where that step ended.
        """
        self.iterations = 0
        workspace = self._workspace_for(program)
        if not program.violation(x) < _LARGE_DISTURBANCE:
            return None
        is_equation = program.lower == program.upper
        for attempt in range(_ROUNDS):
            price = float(dual[program.families["time"].rows].max())
            divisor = min(max(price / _USUAL_PRICE, 1.0), _GREATEST_DIVISOR)
            model = workspace.modeller.model(program, x, dual, divisor * workspace.damping)
            active = np.abs(dual) > divisor * _ACTIVE_MULTIPLIER
            active |= (model.lower > 0) | (model.upper < 0)
            scale = np.where(active, _ACTIVE_SCALE, _INACTIVE_SCALE)
            scale[is_equation] = _EQUATION_SCALE
            solver = workspace.loaded(model, scale, divisor)
            scale *= divisor
            if self._warm_start or attempt:
                solver.warm_start(np.zeros(len(x)), dual / scale)
            else:
                solver.warm_start(-x, np.zeros(len(dual)))
            step, scaled_dual, iterations, is_solved = solver.solve()
            self.iterations += iterations
            x, dual = x + step, scaled_dual * scale
            violation = program.violation(x)
            if is_solved and violation < TOLERANCE:
                return Solution("osqp", x, dual, self.iterations)
            if not violation < 10 * _LARGE_DISTURBANCE:
                break
        workspace.osqp = None  # a failed solve can spoil the next
        return None

    def _workspace_for(self, program: Program) -> "_Workspace":
        workspaces = self._workspaces
        if workspace := workspaces.pop(program.shape, None):
            program.reuse_pattern(workspace.modeller.template)
        else:
            workspace = _Workspace(program, _ITERATIONS if self._warm_start else _COLD_ITERATIONS)
            while sum(len(each.damping) for each in workspaces.values()) > _KEPT_VARIABLES:
                del workspaces[next(iter(workspaces))]
        workspaces[program.shape] = workspace
        return workspace


class _Workspace:
    """What all programs of one shape share."""

    def __init__(self, program: Program, most_iterations: int) -> None:
        self.modeller = Modeller(program)
        self.damping = np.full(len(program.cost), _DAMPING)
        self.osqp: Osqp | None = None
        self._most_iterations = most_iterations

    def loaded(self, model: Quadratic, scale: Floats, divisor: float) -> Osqp:
        hessian, jacobian = self.modeller.hessian, self.modeller.jacobian
        scaled = Quadratic(
            model.hessian / divisor,
            model.gradient / divisor,
            model.jacobian * scale[jacobian.rows],
            model.lower * scale,
            model.upper * scale,
        )
        if self.osqp:
            self.osqp.update(scaled)
        else:
            self.osqp = Osqp(hessian, jacobian, scaled, max_iter=self._most_iterations, **_SETTINGS)
        return self.osqp
