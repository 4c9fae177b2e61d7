"""Replaying the trimmed newsvendor on the past demand of many items."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from scipy.ndimage import rank_filter

from robustops import _inputs, _labels
from robustops._inputs import Floats, PerItem
from robustops._results import Result
from robustops.revenue.single_item import newsvendor, newsvendor_profit
from robustops.trimmed.mean import _kept

_ITEMS_PER_TASK = 50  # enough work to be worth sending to another machine


@dataclass(frozen=True, repr=False, eq=False)
class Backtest(Result):
    """What an ordering rule would have done, and what it does next.

    Attributes
    ----------
    order
        Each item's order for the period after the last.
    value
        The mean, over the tested periods, of the profit from all items.
    orders, profits
        A row per tested period, a column per item.
    """

    order: pd.Series
    value: float
    orders: pd.DataFrame
    profits: pd.DataFrame


def backtest_newsvendor(
    demand: ArrayLike,
    *,
    price: PerItem,
    cost: PerItem,
    window: int,
    salvage: PerItem = 0,
    trim: float | None = None,
    keep: int | None = None,
    workers: int | None = None,
) -> Backtest:
    """Order each item by Theorem 6.2.1 in every period, from the `window` before it.

    Items are independent, and nothing carries over between periods. They are shared
    out through joblib, and the numbers are the same on any backend.

    Parameters
    ----------
    demand
        Past demands (d): a row per period and a column per item. Dated rows are put in
        order, and others are taken as oldest first.
    price, cost, salvage
        As in `newsvendor`: one number for all items, or one each. A dict or a Series is
        matched to the columns of a DataFrame by name.
    window
        How many periods each order sees (N). The first `window` are not tested.
    trim, keep
        The share of a window's best periods to drop (α), or the number to keep (N_α).
    workers
        Number of processes, or -1 for every core. The default follows
        `joblib.parallel_config`, and is otherwise one.

    Examples
    --------
    >>> sales = pd.DataFrame({"rye": [10, 30, 20, 15, 40], "buns": [8, 6, 7, 9, 5]})
    >>> backtest_newsvendor(sales, price=10, cost=6, window=3)
    Backtest
      order    [rye: 20, buns: 7]
      value    73
      orders   table of shape (2, 2)
      profits  table of shape (2, 2)
    """
    demand = _labels.dates_down(_labels.as_table("demand", demand))
    demand = _labels.in_time_order("demand", demand)
    values = _inputs.array("demand", demand, low=0)
    if values.ndim not in (1, 2):
        raise ValueError(
            f"demand must be a list or a table, not of shape {values.shape}"
        )
    values = values.reshape(len(values), -1)
    periods, size = values.shape
    window = _inputs.count("window", window, 1)
    if window >= periods:
        raise ValueError(
            f"window ({window}) must be shorter than demand ({periods} periods), "
            "to leave a period to test"
        )
    rows, items = _labels.rows(demand), _labels.columns(demand)
    if isinstance(demand, pd.Series) and demand.name is not None:
        items = pd.Index([demand.name])
    given = {"price": price, "cost": cost, "salvage": salvage}
    items = _labels.first(items, *map(_labels.rows, given.values()))
    if items is not None and len(items) != size:
        raise ValueError(f"price, cost and salvage name {len(items)} items, not {size}")
    terms = pd.DataFrame(
        {
            name: _inputs.per_item(name, each, size, items)
            for name, each in given.items()
        },
        index=items,
    )

    kept = _kept(window, trim, keep)
    blocks = [slice(at, at + _ITEMS_PER_TASK) for at in range(0, size, _ITEMS_PER_TASK)]
    workers = None if workers is None else min(workers, len(blocks))
    done = Parallel(n_jobs=workers)(
        delayed(_replay)(values[:, block], terms.iloc[block], window, kept)
        for block in blocks
    )
    orders, profits = (np.hstack(parts) for parts in zip(*done, strict=True))
    tested = (pd.RangeIndex(periods) if rows is None else rows)[window:]
    return Backtest(
        order=pd.Series(orders[-1], terms.index, name="order"),
        value=float(profits.sum(axis=1).mean()),
        orders=pd.DataFrame(orders[:-1], tested, terms.index),
        profits=pd.DataFrame(profits, tested, terms.index),
    )


def _replay(
    demand: Floats, terms: pd.DataFrame, window: int, kept: int
) -> tuple[Floats, Floats]:
    """Return the orders, with one more for the next period, and the profits."""
    orders = np.zeros((len(demand) - window + 1, len(terms)))
    profits = np.empty_like(orders[1:])
    alike: dict[tuple[float, ...], list[int]] = {}
    for at, row in enumerate(terms.to_numpy().tolist()):
        alike.setdefault(tuple(row), []).append(at)
    for row, columns in alike.items():
        prices = dict(zip(terms.columns, row, strict=True))
        # The order is the demand of one rank in the window, whatever the demands are.
        # So solve once, for the demands 1, 2, ..., and the answer is that rank.
        try:
            rank = int(newsvendor(np.arange(1, window + 1), **prices, keep=kept).order)
        except ValueError as error:
            raise ValueError(f"for item {terms.index[columns[0]]!r}, {error}") from None
        for at in columns if rank else ():
            # This origin makes each window end at its own period.
            past = rank_filter(
                demand[:, at], rank - 1, window, origin=(window - 1) // 2
            )
            orders[:, at] = past[window - 1 :]
        profits[:, columns] = newsvendor_profit(
            orders[:-1, columns], demand[window:, columns], **prices
        )
    return orders, profits
