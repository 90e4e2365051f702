"""The QP model against finite differences of the program that it models."""

import numpy as np
import pytest
from controller_rig import Rig, line, quadratic_model, scenario


@pytest.fixture(scope="module", params=["throughput", "circuit"])
def point(request):
    """A program, a point near its optimum, positive multipliers and some directions."""
    train = {"battery": {"heat": request.param}}
    rig = Rig(scenario(line(1500, 0.004, stations=[600]), 260, train=train))
    plan = rig.by_clarabel(rig.start())
    rng = np.random.default_rng(1)
    x = plan.solution.primal * rng.uniform(0.9, 1.1, len(plan.solution.primal))
    dual = rng.uniform(0.1, 2, len(plan.solution.dual))
    return plan.program, x, dual, rng.normal(size=(5, len(x)))


def test_gradient_and_jacobian_match_central_differences(point):
    program, x, dual, directions = point
    gradient, jacobian, _ = quadratic_model(program, x, dual)
    step = 1e-6
    for direction in directions:
        cost_up, rows_up = program.evaluate(x + step * direction)
        cost_down, rows_down = program.evaluate(x - step * direction)
        assert gradient @ direction == pytest.approx((cost_up - cost_down) / (2 * step), rel=1e-6)
        assert jacobian @ direction == pytest.approx((rows_up - rows_down) / (2 * step), abs=1e-5)


def test_hessian_matches_central_differences_of_the_lagrangians_gradient(point):
    program, x, dual, directions = point
    hessian = quadratic_model(program, x, dual)[2]

    def slope(at):
        gradient, jacobian, _ = quadratic_model(program, at, dual)
        return gradient + dual @ jacobian

    step = 1e-6
    for direction in directions:
        change = (slope(x + step * direction) - slope(x - step * direction)) / (2 * step)
        assert hessian @ direction == pytest.approx(change, rel=1e-5, abs=1e-4)


def test_hessian_is_positive_semidefinite_whatever_the_signs_of_the_multipliers(point):
    program, x, dual, _ = point
    signs = np.random.default_rng(2).choice([-1, 1], len(dual))
    eigenvalues = np.linalg.eigvalsh(quadratic_model(program, x, signs * dual)[2])
    assert eigenvalues[0] > -1e-10 * eigenvalues[-1]
