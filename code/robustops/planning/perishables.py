"""Orders for goods that do not keep: the trimmed newsvendor on a forecast's errors."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from robustops import _inputs
from robustops._inputs import Floats, PerItem
from robustops._results import Result
from robustops.planning import _comparison, _forecast, _history, _scenarios
from robustops.planning._history import History, Progress
from robustops.revenue._margins import checked_margins
from robustops.trimmed import kept_count

_SCENARIOS = 200
_RULES = [
    "plan",
    "newsvendor on the last 30",
    "average of the last 30",
    "same as last time",
]


@dataclass(frozen=True, repr=False, eq=False)
class PerishablesPlan(Result):
    """The next orders, and how the same rule would have done in the past.

    Attributes
    ----------
    order, forecast
        Each item's order for the next period, and the demand expected in it.
    period
        The date that was taken to come next, or None if `sales` has no dates.
    value
        The mean profit per period from all items, in the periods that were compared.
    scenarios
        Equally likely demands for the next period, a row each. `order` is what
        `newsvendor` orders for them.
    orders, profits, forecasts
        A row per period of `sales`, each made from earlier rows alone.
    comparison
        The mean profit and that of the worst tenth of periods, for the plan and for
        three simple rules. Each has its `value`, and the plan's value less the rule's,
        with 95% intervals.
    notes
        What was assumed, and the items whose orders deserve doubt.
    """

    order: pd.Series
    forecast: pd.Series
    period: pd.Timestamp | None
    value: float
    scenarios: pd.DataFrame
    orders: pd.DataFrame
    profits: pd.DataFrame
    forecasts: pd.DataFrame
    comparison: pd.DataFrame
    notes: list[str]


def plan_perishables(
    sales: ArrayLike,
    *,
    price: PerItem,
    cost: PerItem,
    salvage: PerItem = 0,
    trim: float | None = None,
    sold_out: ArrayLike | None = None,
    features: Any = None,
    forecast: ArrayLike | None = None,
    season: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> PerishablesPlan:
    """Forecast each item, turn past errors into scenarios, and order by Theorem 6.2.1.

    Nothing carries over between periods. An item whose sales have all been whole
    numbers gets whole orders.

    Parameters
    ----------
    sales
        A row per period and a column per item, as from `read_demand`. NaN is a period
        with no record. An item's history begins with its first sale.
    price, cost, salvage
        As in `newsvendor`: one number for all items, or one each.
    trim
        The share of the best scenarios to drop (α).
    sold_out
        Like `sales`, and true where the shelf emptied. Such a sale is taken as a lower
        bound on demand. Without this, orders that learn from their own sales collapse.
    features
        What is known in advance, such as holidays: a column each, with a row for each
        period of `sales` and for the next. In a dict, a feature such as a promotion may
        be a table with a column per item.
    forecast
        A forecast to use in place of ours. It is like `sales`, with a row for the next
        period too. Each row must have been made before its period. Where a past row
        is NaN, ours stands in.
    season
        The periods in a season, or 1 for none. By default the dates decide, and without
        dates 7, 12 and 52 are tried.
    workers
        Number of processes, or -1 for every core. The default follows
        `joblib.parallel_config`. The numbers are the same on any backend.
    progress
        Called now and then with the number of items done, and of all items.

    Examples
    --------
    >>> days = pd.date_range("2024-01-01", periods=75)  # the next is a Saturday
    >>> sales = pd.DataFrame({"rye": np.where(days.day_of_week == 5, 60, 20)}, days)
    >>> plan_perishables(sales, price=4, cost=2).order.to_dict()
    {'rye': 59.0}
    """
    table, notes = _history.sales_table(sales, price, cost, salvage), list[str]()
    index, items = table.axes
    terms = _terms(items, trim, price=price, cost=cost, salvage=salvage)
    given = {"forecast": forecast, "sold_out": sold_out, "features": features}
    history, period = _history.gather(table, 1, notes, season=season, **given)
    means, scenarios, orders = _history.in_blocks(
        _plan, history, terms, workers, progress
    )

    demand, (margin, overage) = (
        table.to_numpy(),
        terms[["margin", "overage"]].to_numpy().T,
    )

    def profit(order: Floats) -> Floats:
        sold = np.minimum(order[:-1], demand)
        return margin * sold - overage * (order[:-1] - sold)

    if history.sold_out.any():
        notes.append(
            "Where the shelf emptied, the backtest can count only what was sold."
        )
    _history.note(notes, items[margin <= 0], "The price is no more than the cost")
    if sold_out is None:
        _history.note(
            notes,
            items[_capped(demand, orders[0, :-1])],
            "Recent sales stop at the plan's own orders. If the shelf emptied, say "
            "when with sold_out, or the orders will keep falling",
        )
    totals = np.array([np.nansum(profit(each), axis=1) for each in orders])
    late = np.arange(len(index)) >= _comparison.first_scored(len(index))
    scored = late & ~np.isnan(demand).all(axis=1)
    worst = math.ceil(scored.sum() / 10)
    measures = {
        "mean profit": lambda some: some.mean(axis=1),
        "worst tenth": lambda some: np.sort(some)[:, :worst].mean(axis=1),
    }
    comparison = _comparison.compare(_RULES, totals[:, scored], measures)
    return PerishablesPlan(
        order=pd.Series(orders[0, -1].copy(), items, name="order"),
        forecast=pd.Series(means[-1], items, name="forecast"),
        period=period,
        value=float(comparison["value"].iloc[0]),
        scenarios=pd.DataFrame(scenarios, columns=items),
        orders=pd.DataFrame(orders[0, :-1].copy(), index, items),
        profits=pd.DataFrame(profit(orders[0]), index, items),
        forecasts=pd.DataFrame(means[:-1], index, items),
        comparison=comparison,
        notes=notes,
    )


def _capped(sales: Floats, orders: Floats) -> np.ndarray:
    """Say which items lately never sold more than was ordered, and often just that."""
    gaps, often = (sales - orders)[-14:], (sales == orders) & (orders > 2)
    return ~(gaps > 0).any(axis=0) & (often[-14:].sum(axis=0) >= 7) & (len(sales) > 14)


def _terms(items: pd.Index, trim: float | None, **prices: PerItem) -> pd.DataFrame:
    """Return each item's margins, and the share of scenarios that its order covers."""
    kept = _SCENARIOS if trim is None else kept_count(_SCENARIOS, trim)
    columns = [
        _inputs.per_item(*each, len(items), items).tolist() for each in prices.items()
    ]
    rows, found = list(zip(*columns, strict=True)), {}
    for item, row in zip(items, rows, strict=True):
        if row not in found:
            try:
                each = checked_margins(*row)
            except ValueError as error:
                raise ValueError(f"for item {item!r}, {error}") from None
            rank = math.ceil(each.critical_ratio * kept)
            share = float(each.critical_ratio) * kept / _SCENARIOS
            found[row] = float(each.margin), float(each.overage), rank, share
    names = ["margin", "overage", "rank", "share"]
    return pd.DataFrame([found[row] for row in rows], items, names)


def _plan(history: History, terms: pd.DataFrame) -> tuple[Floats, Floats, Floats]:
    """Return the forecasts, the next period's scenarios, and each rule's orders."""
    sales, (mean, root, spread, _) = history.sales, _forecast.forecast(history)
    errors = (sales - mean[:-1]) / np.where(root[:-1] > 0, root[:-1], np.nan)
    bounds = history.sold_out & ~np.isnan(errors)
    shares = (np.arange(_SCENARIOS) + 0.5) / _SCENARIOS
    orders = np.zeros((len(_RULES), *mean.shape))
    scenarios = np.empty((_SCENARIOS, len(terms)))
    for at, (rank, share) in enumerate(zip(terms["rank"], terms["share"], strict=True)):
        record = errors[:, at], bounds[:, at], spread[:, at]
        past, next_errors = _scenarios.error_quantiles(
            *record, shares[rank - 1], shares
        )
        scenarios[:, at] = mean[-1, at] + root[-1, at] * next_errors
        if rank:
            orders[0, :, at] = mean[:, at] + root[:, at] * past
            orders[1, :, at] = _scenarios.quantiles(
                _scenarios.windows(sales[:, at], 30), share
            )
    before = pd.DataFrame(sales).reindex(range(len(mean)))
    orders[2] = before.rolling(30, min_periods=1).mean().shift().fillna(0)
    season = history.slots[:, min(1, history.slots.shape[1] - 1)]
    last = before.groupby(season).ffill().groupby(season).shift()
    orders[3] = last.fillna(before.ffill().shift()).fillna(0)
    orders[1:, history.shut] = 0
    whole = _history.whole_so_far(sales)
    orders, scenarios = np.maximum(orders, 0), np.maximum(scenarios, 0)
    scenarios = np.where(whole[-1], scenarios.round(), scenarios)
    return mean, scenarios, np.where(whole, orders.round(), orders)
