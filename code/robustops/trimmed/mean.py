"""The trimmed mean: the average over the worst scenarios (section 3.2)."""

import math
from typing import Any, Literal, overload

import cvxpy as cp
import numpy as np
from numpy.typing import ArrayLike

from robustops import _inputs
from robustops._solve import safe_for_highs


def kept_count(n: int, trim: float) -> int:
    """Return how many of `n` scenarios remain after trimming: N_α, below (3.2).

    The arithmetic is exact, so a decimal `trim` means what was typed.

    Parameters
    ----------
    n
        Number of scenarios (N).
    trim
        Share of the best scenarios to drop (α): 0 keeps all, 1 keeps only the worst.

    Examples
    --------
    >>> kept_count(21, 0.15)
    18
    """
    n = _inputs.count("n", n, 1)
    alpha = _inputs.exact("trim", trim, 0, 1)
    return math.floor(n * (1 - alpha) + alpha)


def _kept(n: int, trim: float | None, keep: int | None) -> int:
    """Return N_α from whichever of `trim` and `keep` a caller was given."""
    if trim is not None and keep is not None:
        raise ValueError("give trim or keep, not both")
    if keep is not None:
        return _inputs.count("keep", keep, 1, n)
    return n if trim is None else kept_count(n, trim)


@overload
def trimmed_mean(
    values: ArrayLike,
    *,
    trim: float | None = None,
    keep: int | None = None,
    worst: Literal["low", "high"] = "low",
) -> float: ...
@overload
def trimmed_mean(
    values: Any,
    *,
    trim: float | None = None,
    keep: int | None = None,
    worst: Literal["low", "high"] = "low",
) -> Any: ...
def trimmed_mean(
    values: Any,
    *,
    trim: float | None = None,
    keep: int | None = None,
    worst: Literal["low", "high"] = "low",
) -> Any:
    """Return the mean of the N_α worst of `values`: (3.2).

    Given a cvxpy vector, or a list of cvxpy scalars, it returns an expression: concave
    for concave profits, and convex for convex costs with `worst="high"`.

    Parameters
    ----------
    values
        One outcome per scenario.
    trim, keep
        The share of best scenarios to drop (α), or the number to keep (N_α). With
        neither, the result is the plain mean.
    worst
        "low" for profits, "high" for costs.

    Examples
    --------
    >>> trimmed_mean([40, 10, 30, 20], keep=2)
    15.0
    >>> trimmed_mean([40, 10, 30, 20], keep=2, worst="high")
    35.0
    """
    if worst not in ("low", "high"):
        raise ValueError(f'worst must be "low" or "high", not {worst!r}')
    sign = 1 if worst == "high" else -1
    if isinstance(values, list | tuple) and any(
        isinstance(value, cp.Expression) for value in values
    ):
        values = cp.hstack(values)
    if isinstance(values, cp.Expression):
        if values.size != max(values.shape, default=1):
            raise ValueError(f"values must be a vector, not of shape {values.shape}")
        kept, values = _kept(values.size, trim, keep), safe_for_highs(values)
        if kept == values.size:  # sum_largest fails here once its variables have values
            return cp.sum(values) / kept
        return sign * cp.sum_largest(sign * values, kept) / kept
    outcomes = _inputs.array("values", values, 1)
    kept = _kept(len(outcomes), trim, keep)
    return float(sign * np.sort(sign * outcomes)[-kept:].mean()) + 0.0
