"""What capacity would have been worth in each past scenario (section 3.3.3)."""

import math
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from robustops._inputs import Floats, PerItem
from robustops._solve import solve_linear
from robustops.trimmed._resources import checked_market

_BATCH = 2000  # variables in one call: scenarios are solved side by side
_SLACK = 1e-9  # a relative gap below this is rounding


def hindsight_prices(
    demand: ArrayLike,
    *,
    prices: PerItem,
    usage: Any,
    capacity: PerItem,
    ties: Literal["low", "high"] = "low",
) -> Floats | pd.DataFrame:
    """Return the shadow prices of (3.31) in each scenario: πᵏ, a row per scenario.

    Parameters
    ----------
    demand, prices, usage, capacity
        As in `allocate`.
    ties
        When demand fills a resource exactly, a range of prices is optimal. "low" gives
        what one more unit would earn, and "high" what one unit less would lose. With
        several resources, they pick the optimal prices of least and of greatest sum,
        each resource being measured in units of its largest use.

    Examples
    --------
    >>> market = {"prices": [50, 20], "usage": [[1, 1]], "capacity": 10}
    >>> hindsight_prices([[4, 4], [4, 9], [4, 6]], **market)[:, 0].tolist()
    [0.0, 20.0, 0.0]
    >>> hindsight_prices([[4, 6]], **market, ties="high")[:, 0].tolist()
    [20.0]
    """
    if ties not in ("low", "high"):
        raise ValueError(f'ties must be "low" or "high", not {ties!r}')
    market = checked_market(demand, prices, usage, capacity)
    model = market.prices, market.usage, market.capacity
    batches = min(len(market.demand), math.ceil(market.demand.size / _BATCH))
    duals = np.vstack(
        [
            _extreme_duals(batch, *model, lowest=ties == "low")
            for batch in np.array_split(market.demand, batches)
        ]
    )
    if market.scenarios is None and market.resources is None:
        return duals
    return pd.DataFrame(duals, market.scenarios, market.resources)


def _extreme_duals(
    demand: Floats, prices: Floats, usage: Floats, capacity: Floats, *, lowest: bool
) -> Floats:
    """Solve each scenario, then choose among the duals that complement its sales."""
    n = len(demand)
    rows = sparse.kron(sparse.eye_array(n), sparse.csr_array(usage), format="csr")
    wanted, fares, limits = demand.ravel(), np.tile(prices, n), np.tile(capacity, n)
    bounds = np.c_[np.zeros_like(wanted), wanted]
    sold = solve_linear(-fares, rows, limits, bounds=bounds).x

    # A product that sells covers its opportunity cost, one that is turned away does
    # not exceed it, and a resource with room to spare is free.
    fits = np.divide(capacity[:, None], usage, usage + np.inf, where=usage > 0).min(0)
    sells = sold > _SLACK * np.minimum(wanted, np.tile(fits, n))
    refused = sold < (1 - _SLACK) * wanted
    spare = rows @ sold < (1 - _SLACK) * limits
    costs = rows.T.tocsr()
    # Beyond this price nothing pays to use the resource. It binds at zero capacity.
    ceiling = np.divide(prices, usage, np.zeros_like(usage), where=usage > 0).max(1)
    chosen = solve_linear(
        np.tile(usage.max(axis=1), n) * (1 if lowest else -1),
        sparse.vstack([costs[sells], -costs[refused]]),
        np.r_[fares[sells], -fares[refused]],
        bounds=np.c_[np.zeros_like(limits), np.where(spare, 0, np.tile(ceiling, n))],
    )
    return chosen.x.reshape(n, -1)
