"""Telling a cvxpy decision from plain numbers."""

from typing import Any

import cvxpy as cp

from robustops._solve import safe_for_highs


def as_vector(x: Any, size: int) -> Any:
    """Return `x` as a cvxpy vector of `size` entries, or None if it holds no cvxpy."""
    if isinstance(x, list | tuple) and any(isinstance(v, cp.Expression) for v in x):
        x = cp.hstack(x)
    if not isinstance(x, cp.Expression):
        return None
    if x.size != size or x.size != max(x.shape, default=1):
        raise ValueError(f"x has shape {x.shape}, but {size} entries are needed")
    return cp.vec(safe_for_highs(x), order="F")
