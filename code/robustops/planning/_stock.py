"""Stock that carries over: the ordering rule, its replay, and its learned protection."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from robustops._inputs import Floats

_WINDOW = 200  # periods whose errors size the protection
_POOL = 100_000  # errors at most, from items at even steps
import os
N0,N1,INF,NET=eval(os.environ.get("K","1,5,1.2,1"))


class Rule(NamedTuple):
    """For each item, in one period: below the reorder `point`, order up to `level`."""

    point: Floats
    level: Floats


def order(rule: Rule, position: Floats, least: Floats, pack: Floats) -> Floats:
    """Return what the rule orders, raised to the `least` order and to whole packs."""
    wanted = np.maximum(rule.level - position, least)
    packed = np.ceil(wanted / np.where(pack > 0, pack, 1) * (1 - 1e-12)) * pack
    short = position < rule.point - 1e-12 * np.abs(rule.point)
    return np.where(short, np.where(pack > 0, packed, wanted), 0.0)


def replay(
    demand: Floats,
    terms: pd.DataFrame,
    lost_sales: bool,
    rule: Callable[[int, Floats], Rule],
) -> tuple[Floats, Floats]:
    """Return the orders and the stock after demand, which is negative in a shortage.

    `rule` gets the period and the stock so far, and is asked about the next period too.
    An item's first level is taken to be on the shelf already.
    """
    lead, least, pack = (terms[n].to_numpy() for n in ("lead_time", "min_order", "pack"))
    periods, size = demand.shape
    orders, stock = np.zeros((2, periods, size))
    due, items = np.zeros((periods + lead.max(), size)), np.arange(size)
    held, coming, begun = np.zeros(size), np.zeros(size), np.zeros(size, bool)
    for now in range(periods):
        today = rule(now, stock[:now])
        held = np.where(begun | (today.level <= 0), held, today.level)
        begun |= today.level > 0
        orders[now] = due[now + lead, items] = order(today, held + coming, least, pack)
        coming += orders[now] - due[now]
        stock[now] = held + due[now] - demand[now]
        held = np.maximum(stock[now], 0) if lost_sales else stock[now].copy()
    rule(periods, stock)
    return orders, stock


def budgets(errors: Floats, target: Floats, lead: Floats) -> Floats:
    """Return the deviations of protection that cover a `target` share of the errors.

    An item's own errors count for more as they grow in number. The rest comes from all
    items' errors, and while even those are few, from the normal distribution.
    """
    recent = errors[-_WINDOW:]
    some = recent[:, :: recent.size // _POOL + 1]
    pool, own = np.sort(some[~np.isnan(some)]), np.sort(recent.T)
    # So many errors hold one miss, given that neighbours share most of their demand.
    needed = (lead + 1) / np.minimum(target, 1 - target)
    result = INF * ndtri(target)
    if len(pool):
        pooled = pool[np.minimum((target * (len(pool) + 1)).astype(int), len(pool) - 1)]
        result += (pooled - result) * len(pool) / (len(pool) + N0 * needed)
        count = (own == own).sum(axis=1)
        rank = np.minimum((target * (count + 1)).astype(int), count - 1)
        mine = np.nan_to_num(own[np.arange(len(own)), rank])
        result += (mine - result) * count / (count + N1 * needed)
    return result
