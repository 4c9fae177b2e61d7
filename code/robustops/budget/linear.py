"""Linear programs whose inequalities hold across a budget set (section 2.1)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Floats, Labelled, PerItem
from robustops._results import Result
from robustops._solve import solve_linear
from robustops.budget._lp_inputs import (
    by_variable,
    integer_flags,
    matrix,
    variable_bounds,
)


@dataclass(frozen=True, repr=False, eq=False)
class RobustSolution(Result):
    """The cheapest decision that is feasible for all coefficients in the sets.

    Attributes
    ----------
    x
        The decision.
    value
        Its cost, c'x.
    shadow_prices
        How far the cost falls per unit added to each entry of `b_ub`. It is None when
        some variable is integer.
    """

    x: Labelled
    value: float
    shadow_prices: Labelled | None


def robust_lp(
    c: PerItem,
    A_ub: Any,
    b_ub: PerItem,
    *,
    deviation: Any,
    budget: PerItem,
    A_eq: Any = None,
    b_eq: PerItem | None = None,
    bounds: Any = (0, None),
    integrality: Any = None,
) -> RobustSolution:
    """Minimize c'x while each row of `A_ub` ranges over its own budget set: (2.8).

    The conventions are those of `scipy.optimize.linprog`, so variables are not negative
    unless `bounds` says so. Matrices may be sparse, and the program that is solved
    grows with the number of nonzero deviations.

    Parameters
    ----------
    c
        The cost of each variable. To make it uncertain, move it into a row.
    A_ub, b_ub
        The nominal coefficients (ā) and right-hand sides of `A_ub @ x <= b_ub`. A
        right-hand side of inf is no limit.
    deviation
        How far each coefficient may stray either way (â), in the shape of `A_ub`.
    budget
        The budget of uncertainty (Γ): one for all rows, or one per row. It may be
        fractional. At or above a row's number of uncertain coefficients, all may stray.
    A_eq, b_eq
        Equality constraints, which are certain.
    bounds
        One (low, high) pair for all variables or one for each, with None for no bound.
    integrality
        1 for an integer variable and 0 for a continuous one: one for all, or one each.

    Raises
    ------
    InfeasibleError, UnboundedError
        If there is no optimum. Protection can make a feasible program infeasible.

    Examples
    --------
    >>> robust_lp([-1, -1], [[2, 2]], [10], deviation=[[1, 1]], budget=1)
    RobustSolution
      x              [2, 2]
      value          -4
      shadow_prices  [0.4]
    """
    size = len(_inputs.array("c", c, 1))
    x_labels = _labels.first(_labels.rows(c), _labels.columns(A_ub))
    row_labels = _labels.first(_labels.rows(A_ub), _labels.rows(b_ub))
    A_ub, A_eq = _labels.as_table("A_ub", A_ub), _labels.as_table("A_eq", A_eq)
    deviation = _labels.as_table("deviation", deviation)
    columns = _labels.first(
        x_labels,
        *map(_labels.columns, (A_ub, deviation, A_eq)),
        *map(_labels.rows, (integrality, by_variable(bounds, size))),
    )
    rows = _labels.first(row_labels, *map(_labels.rows, (deviation, budget)))
    cost = _inputs.per_item("c", c, size, columns)
    nominal = matrix("A_ub", A_ub, size, columns)
    spread = matrix("deviation", deviation, size, columns, rows, low=0)
    if spread.shape != nominal.shape:
        raise ValueError(
            f"deviation has shape {spread.shape}, but A_ub has {nominal.shape}"
        )
    m = nominal.shape[0]
    limits = _inputs.per_item("b_ub", b_ub, m, rows, limit=True)
    budgets = _inputs.per_item("budget", budget, m, rows, 0, limit=True)
    pairs = variable_bounds(bounds, size, columns)
    integer = integer_flags(integrality, size, columns)
    if (A_eq is None) != (b_eq is None):
        raise ValueError("give both A_eq and b_eq, or neither")

    counterpart = _counterpart(nominal, spread, budgets, pairs)
    height, width = counterpart.shape
    extra = width - size
    equalities = targets = None
    if b_eq is not None:
        equalities = matrix("A_eq", A_eq, size, columns)
        count = equalities.shape[0]
        if count or np.asarray(b_eq).size:  # as in linprog, both may be empty
            targets = _inputs.per_item("b_eq", b_eq, count, _labels.rows(A_eq))
        equalities.resize(count, width)
    found = solve_linear(
        np.pad(cost, (0, extra)),
        counterpart,
        np.pad(limits, (0, height - m)),
        equalities,
        targets,
        bounds=np.vstack([pairs, np.tile([0, np.inf], (extra, 1))]),
        integrality=np.pad(integer, (0, extra)),
        model="the robust program",
    )
    prices = (
        None if integer.any() else _inputs.labelled(found.ub_prices[:m], row_labels)
    )
    return RobustSolution(
        _inputs.labelled(found.x[:size], x_labels), found.value + 0.0, prices
    )


def _counterpart(
    nominal: sparse.csr_array, spread: sparse.csr_array, budgets: Floats, pairs: Floats
) -> sparse.coo_array:
    """Return the inequalities of (2.8) in (x, y, p, q), with the original rows first.

    Only what is needed is built: y for a variable that can take both signs, and p and q
    for a row whose budget is above 0 and below its number of uncertain coefficients.
    """
    m, n = nominal.shape
    entries = spread.tocoo()
    live = budgets[entries.row] > 0
    i, j, hat = entries.row[live], entries.col[live], entries.data[live]
    partial = (budgets > 0) & (budgets < np.bincount(i, minlength=m))

    # |x_j| is sign[j] times the variable in column absolute[j]: x_j itself, or y_j.
    low, high = pairs.T
    free = np.flatnonzero((low < 0) & (high > 0) & (np.bincount(j, minlength=n) > 0))
    y = n + np.arange(len(free))
    absolute, sign = np.arange(n), np.where(high <= 0, -1.0, 1.0)
    absolute[free] = y

    dual = partial[i]  # the entries that get a q, and a row of their own
    count = int(dual.sum())
    p = n + len(y) + np.cumsum(partial) - 1  # by row; meaningless where not partial
    first_q = n + len(y) + int(partial.sum())
    q, own = first_q + np.arange(count), m + np.arange(count)
    home = i.astype(int)  # the row in which each â|x| appears
    home[dual] = own
    above = m + count + np.arange(len(y))
    below = above + len(y)

    base = nominal.tocoo()
    blocks = [  # (rows, columns, coefficients)
        (base.row, base.col, base.data),  # ā'x + Γp + Σq ≤ b
        (np.flatnonzero(partial), p[partial], budgets[partial]),
        (i[dual], q, 1.0),
        (home, absolute[j], sign[j] * hat),  # â|x| - p - q ≤ 0
        (own, p[i[dual]], -1.0),
        (own, q, -1.0),
        (above, free, 1.0),  # x - y ≤ 0
        (above, y, -1.0),
        (below, free, -1.0),  # -x - y ≤ 0
        (below, y, -1.0),
    ]
    row, column, data = (
        np.concatenate(part)
        for part in zip(*(np.broadcast_arrays(*b) for b in blocks), strict=True)
    )
    shape = (m + count + 2 * len(y), first_q + count)
    result = sparse.coo_array((data, (row, column)), shape=shape)
    result.sum_duplicates()
    return result
