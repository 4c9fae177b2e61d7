"""Choosing N_α by the value-at-risk rule of section 6.2.3."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from robustops import _inputs
from robustops.trimmed._callbacks import rounding
from robustops.trimmed.mean import trimmed_mean


def keep_by_value_at_risk(
    profits: Callable[[int], ArrayLike], n: int, *, share: float = 0.9
) -> int:
    """Return the largest N_α whose trimmed mean is reached in `share` of the scenarios.

    A scenario that earns exactly the trimmed mean counts as reaching it, so N_α = 1
    always qualifies.

    Parameters
    ----------
    profits
        Given N_α, solves the model and returns each scenario's profit at the optimum.
    n
        Number of scenarios (N).
    share
        Share of scenarios that must earn at least the trimmed mean (β).

    Examples
    --------
    >>> from robustops import newsvendor, newsvendor_profit
    >>> sales = [12, 30, 7, 22, 41, 18, 25, 9, 35, 15]
    >>> def profits(keep):
    ...     order = newsvendor(sales, price=10, cost=6, keep=keep).order
    ...     return newsvendor_profit(order, sales, price=10, cost=6)
    >>> keep_by_value_at_risk(profits, len(sales))
    5
    """
    n = _inputs.count("n", n, 1)
    needed = math.ceil(_inputs.exact("share", share, 0, 1) * n)
    for keep in range(n, 1, -1):
        earned = _inputs.array("profits", profits(keep), 1)
        if len(earned) != n:
            raise ValueError(f"profits gave {len(earned)} values, but n is {n}")
        slack = rounding(np.abs(np.sort(earned)[:keep]).mean(), earned)
        if np.sum(earned >= trimmed_mean(earned, keep=keep) - slack) >= needed:
            return keep
    return 1
