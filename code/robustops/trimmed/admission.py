"""Deciding which classes of demand to accept, by robust bid prices (section 3.3.3)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Floats, Labelled, PerItem
from robustops._results import Result
from robustops._solve import cleaned, solve_linear
from robustops.trimmed._resources import Market, checked_market
from robustops.trimmed.hindsight import hindsight_prices
from robustops.trimmed.mean import _kept, trimmed_mean


@dataclass(frozen=True, repr=False, eq=False)
class Admission(Result):
    """The best admission policy.

    Attributes
    ----------
    admitted
        The share of each product's requests to accept (x).
    value
        The trimmed mean revenue, with capacity bought or sold at each scenario's
        shadow prices.
    bid_prices
        The threshold of (3.36): a product priced above it is admitted in full, and one
        priced below it is refused. None for a binary policy, which has no duals.
    weights
        The worst-case weight of each scenario (w). None for a binary policy.
    """

    admitted: Labelled
    value: float
    bid_prices: Labelled | None
    weights: Labelled | None


def admit(
    demand: ArrayLike,
    *,
    prices: PerItem,
    usage: Any,
    capacity: PerItem,
    shadow_prices: ArrayLike | None = None,
    integer: bool = False,
    trim: float | None = None,
    keep: int | None = None,
) -> Admission:
    """Return the admission policy with the best trimmed mean: (3.35) and (6.49).

    Capacity is priced, not enforced: the requests admitted may exceed it.

    Parameters
    ----------
    demand, prices, usage, capacity
        As in `allocate`.
    shadow_prices
        The price of each resource (column) in each scenario (row): πᵏ. The default is
        `hindsight_prices`, with its low reading of ties.
    integer
        Whether each product must be admitted in full or not at all.
    trim, keep
        The share of best scenarios to drop (α), or the number to keep (N_α).

    Examples
    --------
    >>> admit([[4, 2], [12, 6]], prices=[50, 20], usage=[[1, 1]], capacity=10)
    Admission
      admitted    [1, 0]
      value       350
      bid_prices  [37.5, 37.5]
      weights     [0.5, 0.5]
    """
    market = checked_market(demand, prices, usage, capacity)
    kept = _kept(len(market.demand), trim, keep)
    duals = _scenario_prices(market, shadow_prices)
    opportunity = duals @ market.usage
    margins = market.prices - opportunity
    margins[np.abs(margins) <= 1e-12 * market.prices] = 0
    gains, base = margins * market.demand, duals @ market.capacity
    x, weights = _maximize(base, gains, kept, integer)

    # A product with no demand in the weighted scenarios gets their plain average cost.
    requests = weights @ market.demand
    bids = weights @ opportunity
    np.divide(
        weights @ (market.demand * opportunity), requests, bids, where=requests > 0
    )
    idle = ~gains.any(axis=0)  # no scenario cares, so the rule (3.36) decides
    x[idle] = (market.prices >= bids * (1 - 1e-9))[idle]
    return Admission(
        _inputs.labelled(x, market.products),
        trimmed_mean(base + gains @ x, keep=kept),
        None if integer else _inputs.labelled(bids, market.products),
        None if integer else _inputs.labelled(weights, market.scenarios),
    )


def _scenario_prices(market: Market, given: ArrayLike | None) -> Floats:
    if given is None:
        given = hindsight_prices(
            market.demand,
            prices=market.prices,
            usage=market.usage,
            capacity=market.capacity,
        )
    index = None if _labels.rows(given) is None else market.scenarios
    given = _labels.as_table("shadow_prices", given)
    given = _labels.aligned_table("shadow_prices", given, index, market.resources)
    duals = _inputs.array("shadow_prices", given, 2, low=0)
    needed = (len(market.demand), len(market.usage))
    if duals.shape != needed:
        raise ValueError(
            f"shadow_prices has shape {duals.shape}, but a row per scenario and a "
            f"column per resource make {needed}"
        )
    if duals[:, market.unlimited].any():
        raise ValueError("shadow_prices must be 0 for a resource with no limit")
    return duals


def _maximize(
    base: Floats, gains: Floats, keep: int, integer: bool
) -> tuple[Floats, Floats]:
    """Return the x in [0, 1] that is best for base + gains @ x, and the weights."""
    n, size = gains.shape
    # Variables: x, the cut (phi), each scenario's shortfall below the cut.
    found = solve_linear(
        np.r_[np.zeros(size), -1, np.full(n, 1 / keep)],
        sparse.block_array([[-gains, np.ones((n, 1)), -sparse.eye_array(n)]]),
        cleaned(base - base.min(), base),
        bounds=[(0, 1)] * size + [(None, None)] + [(0, None)] * n,
        integrality=integer & (np.arange(size + 1 + n) < size),
    )
    x = np.clip(found.x[:size], 0, 1)
    if not integer:
        return x, found.ub_prices
    worst = np.argsort(base + gains @ x, kind="stable")[:keep]
    return x, np.bincount(worst, minlength=n) / keep
