"""Planning orders over several periods from past demand paths (section 3.4.3)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Labelled
from robustops._results import Result
from robustops._solve import cleaned, solve_linear
from robustops.trimmed.mean import _kept, trimmed_mean


@dataclass(frozen=True, repr=False, eq=False)
class PathPlan(Result):
    """The best orders, all fixed before any demand is seen.

    Attributes
    ----------
    orders
        The order in each period (u).
    value
        The trimmed mean cost.
    costs
        The cost of each path, purchases included.
    weights
        The worst-case weight of each path.
    """

    orders: Labelled
    value: float
    costs: Labelled
    weights: Labelled


def plan_from_paths(
    demand: ArrayLike,
    *,
    unit_cost: float,
    holding_cost: float,
    shortage_cost: float,
    initial_stock: float = 0,
    trim: float | None = None,
    keep: int | None = None,
) -> PathPlan:
    """Return the orders with the least trimmed mean cost: (3.49).

    Parameters
    ----------
    demand
        A row per past path, a column per period. Unmet demand waits, and a negative
        entry is a return. One column with dates down its rows is one path.
    unit_cost, holding_cost, shortage_cost
        The cost of a unit bought (c), held for a period (h) and owed for a period (p).
    initial_stock
        The stock before the first order (x₀); negative for a backlog.
    trim, keep
        The share of best paths to drop (α), or the number to keep (N_α).

    Examples
    --------
    >>> plan_from_paths([[0, 0], [1, 0]], unit_cost=2, holding_cost=1, shortage_cost=4)
    PathPlan
      orders   [1, 0]
      value    3
      costs    [4, 2]
      weights  [0.5, 0.5]
    """
    table = _labels.paths("demand", demand)
    table = table.to_frame().T if isinstance(table, pd.Series) else table
    paths = _inputs.array("demand", table, 2)
    c = _inputs.number("unit_cost", unit_cost, 0)
    h = _inputs.number("holding_cost", holding_cost, 0)
    p = _inputs.number("shortage_cost", shortage_cost, 0)
    start = _inputs.number("initial_stock", initial_stock)
    size = np.abs(paths).cumsum(axis=1) + abs(start)
    needed = cleaned(paths.cumsum(axis=1) - start, size)
    n, periods = paths.shape
    kept = _kept(n, trim, keep)

    # Variables: the total ordered by each period, each path's misses, phi and psi. A
    # period costs `slope` per unit of stock, and h + p per unit by which the stock is
    # on the dearer side of zero. So a huge h or p cancels against nothing.
    slope, side = (h, -1) if h <= p else (-p, 1)
    each, now = sparse.eye_array(n), sparse.eye_array(periods)
    rows = sparse.block_array(
        [
            [
                np.full((n, periods), slope),
                sparse.kron(each, np.full((1, periods), h + p)),
                -np.ones((n, 1)),
                -each,
            ],
            [
                side * sparse.vstack([now] * n),
                -sparse.eye_array(paths.size),
                None,
                None,
            ],
            [sparse.eye_array(periods, k=-1) - now, None, None, None],
        ]
    )
    limits = np.r_[slope * needed.sum(axis=1), side * needed.ravel(), np.zeros(periods)]
    objective = np.r_[np.zeros(periods + paths.size), 1, np.full(n, 1 / kept)]
    objective[periods - 1] = c
    found = solve_linear(
        objective,
        rows,
        limits,
        bounds=[(0, None)] * (periods + paths.size) + [(None, None)] + [(0, None)] * n,
    )

    ordered = found.x[:periods]
    orders = np.maximum(cleaned(np.diff(ordered, prepend=0), ordered), 0)
    stock = cleaned(ordered - needed, size + ordered, 1e-12)
    costs = c * orders.sum() + np.maximum(h * stock, -p * stock).sum(axis=1)
    names = _labels.rows(table)
    return PathPlan(
        _inputs.labelled(orders, _labels.columns(table)),
        trimmed_mean(costs, keep=kept, worst="high"),
        _inputs.labelled(costs, names),
        _inputs.labelled(found.ub_prices[:n], names),
    )
