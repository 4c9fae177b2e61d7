"""Stock that carries over: an (s, S) rule, and its replay on past demand."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from robustops._inputs import Floats

Terms = dict[str, np.ndarray]  # the arguments of `plan_replenishment`, by item


class Rule(NamedTuple):
    """For each item, in one period: below the reorder `point`, order up to `level`."""

    point: Floats
    level: Floats


def batches(rate: Floats, terms: Terms) -> tuple[Floats, Floats]:
    """Return S - s, and how far batches can lift the position above s.

    The economic order quantity allows for backlogs. Demand comes a period at a time, so
    the position has already fallen about half a period's `rate` below s.
    """
    holding = terms["holding_cost"] * terms["service_level"]
    economic = np.sqrt(2 * terms["fixed_cost"] * rate / holding)
    gap = (economic - rate / 2) * (economic > rate)
    return gap, np.maximum(
        np.maximum(gap, terms["min_order"] - rate), terms["pack"] - 1
    )


def rule_at(point: Floats, gap: Floats, whole: np.ndarray) -> Rule:
    """Return the rule with this reorder point, rounded where sales are `whole`."""
    ends = np.maximum([point, point + gap * (point > 0)], 0)
    return Rule(*np.where(whole, ends.round(), ends))


def order(rule: Rule, position: Floats, terms: Terms) -> Floats:
    """Return what the rule orders, raised to the minimum and to whole packs."""
    wanted, pack = np.maximum(rule.level - position, terms["min_order"]), terms["pack"]
    packed = np.ceil(wanted / np.where(pack > 0, pack, 1) * (1 - 1e-12)) * pack
    short = position < rule.point - 1e-12 * np.abs(rule.point)
    return np.where(short, np.where(pack > 0, packed, wanted), 0.0)


def replay(
    demand: Floats,
    terms: Terms,
    lost_sales: bool,
    rule: Callable[[int, Floats, Floats], Rule],
) -> tuple[Floats, Floats]:
    """Return the orders and the stock after demand, which is negative in a shortage.

    `rule` gets the period, the stock so far and the position, and is asked about the
    next period too. An item's first level is taken to be on the shelf already.
    """
    (periods, size), lead = demand.shape, terms["lead_time"]
    orders, stock = np.zeros((2, periods, size))
    due, items = np.zeros((periods + lead.max(), size)), np.arange(size)
    held, coming, begun = np.zeros(size), np.zeros(size), np.zeros(size, bool)
    for now in range(periods):
        today = rule(now, stock[:now], held + coming)
        held = np.where(begun | (today.level <= 0), held, today.level)
        begun |= today.level > 0
        orders[now] = due[now + lead, items] = order(today, held + coming, terms)
        coming += orders[now] - due[now]
        stock[now] = held + due[now] - demand[now]
        held = np.maximum(stock[now], 0) if lost_sales else stock[now].copy()
    rule(periods, stock, held + coming)
    return orders, stock
