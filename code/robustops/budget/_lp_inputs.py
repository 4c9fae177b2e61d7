"""Checking the pieces of a linear program, without ever making a sparse one dense."""

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Floats


def matrix(
    name: str,
    value: Any,
    size: int,
    columns: pd.Index | None,
    rows: pd.Index | None = None,
    low: float = -math.inf,
) -> sparse.csr_array:
    """Return a sparse copy of a table with `size` columns, matched by any labels."""
    value = _labels.aligned_table(name, value, rows, columns)
    if not sparse.issparse(value):
        value = _inputs.array(name, value, 2, low)
    elif value.ndim != 2 or value.dtype.kind not in "biuf":
        raise ValueError(f"{name} must be a table of real numbers, not {value!r:.80}")
    result = sparse.csr_array(value, dtype=float, copy=True)
    if result.shape[1] != size:
        raise ValueError(f"{name} has {result.shape[1]} columns, but c has {size}")
    result.sum_duplicates()
    result.eliminate_zeros()
    if result.nnz:
        _inputs.array(f"{name}.data", result.data, low=low)
    return result


def by_variable(bounds: Any, size: int) -> Any:
    """Return labelled `bounds` as pandas, or None if they are one pair for all."""
    given = _labels.as_series(bounds)
    if isinstance(given, pd.DataFrame):
        return given if len(given) > 1 or size == 1 else None
    return given if isinstance(given, pd.Series) and any(map(np.ndim, given)) else None


def variable_bounds(bounds: Any, size: int, labels: pd.Index | None) -> Floats:
    """Return a (low, high) row per variable, from bounds in `linprog`'s forms."""
    labels = None if by_variable(bounds, size) is None else labels
    bounds = _labels.aligned("bounds", bounds, labels)
    if isinstance(bounds, pd.Series | pd.DataFrame):
        bounds = bounds.to_numpy().tolist()
    wanted = f"bounds must be one (low, high) pair, or {size} of them"
    try:
        pairs = np.array((0, None) if bounds is None else bounds, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        raise ValueError(wanted) from None
    if pairs.shape not in ((1, 2), (size, 2)):
        raise ValueError(f"{wanted}, but its shape is {pairs.shape}")
    pairs = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs)  # None became NaN
    if (pairs == [np.inf, -np.inf]).any():
        raise ValueError("bounds has a lower bound of +inf or an upper bound of -inf")
    return np.broadcast_to(pairs, (size, 2))


def integer_flags(integrality: Any, size: int, labels: pd.Index | None) -> Floats:
    """Return 1 for each integer variable and 0 for each continuous one."""
    if integrality is None or isinstance(integrality, bool | np.bool_):
        integrality = int(bool(integrality))
    flags = _inputs.per_item("integrality", integrality, size, labels)
    if not np.isin(flags, (0, 1)).all():
        raise ValueError("integrality must hold 0 (continuous) or 1 (integer)")
    return flags
