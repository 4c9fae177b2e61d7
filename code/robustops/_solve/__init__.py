"""The one place where a solver is called, and the one place where it is doubted.

A model states its program in the caller's units. This layer scales it, solves it, and
checks each constraint against its own size and the objective against a bound. An answer
that fails is repaired, and only one that cannot be repaired becomes an error.

    program    a linear program, and the check of an answer to it
    scaling    the units in which a solver sees a program
    highs      one call to HiGHS
    linear     linear programs: refining, rescaling, and proving there is no optimum
    integer    integer programs: big Ms, rounding and branching
    search     an integer program as HiGHS should see it
    conic      curved programs, by Clarabel, with `cones` for their scaling
    arrays     the way in for a model written as arrays
    convex     the way in for a model written in cvxpy
"""

from robustops._solve.arrays import LinearSolution, solve_for_each, solve_linear
from robustops._solve.convex import safe_for_highs, solve_convex
from robustops._solve.linear import OutOfTime
from robustops._solve.program import cleaned

__all__ = [
    "LinearSolution",
    "OutOfTime",
    "cleaned",
    "safe_for_highs",
    "solve_convex",
    "solve_for_each",
    "solve_linear",
]
