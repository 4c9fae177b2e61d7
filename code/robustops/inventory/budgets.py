"""Budgets of uncertainty over time: what they allow, and how to choose them."""

import bisect
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, minimize

from robustops import _inputs, _labels
from robustops._inputs import Floats, Labelled
from robustops.errors import SolveError
from robustops.inventory._layout import Layout, System, demand_tables, period_tables
from robustops.inventory.systems import Station


def cumulative_deviation(deviation: ArrayLike, budgets: ArrayLike) -> Labelled:
    """Return how far total demand up to each period can stray: A, below (5.19).

    Entry t is the protection of a `BudgetSet` over periods 0 to t, with budget Γ_t.

    Parameters
    ----------
    deviation
        Half the width of each period's range (ŵ), or one number for all.
    budgets
        One budget per period (Γ).

    Examples
    --------
    >>> cumulative_deviation([2, 6, 3], [1, 1.5, 2])
    array([2., 7., 9.])
    """
    labels, (budget, width) = period_tables(None, budgets=budgets, deviation=deviation)
    return _inputs.labelled(_spreads(width, budget)[:, 0], labels)


def inventory_budgets(system: System, mean: Any, std: Any, deviation: Any) -> Any:
    """Return the budgets that minimize a bound on expected cost: Algorithm 5.5.1.

    The bound (5.34) holds for uncorrelated demands with the given moments. It ignores
    fixed costs, capacities, lead times and the initial stock.

    Where p = h the bound does not depend on the budgets. They are then (5.36) with
    α = 0, which protects one standard deviation of total demand, in steps of at most 1.
    Stores that the bound cannot tell apart get equal budgets.

    Parameters
    ----------
    system
        A `Station`, or a `SupplyChain` in which each node has one supplier.
    mean
        Mean demand in each period, by store as in `plan_supply_chain`.
    std, deviation
        Its standard deviation (σ) and the half-width of its range (ŵ).

    Returns
    -------
    One budget per period for a station, and a column per store for a chain.

    Examples
    --------
    >>> station = Station(unit_cost=0, holding_cost=4, shortage_cost=6)
    >>> inventory_budgets(station, [100] * 4, 20, 40).round(3)
    array([0.51 , 0.722, 0.884, 1.021])
    """
    layout, labels, (mu, sigma, width) = demand_tables(
        system, mean=mean, std=std, deviation=deviation
    )
    width = width.cumsum(axis=0) / np.arange(1, len(mu) + 1)[:, None]
    variance = (sigma**2).cumsum(axis=0)
    neutral = np.sqrt(variance) / np.where(width > 0, width, np.inf)
    steps = np.zeros_like(mu)
    for t, wanted in enumerate(neutral):
        steps[t] = np.clip(wanted - steps[:t].sum(axis=0), 0, 1)
    steps = _minimize_bound(layout, mu.cumsum(axis=0), variance, width, steps)
    if isinstance(system, Station):
        return _inputs.labelled(steps.cumsum(), labels)
    return pd.DataFrame(steps.cumsum(axis=0), labels, system.stores)


def remaining_budgets(budgets: ArrayLike, elapsed: int = 1) -> Any:
    """Return the budgets that are left after `elapsed` periods: (5.37).

    Every later period keeps its own step Γ_t − Γ_{t−1}. A table has a row per period.

    Examples
    --------
    >>> remaining_budgets([1, 1.5, 1.75])
    array([0.5 , 0.75])
    """
    given = _labels.in_time_order("budgets", _labels.dates_down(budgets))
    values = np.atleast_1d(_inputs.array("budgets", given, low=0, limit=True))
    elapsed = _inputs.count("elapsed", elapsed, 0, len(values) - 1)
    # An unlimited budget stays so, whatever was spent.
    spent = np.where(
        np.isinf(values[elapsed:]), 0, values[elapsed - 1] if elapsed else 0
    )
    if isinstance(given, pd.Series | pd.DataFrame):
        return (given.iloc[elapsed:] - spent).clip(lower=0)
    return np.maximum(values[elapsed:] - spent, 0)


def _spreads(deviation: Floats, budgets: Floats) -> Floats:
    """Return A by period and store, keeping the deviations so far in sorted order."""
    result = np.empty_like(deviation)
    for store, (widths, limits) in enumerate(zip(deviation.T, budgets.T, strict=True)):
        ranked = [0.0]  # what a budget beyond the number of periods buys
        for t, budget in enumerate(limits.tolist()):
            bisect.insort(ranked, float(widths[t]))
            budget = min(budget, t + 1)
            whole = int(budget)
            part = (budget - whole) * ranked[-whole - 1]
            result[t, store] = sum(ranked[t + 2 - whole :]) + part
    return result


def _minimize_bound(
    layout: Layout, mean: Floats, variance: Floats, width: Floats, start: Floats
) -> Floats:
    """Minimize (5.34) over the budgets' steps, each of which lies between 0 and 1."""
    exposure, tilt = layout.exposure, layout.tilt
    c = layout.unit[:, layout.supply_links("inventory_budgets")]
    if layout.chain.costs == "station":
        c = c @ layout.echelon  # a store's safety stock travels every link above it
    early = -np.diff(c, axis=0, append=0)
    h, p = layout.holding, layout.shortage
    mu, var = mean @ exposure.T, variance @ exposure.T
    scale = ((h + p) * tilt**2 * (width @ exposure.T)).sum(axis=1).mean()
    if scale == 0:
        return start
    weight = mu**2 / np.where(mu > 0, mu**2 + var, 1)
    tiny = np.finfo(float).tiny

    def bound(flat: Floats) -> tuple[float, Floats]:
        x = tilt * ((width * flat.reshape(start.shape).cumsum(axis=0)) @ exposure.T)
        root = np.sqrt(var + x**2)
        curved = 2 * mu * x >= var - mu**2
        # (5.35) less the constant σ / 2, in a form that keeps its digits near x = 0.
        f = np.where(
            curved,
            (x**2 / (root + np.sqrt(var) + tiny) - x) / 2,
            mu - weight * (mu + x) - np.sqrt(var) / 2,
        )
        cosine = np.where(root > 0, x / (root + tiny), np.sign(tilt))
        slope = early + h + (h + p) * np.where(curved, (cosine - 1) / 2, -weight)
        by_budget = width * ((tilt * slope) @ exposure)
        by_step = by_budget[::-1].cumsum(axis=0)[::-1]
        return ((early + h) * x + (h + p) * f).sum() / scale, by_step.ravel() / scale

    options = {"ftol": 0, "gtol": 1e-8, "maxcor": 20, "maxfun": 10**5, "maxiter": 10**5}
    steps = start.ravel()
    for _ in range(5):  # a restart clears curvature estimates that have gone stale
        found = minimize(bound, steps, jac=True, bounds=Bounds(0, 1), options=options)
        steps = found.x
        stationary = np.abs(np.clip(steps - found.jac, 0, 1) - steps).max()
        if stationary < 1e-5 * len(start):
            return steps.reshape(start.shape)
    raise SolveError(f"the budget problem (5.34) was not solved: {found.message}")
