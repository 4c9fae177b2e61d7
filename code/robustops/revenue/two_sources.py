"""Newsvendors with a second uncertainty: yield or salvage demand (section 6.2.2)."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustops import _inputs, _labels
from robustops._inputs import Labelled
from robustops._results import Result
from robustops.revenue._margins import checked_margins
from robustops.revenue.single_item import Order
from robustops.trimmed._sales import maximize_sales
from robustops.trimmed.mean import _kept, trimmed_mean


@dataclass(frozen=True, repr=False, eq=False)
class YieldOrder(Result):
    """The best order under random yield.

    Attributes
    ----------
    order
        How much to order (Q*), good or not.
    value
        The trimmed mean profit.
    weights
        The worst-case weight of each scenario; None for a whole-number order.
    """

    order: float
    value: float
    weights: Labelled | None


def newsvendor_with_yield(
    demand: ArrayLike,
    yields: ArrayLike,
    *,
    price: float,
    cost: float,
    salvage: float = 0,
    integer: bool = False,
    trim: float | None = None,
    keep: int | None = None,
) -> YieldOrder:
    """Return the best order when only part of a delivery can be sold: Theorem 6.2.6.

    Every unit is paid for, and every unsold unit, good or not, fetches `salvage`.
    Other arguments are those of `newsvendor`.

    Parameters
    ----------
    yields
        The share of the order that is good (r) in each scenario, from 0 to 1.
    integer
        Whether the order must be a whole number.

    Examples
    --------
    >>> newsvendor_with_yield([1, 2], [1, 0.5], price=4, cost=1, keep=1).order
    2.0
    """
    margins = checked_margins(price, cost, salvage)
    demands = _inputs.array("demand", demand, 1, low=0)
    days = _labels.rows(demand)
    good = _inputs.per_item("yields", yields, len(demands), days, 0, 1)
    found = maximize_sales(
        demands[:, None],
        np.array([margins.rise]),
        np.array([float(margins.overage)]),
        _kept(len(demands), trim, keep),
        yields=good[:, None],
        integer=integer,
    )
    weights = None if integer else _inputs.labelled(found.weights, days)
    return YieldOrder(float(found.x[0]), found.value, weights)


def newsvendor_with_salvage_demand(
    demand: ArrayLike,
    salvage_demand: ArrayLike,
    *,
    price: float,
    cost: float,
    salvage: float,
    trim: float | None = None,
    keep: int | None = None,
) -> Order:
    """Return the best order when the clearance market is limited too: Theorem 6.2.8.

    What neither market takes is worth nothing, so `salvage` cannot be negative. Where
    several orders are optimal, this is the smallest. Other arguments are those of
    `newsvendor`.

    Parameters
    ----------
    salvage_demand
        How much can be sold at `salvage` (v) in each scenario.

    Examples
    --------
    >>> newsvendor_with_salvage_demand([0, 2], [1, 0], price=7, cost=4, salvage=2)
    Order
      order  1
      value  0.5
    """
    s = _inputs.exact("salvage", salvage, 0)
    margins = checked_margins(price, cost, salvage)
    first = _inputs.array("demand", demand, 1, low=0)
    days = _labels.rows(demand)
    second = _inputs.per_item("salvage_demand", salvage_demand, len(first), days, 0)
    kept = _kept(len(first), trim, keep)
    if margins.margin <= 0:
        return Order(0.0, 0.0)

    both = first + second

    def past_the_peak(order: float) -> bool:
        lost = (margins.margin + margins.overage) * int(np.sum(first <= order))
        return lost + s * int(np.sum(both <= order)) >= margins.margin * kept

    kinks = np.sort(np.r_[first, both])
    order = float(kinks[bisect_left(kinks, True, key=past_the_peak)])
    unsold = np.maximum(order - both, 0)
    profits = margins.profit(order, first) - float(s) * unsold
    return Order(order, trimmed_mean(profits, keep=kept))
