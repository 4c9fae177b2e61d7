"""Several items that share one purse and one measure of risk (section 6.2.2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from robustops import _inputs, _labels
from robustops._inputs import Labelled, PerItem
from robustops._results import Result
from robustops.trimmed._sales import maximize_sales
from robustops.trimmed.mean import _kept


@dataclass(frozen=True, repr=False, eq=False)
class ProductMix(Result):
    """The best orders for several items.

    Attributes
    ----------
    order
        How much to order of each item.
    value
        The trimmed mean of total profit.
    shadow_price
        What one more unit of `spend` adds to the value (λ); None for whole numbers.
    weights
        The worst-case weight of each scenario; None for whole numbers.
    gap
        The optimum is at most `value / (1 - gap)`. None with no `time_limit`.
    """

    order: Labelled
    value: float
    shadow_price: float | None
    weights: Labelled | None
    gap: float | None = None


def product_mix(
    demand: ArrayLike,
    *,
    price: PerItem,
    cost: PerItem,
    salvage: PerItem = 0,
    spend: float | None = None,
    integer: bool = False,
    trim: float | None = None,
    keep: int | None = None,
    time_limit: float | None = None,
) -> ProductMix:
    """Return the orders with the best trimmed mean of total profit: Theorem 6.2.7.

    Parameters
    ----------
    demand
        Past demands: a row per scenario, a column per item.
    price, cost, salvage
        As in `newsvendor`: one number for all items, or one each. A dict or a Series is
        matched to the columns of a DataFrame by name.
    spend
        The most that may be spent on all orders together (B); None or inf for no
        limit.
    integer
        Whether the orders must be whole numbers.
    trim, keep
        The share of best scenarios to drop (α), or the number to keep (N_α).
    time_limit
        Seconds allowed to the search for whole numbers. The best orders found by then
        are returned with their gap.

    Examples
    --------
    >>> days = [[12, 20], [30, 8], [7, 25], [22, 14], [18, 30]]
    >>> prices = {"price": [17, 11.4], "cost": [10, 6], "salvage": [7, 3.6]}
    >>> product_mix(days, **prices, spend=255, integer=True, keep=4)
    ProductMix
      order         [14, 19]
      value         146.9
    """
    shown = _labels.first(
        _labels.columns(demand), *map(_labels.rows, (price, cost, salvage))
    )
    table = _labels.as_table("demand", demand)
    items = _labels.first(shown, _labels.columns(table))
    table = _labels.aligned("demand", table, items, axis=1)
    demands = _inputs.array("demand", table, 2, low=0)
    scenarios, size = demands.shape
    p = _inputs.per_item("price", price, size, items, 0)
    c = _inputs.per_item("cost", cost, size, items, 0)
    s = _inputs.per_item("salvage", salvage, size, items)
    if np.any(s > c):
        i = int(np.argmax(s > c))
        raise ValueError(
            f"salvage ({s[i]:g}) must not exceed cost ({c[i]:g}) for item "
            f"{i if items is None else items[i]}: buying only to salvage would pay"
        )
    spend = _inputs.optional_limit("spend", spend)
    limit = None if spend is None else np.array([spend])
    kept = _kept(scenarios, trim, keep)
    seconds = _inputs.seconds("time_limit", time_limit)
    found = maximize_sales(
        demands,
        p - s,
        c - s,
        kept,
        usage=c[None],
        capacity=limit,
        integer=integer,
        time_limit=seconds,
    )
    order, gap = _inputs.labelled(found.x, shown), None
    if seconds is not None:
        gap = 1 - found.value / found.bound if integer and found.bound > 0 else 0.0
    if integer:
        return ProductMix(order, found.value, None, None, gap)
    weights = _inputs.labelled(found.weights, _labels.rows(demand))
    worth = float(found.shadow_prices.sum())
    return ProductMix(order, found.value, worth, weights, gap)
