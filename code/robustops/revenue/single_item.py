"""Newsvendors whose only uncertainty is demand, solved by sorting (section 6.2.1)."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from robustops import _inputs, _labels
from robustops._inputs import Floats
from robustops._results import Result
from robustops._solve import cleaned
from robustops.revenue._margins import Margins, checked_margins
from robustops.trimmed.mean import _kept, trimmed_mean


@dataclass(frozen=True, repr=False, eq=False)
class Order(Result):
    """The best order for one item.

    Attributes
    ----------
    order
        How much to order (Q*).
    value
        The objective at that order.
    """

    order: float
    value: float


@dataclass(frozen=True, repr=False, eq=False)
class ReorderRule(Order):
    """An order, and the (s, S) rule that gives it from any initial stock.

    Attributes
    ----------
    reorder_point
        Order only if the stock is at or below this level (s). Below zero, never order.
    order_up_to
        The stock to have after ordering (S).
    """

    reorder_point: float
    order_up_to: float


def newsvendor_profit(
    order: ArrayLike,
    demand: ArrayLike,
    *,
    price: float,
    cost: float,
    salvage: float = 0,
    holding_cost: float = 0,
    shortage_cost: float = 0,
) -> Any:
    """Return the profit of `order` against each `demand`: (6.1) and (6.11).

    The two broadcast as in numpy, and labels are matched: beside a DataFrame, a Series
    may name its columns or its rows. The prices are those of `newsvendor`.

    Examples
    --------
    >>> newsvendor_profit(20, [10, 20, 30], price=10, cost=6, salvage=2)
    array([ 0., 80., 80.])
    """
    margins = checked_margins(price, cost, salvage, holding_cost, shortage_cost)
    order, demand = _labels.as_series(order), _labels.as_series(demand)
    if isinstance(order, pd.DataFrame) and not isinstance(demand, pd.DataFrame):
        demand = _beside("demand", demand, order)
    else:
        order = _beside("order", order, demand)
    orders = _inputs.array("order", order, low=0)
    demands = _inputs.array("demand", demand, low=0)
    try:
        profit = margins.profit(orders, demands)
    except ValueError:
        raise ValueError(
            f"order has shape {orders.shape}, "
            f"which does not fit demand of shape {demands.shape}"
        ) from None
    for source in (demand, order):
        if isinstance(source, pd.Series) and source.shape == profit.shape:
            return pd.Series(profit, source.index)
        if isinstance(source, pd.DataFrame) and source.shape == profit.shape:
            return pd.DataFrame(profit, source.index, source.columns)
    return profit if profit.ndim else float(profit)


def newsvendor(
    demand: ArrayLike,
    *,
    price: float,
    cost: float,
    salvage: float = 0,
    holding_cost: float = 0,
    shortage_cost: float = 0,
    trim: float | None = None,
    keep: int | None = None,
) -> Order:
    """Return the order with the best trimmed mean profit: Theorems 6.2.1 and 6.2.3.

    With a shortage cost and trimming, the order can lie between two observed demands.
    Where several orders are optimal, this is the smallest.

    Parameters
    ----------
    demand
        Past demands (d), one per scenario.
    price, cost
        What a unit sells for (p), and what it costs to order (c).
    salvage
        What an unsold unit fetches (s): at most `cost`, and negative for a fee.
    holding_cost, shortage_cost
        Charges per unit left over (h⁺) and per unit of demand turned away (h⁻).
    trim, keep
        The share of best scenarios to drop (α), or the number to keep (N_α).

    Examples
    --------
    >>> sales = [12, 30, 7, 22, 41, 18, 25, 9, 35, 15]
    >>> newsvendor(sales, price=16, cost=10, salvage=7, trim=0.2)
    Order
      order  22
      value  76.875
    """
    margins = checked_margins(price, cost, salvage, holding_cost, shortage_cost)
    return _best_order(*_ranked(demand, trim, keep), margins)


def newsvendor_with_recourse(
    demand: ArrayLike,
    *,
    price: float,
    cost: float,
    reorder_cost: float,
    salvage: float = 0,
    trim: float | None = None,
    keep: int | None = None,
) -> Order:
    """Return the best first order when a second one covers any shortfall: (6.18).

    All demand is served, even where that loses money. Other arguments are those of
    `newsvendor`.

    Parameters
    ----------
    reorder_cost
        Unit cost of the second order (c′), placed once demand is known.

    Examples
    --------
    >>> newsvendor_with_recourse([0, 1, 2], price=6, cost=1, reorder_cost=3, keep=2)
    Order
      order  1
      value  2
    """
    margins = checked_margins(price, cost, salvage)
    second = _inputs.exact("reorder_cost", reorder_cost, 0)
    margins = replace(margins, underage=second - _inputs.exact("cost", cost))
    return _best_order(*_ranked(demand, trim, keep), margins)


def newsvendor_with_fixed_cost(
    demand: ArrayLike,
    *,
    price: float,
    cost: float,
    fixed_cost: float,
    initial_stock: float = 0,
    salvage: float = 0,
    trim: float | None = None,
    keep: int | None = None,
) -> ReorderRule:
    """Return the best order when placing one carries a fee: Theorem 6.2.5.

    The value is the trimmed mean of (6.21), in which the initial stock is already paid
    for. Other arguments are those of `newsvendor`.

    Parameters
    ----------
    fixed_cost
        The fee for ordering any amount (A).
    initial_stock
        Stock on hand before ordering (I).

    Examples
    --------
    >>> newsvendor_with_fixed_cost([2], price=2, cost=1, fixed_cost=1)
    ReorderRule
      order          2
      value          1
      reorder_point  1
      order_up_to    2
    """
    margins = checked_margins(price, cost, salvage)
    fee = _inputs.number("fixed_cost", fixed_cost, 0)
    stock = _inputs.number("initial_stock", initial_stock, 0)
    ranked, kept = _ranked(demand, trim, keep)
    target = _best_order(ranked, kept, margins)

    # Below the target, trimmed profit is the least of one rising line per k, the number
    # of demands under the stock. It reaches a level where the last of them does.
    k = np.arange(math.ceil(margins.critical_ratio * kept))
    heights = margins.rise * np.r_[0, ranked.cumsum(dtype=float)][k] / kept
    slopes = float(margins.margin) - margins.rise * k / kept
    crossings = (target.value - fee - heights) / slopes
    point = min(float(crossings.max(initial=-np.inf)), target.order)

    order = target.order - stock if stock <= point else 0.0
    value = trimmed_mean(margins.profit(stock + order, ranked), keep=kept)
    value += float(cost) * stock - fee * (order > 0)
    return ReorderRule(order, value, point, target.order)


def _beside(name: str, value: Any, other: Any) -> Any:
    """Return `value` so that numpy's broadcasting pairs its labels with `other`'s."""
    if not isinstance(other, pd.DataFrame):
        return _labels.aligned(name, value, _labels.rows(other))
    if isinstance(value, pd.DataFrame):
        for axis, labels in enumerate(other.axes):
            if min(len(labels), value.shape[axis]) > 1:
                value = _labels.aligned(name, value, labels, axis)
        return value
    own, (rows, columns) = _labels.rows(value), other.axes
    by_row, by_column = _labels.same(own, rows), _labels.same(own, columns)
    if by_row and by_column and len(rows) > 1 and not _labels.is_default(rows):
        raise ValueError(
            f"{name} has labels that could name the rows or the columns. Pass "
            f"{name}.to_frame() for the rows, or {name}.to_frame().T for the columns"
        )
    if len(columns) == 1 and _labels.is_time(rows):  # one item's history
        by_row = _labels.is_time(own) or np.shape(value) == rows.shape
    elif own is not None and _labels.is_default(own) and len(own) == len(columns):
        by_row = False
    if by_row and not by_column:
        return _inputs.array(name, _labels.aligned(name, value, rows), 1, 0)[:, None]
    if own is None or min(len(own), len(columns)) == 1:
        return value
    return _labels.aligned(name, value, columns)


def _ranked(demand: Any, trim: float | None, keep: int | None) -> tuple[Floats, int]:
    # Whole numbers stay whole: with many ties, converting costs more than sorting.
    given = demand.to_numpy() if isinstance(demand, pd.Series) else demand
    whole = type(given) is np.ndarray and given.dtype.kind in "iu" and given.ndim == 1
    ranked = np.sort(given) if whole else np.zeros(0)
    if not len(ranked) or ranked[0] < 0:
        ranked = np.sort(_inputs.array("demand", demand, 1, low=0))
    return ranked, _kept(len(ranked), trim, keep)


def _best_order(ranked: Floats, kept: int, margins: Margins) -> Order:
    # Of the kept days, `covered` end with enough stock. Each group comes from the low
    # or the high end of the sample, whichever hurts more.
    covered = math.ceil(margins.critical_ratio * kept)
    dropped = len(ranked) - kept
    rise, fall = margins.rise, margins.fall
    left_over = ranked[0 if rise > 0 else dropped :][:covered]
    sold_out = ranked[dropped if fall > 0 else 0 :][covered:kept]

    order = float(left_over[-1]) if covered else 0.0
    if covered and rise > 0 and fall > 0:
        # Move up to where a slow day and a busy day swap places among the worst.
        order += fall * (float(ranked[dropped + covered - 1]) - order) / (rise + fall)
    sold, wanted = left_over.sum(dtype=float), sold_out.sum(dtype=float)
    unsold, unmet = cleaned(
        np.array([covered * order - sold, wanted - len(sold_out) * order]),
        np.array([sold, wanted]),
    )
    total = float(margins.margin) * (sold + len(sold_out) * order)
    total -= float(margins.overage) * unsold + fall * unmet
    return Order(order, float(total) / kept + 0.0)
