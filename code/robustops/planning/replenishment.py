"""Orders for stock that carries over, protected by errors over the whole lead time."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from robustops import _inputs
from robustops._inputs import Floats, PerItem
from robustops._results import Result
from robustops.planning import _comparison, _forecast, _history, _scenarios, _stock
from robustops.planning._forecast import Forecast
from robustops.planning._history import History, Progress
from robustops.planning._protection import Protection
from robustops.planning._stock import Rule, Terms

_RULES = ["plan", "textbook", "totals of the last 52"]
_MEASURES = {  # of what `_record` returns
    "in stock": lambda rows: rows[:, 1].sum(axis=1) / rows[:, 0].sum(axis=1),
    "units held": lambda rows: rows[:, 2].mean(axis=1),
    "orders placed": lambda rows: rows[:, 3].mean(axis=1),
    "cost": lambda rows: rows[:, 4].mean(axis=1),
}


@dataclass(frozen=True, repr=False, eq=False)
class ReplenishmentPlan(Result):
    """The orders to place now, and how the same rule would have done in the past.

    Attributes
    ----------
    order
        What to order of each item at the start of the next period.
    level, reorder_point
        The rule behind it: if the stock on hand and on order is below the reorder point
        (s), order up to the level (S). They differ only with a `fixed_cost`.
    forecast, budget
        The demand expected in the lead time and one more period, and the protection
        beyond it, in deviations of that forecast.
    period
        The date that was taken to come next, or None if `sales` has no dates.
    in_stock
        The share of compared periods in which each item had no shortage.
    levels, reorder_points, orders
        A row per period of `sales`, each made from earlier rows alone.
    stock
        What those orders left at each period's end. A shortage is negative.
    comparison
        The share of periods in stock, and the stock, orders and cost per period, for
        the plan and for two simple rules. Each has its `value`, and the plan's value
        less the rule's, with 95% intervals.
    notes
        What was assumed, and the items whose orders deserve doubt.
    """

    order: pd.Series
    level: pd.Series
    reorder_point: pd.Series
    forecast: pd.Series
    budget: pd.Series
    period: pd.Timestamp | None
    in_stock: pd.Series
    levels: pd.DataFrame
    reorder_points: pd.DataFrame
    orders: pd.DataFrame
    stock: pd.DataFrame
    comparison: pd.DataFrame
    notes: list[str]


def plan_replenishment(
    sales: ArrayLike,
    *,
    lead_time: PerItem,
    service_level: PerItem | None = None,
    holding_cost: PerItem | None = None,
    shortage_cost: PerItem | None = None,
    on_hand: PerItem = 0,
    on_order: PerItem = 0,
    fixed_cost: PerItem = 0,
    min_order: PerItem = 0,
    pack: PerItem = 1,
    lost_sales: bool = False,
    forecast: ArrayLike | None = None,
    season: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> ReplenishmentPlan:
    """Order up to the forecast for the lead time, plus a budget of its deviations.

    The budget is what would have been enough, in past periods, as often as the target
    asks. Items with few periods borrow it from others of their kind. Every number may
    be one for all items, or one each.

    Parameters
    ----------
    sales
        A row per period and a column per item, as from `read_demand`, and taken to be
        the demand. NaN is a period with no record.
    lead_time
        An order placed at the start of period t can serve period t + `lead_time`. It
        counts rows: a closed day counts if it has a row, and not if it has none.
    service_level
        The share of periods that should end with no shortage.
    holding_cost, shortage_cost
        Per unit left, and per unit short, at a period's end. Give both, or
        `service_level`. They make a target of shortage / (shortage + holding).
    on_hand, on_order
        The stock now, negative for a backlog, and what is ordered but not yet here.
    fixed_cost
        The fee for each order of an item. It needs `holding_cost`.
    min_order, pack
        An order is at least the one, and a multiple of the other. A `pack` of 0 allows
        any amount.
    lost_sales
        Whether demand that finds no stock goes away. Otherwise it waits.
    forecast
        A forecast to use in place of ours, like `sales` but with `lead_time` + 1 more
        rows. Each row must have been made `lead_time` periods before its own began.
        Where a past row is NaN, ours stands in.
    season, workers, progress
        As in `plan_perishables`.

    Examples
    --------
    >>> sales = pd.DataFrame({"nails": [10] * 300})
    >>> terms = {"lead_time": 2, "service_level": 0.9, "on_hand": 8, "on_order": 12}
    >>> plan_replenishment(sales, **terms, pack=6).order.to_dict()
    {'nails': 12.0}
    """
    if not isinstance(lost_sales, bool | np.bool):
        raise ValueError(f"lost_sales must be True or False, not {lost_sales!r:.60}")
    given = {
        "lead_time": lead_time,
        "service_level": service_level,
        "holding_cost": holding_cost,
        "shortage_cost": shortage_cost,
        "on_hand": on_hand,
        "on_order": on_order,
        "fixed_cost": fixed_cost,
        "min_order": min_order,
        "pack": pack,
    }
    table, notes = _history.sales_table(sales, *given.values()), list[str]()
    index, items = table.axes
    frame = _terms(given, items, lost_sales, notes)
    ahead = int(frame["lead_time"].max()) + 1
    history, period = _history.gather(
        table, ahead, notes, season=season, forecast=forecast
    )
    found = _history.in_blocks(_forecasts, history, frame, workers, progress)
    expected, terms = Forecast(*found[:4]), {n: frame[n].to_numpy() for n in frame}

    demand, whole = table.fillna(0).to_numpy(), _history.whole_so_far(history.sales)
    # A period counts once an order made after the item's first sale can have arrived.
    recorded = table.notna().to_numpy()
    begun = np.maximum.accumulate(recorded & (demand > 0))
    counted = recorded & (begun.cumsum(axis=0) > terms["lead_time"] + 1)
    plan = Protection(expected, terms, whole, counted)
    orders, stock = _stock.replay(demand, terms, lost_sales, plan)
    scored = (
        counted
        & (np.arange(len(index)) >= _comparison.first_scored(len(index)))[:, None]
    )
    records = [_record(orders, stock, demand, scored, terms)]
    for points in found[4:]:
        rule = partial(_rival, points, expected.mean, terms, whole)
        run = _stock.replay(demand, terms, lost_sales, rule)
        records.append(_record(*run, demand, scored, terms))
        del run  # with many items, each of these tables is large
    some = np.array(records)[..., scored.any(axis=1)]
    now = Rule(plan.points[-1], plan.levels[-1])
    order = _stock.order(now, terms["on_hand"] + terms["on_order"], terms)
    served = pd.Series((_served(stock, demand) & scored).sum(axis=0), items)
    return ReplenishmentPlan(
        order=pd.Series(order, items, name="order"),
        level=pd.Series(now.level, items, name="level"),
        reorder_point=pd.Series(now.point, items, name="reorder point"),
        forecast=pd.Series(expected.mean[-1], items, name="forecast"),
        budget=pd.Series(plan.budget, items, name="budget"),
        period=period,
        in_stock=(served / scored.sum(axis=0)).rename("in stock"),
        levels=pd.DataFrame(plan.levels[:-1], index, items, copy=False),
        reorder_points=pd.DataFrame(plan.points[:-1], index, items, copy=False),
        orders=pd.DataFrame(orders, index, items, copy=False),
        stock=pd.DataFrame(stock, index, items, copy=False),
        comparison=_comparison.compare(_RULES, some, _MEASURES, max(7, 2 * ahead)),
        notes=notes,
    )


def _terms(
    given: dict, items: pd.Index, lost_sales: bool, notes: list[str]
) -> pd.DataFrame:
    """Return each item's numbers, with a service level and costs that agree."""
    terms = pd.DataFrame(index=items)
    for name, value in given.items():
        low = -np.inf if name == "on_hand" and not lost_sales else 0
        if value is not None or name not in (
            "service_level",
            "holding_cost",
            "shortage_cost",
        ):
            terms[name] = _inputs.per_item(name, value, len(items), items, low)

    def require(name: str, valid: pd.Series, what: str) -> None:
        if not valid.all():
            item, value = next(terms[name][~valid].items())
            raise ValueError(
                f"{name} must be {what}, but is {value:g} for item {item!r}"
            )

    if not terms[["on_hand", "on_order"]].any(axis=None):
        notes.append(
            "Nothing is on hand or on order, so the orders fill empty shelves."
        )
    lead = terms["lead_time"]
    require("lead_time", (lead % 1 == 0) & (lead <= 1000), "a whole number, up to 1000")
    if ("service_level" in terms) == ("shortage_cost" in terms):
        raise ValueError("give either service_level, or holding_cost and shortage_cost")
    if "holding_cost" not in terms:
        if "shortage_cost" in terms or terms["fixed_cost"].any():
            name = "shortage_cost" if "shortage_cost" in terms else "fixed_cost"
            raise ValueError(f"{name} needs a holding_cost to be weighed against")
        terms["holding_cost"] = 1.0
    require("holding_cost", (holding := terms["holding_cost"]) > 0, "above 0")
    if "service_level" in terms:
        level = terms["service_level"]
        require(
            "service_level", (0 < level) & (level < 1), "a share such as 0.95, below 1"
        )
        terms["shortage_cost"] = holding * level / (1 - level)
        notes.append(
            f"Costs follow from the service level: at {level.iloc[0]:g}, a unit short "
            f"costs {(level / (1 - level)).iloc[0]:.3g} times a unit held."
        )
    else:
        require("shortage_cost", (shortage := terms["shortage_cost"]) > 0, "above 0")
        terms["service_level"] = np.minimum(shortage / (shortage + holding), 1 - 1e-9)
    return terms.astype({"lead_time": int})


def _forecasts(history: History, terms: pd.DataFrame) -> tuple[np.ndarray, ...]:
    """Return the forecast of lead-time demand, then each rival's reorder points."""
    spans, targets = (
        terms["lead_time"].to_numpy() + 1,
        terms["service_level"].to_numpy(),
    )
    textbook, totals = np.zeros((2, len(history.sales) + 1, len(terms)))
    sales = pd.DataFrame(history.sales)
    smooth = sales.ewm(alpha=0.2, adjust=False, ignore_na=True).mean()
    variance = ((sales - smooth.shift()) ** 2).ewm(alpha=0.05, ignore_na=True).mean()
    safety = ndtri(targets) * np.sqrt(spans * variance.fillna(0))
    textbook[1:] = np.nan_to_num(spans * smooth + safety)
    for at, (span, target) in enumerate(zip(spans, targets, strict=True)):
        sums = span * sales[at].rolling(span, min_periods=1).mean().to_numpy()
        totals[:, at] = _scenarios.quantiles(_scenarios.windows(sums, 52), target)
    return *_forecast.forecast(history, spans), textbook, totals


def _rival(
    points: Floats, means: Floats, terms: Terms, whole: np.ndarray, now: int, *_: Floats
) -> Rule:
    """Return a rival's rule: its own reorder point, and the plan's batches."""
    gap = _stock.batches(means[now] / (terms["lead_time"] + 1), terms)[0]
    return _stock.rule_at(points[now], gap, whole[now])


def _served(stock: Floats, demand: Floats) -> np.ndarray:
    return stock >= -1e-9 * demand


def _record(
    orders: Floats, stock: Floats, demand: Floats, scored: np.ndarray, terms: Terms
) -> list[Floats]:
    """Return each period's items, those in stock, units held, orders and cost."""
    held, placed = np.maximum(stock, 0) * scored, (orders > 0) & scored
    cost = held * terms["holding_cost"] + placed * terms["fixed_cost"]
    cost += np.maximum(-stock, 0) * scored * terms["shortage_cost"]
    served = _served(stock, demand) & scored
    return [each.sum(axis=1) for each in (scored, served, held, placed, cost)]
