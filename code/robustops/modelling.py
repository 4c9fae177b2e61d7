"""Solving a cvxpy model of your own."""

import cvxpy as cp

from robustops._solve import solve_convex


def solve(problem: cp.Problem) -> float:
    """Solve a cvxpy problem, check the answer, and return the optimum.

    Use it in place of `problem.solve()`. It fills in the same values and duals, but is
    safe from cvxpy's wrong bounds for HiGHS, and works in any units. A piecewise linear
    problem, integer or not, gets an exact vertex. Any other convex problem is solved to
    six digits or more.

    Raises
    ------
    InfeasibleError, UnboundedError
        If there is no optimum.
    SolveError
        If no answer passes the check. The message names the cause.

    Examples
    --------
    >>> x = cp.Variable(2, nonneg=True)
    >>> solve(cp.Problem(cp.Maximize(3 * x[0] + x[1]), [cp.sum(x) <= 4, x <= 3]))
    10.0
    >>> x.value
    array([3., 1.])
    """
    if not isinstance(problem, cp.Problem):
        raise ValueError(f"problem must be a cvxpy Problem, not {problem!r:.60}")
    if not problem.is_dcp():
        raise ValueError("problem must be convex by cvxpy's rules (DCP)")
    return solve_convex(problem, "the problem")
