"""Sharing out capacity among products before their demand is known (section 3.3.2)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustops import _inputs
from robustops._inputs import Labelled, PerItem
from robustops._results import Result
from robustops.trimmed._resources import checked_market
from robustops.trimmed._sales import maximize_sales
from robustops.trimmed.mean import _kept


@dataclass(frozen=True, repr=False, eq=False)
class Allocation(Result):
    """The best split of capacity.

    Attributes
    ----------
    allocation
        The most of each product that may be sold (x).
    value
        The trimmed mean revenue.
    shadow_prices
        What one more unit of each resource adds to the value (π). Where the value has
        a kink, it lies between that and what one unit less would lose.
    weights
        The worst-case weight of each scenario (w).
    bound
        The certificate: by the dual (3.26), these weights and shadow prices prove that
        no allocation earns more than this. It equals `value`, up to rounding.
    """

    allocation: Labelled
    value: float
    shadow_prices: Labelled
    weights: Labelled
    bound: float


def allocate(
    demand: ArrayLike,
    *,
    prices: PerItem,
    usage: Any,
    capacity: PerItem,
    trim: float | None = None,
    keep: int | None = None,
) -> Allocation:
    """Return the allocation with the best trimmed mean revenue: (3.25) and (6.46).

    The optimum is exact, though only a small part of the linear program is ever built.
    No product gets more than its largest demand, so capacity may be left over.

    Parameters
    ----------
    demand
        Past demands: a row per scenario, a column per product.
    prices
        Revenue per unit sold of each product.
    usage
        How much of each resource (row) a unit of each product (column) takes. It
        may be sparse.
    capacity
        How much there is of each resource, with inf for no limit.
    trim, keep
        The share of best scenarios to drop (α), or the number to keep (N_α).

    Examples
    --------
    >>> allocate([[2, 0], [0, 2]], prices=1, usage=[[1, 1]], capacity=2, keep=1)
    Allocation
      allocation     [1, 1]
      value          1
      shadow_prices  [0.5]
      weights        [0.5, 0.5]
      bound          1
    """
    market = checked_market(demand, prices, usage, capacity)
    found = maximize_sales(
        market.demand,
        market.prices,
        np.zeros_like(market.prices),
        _kept(len(market.demand), trim, keep),
        usage=market.usage,
        capacity=market.capacity,
    )
    return Allocation(
        _inputs.labelled(found.x, market.products),
        found.value,
        _inputs.labelled(found.shadow_prices, market.resources),
        _inputs.labelled(found.weights, market.scenarios),
        found.bound,
    )
