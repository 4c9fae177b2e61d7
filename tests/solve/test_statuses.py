import cvxpy as cp
import numpy as np
import pytest

import robustops as ro
from robustops._solve import solve_convex, solve_linear


def test_prices_are_what_one_more_unit_saves():
    found = solve_linear(np.array([-3.0, 1.0]), [[1, 0]], [2], [[0, 1]], [5])
    assert (found.value, found.ub_prices[0], found.eq_prices[0]) == (-1, 3, -1)


@pytest.mark.parametrize("integer", [False, True])
def test_no_optimum_is_a_named_error(integer):
    with pytest.raises(ro.InfeasibleError, match="the plan is infeasible"):
        solve_linear(np.ones(1), [[1]], [-1], integrality=[integer], model="the plan")
    with pytest.raises(ro.UnboundedError, match="unbounded"):
        solve_linear(-np.ones(2), [[1, -1]], [1], integrality=[integer] * 2)


def test_a_convex_problem_with_no_optimum_is_a_named_error():
    x = cp.Variable()
    with pytest.raises(ro.InfeasibleError):
        solve_convex(cp.Problem(cp.Minimize(x), [x**2 <= 1, x >= 2]))
    with pytest.raises(ro.UnboundedError):
        solve_convex(cp.Problem(cp.Minimize(x), [x <= 2]))
