"""The checked inputs of a model in which products draw on shared resources."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Floats, PerItem


@dataclass(frozen=True)
class Market:
    """The data of (3.22), none of it negative, and whatever labels came with it.

    An `unlimited` resource is kept as one unit that no product uses.
    """

    demand: Floats
    prices: Floats
    usage: Floats
    capacity: Floats
    unlimited: NDArray[np.bool_]
    scenarios: pd.Index | None
    products: pd.Index | None
    resources: pd.Index | None


def checked_market(
    demand: ArrayLike, prices: PerItem, usage: Any, capacity: PerItem
) -> Market:
    """Return the four inputs as arrays that agree in shape and in order of labels."""
    scenarios = _labels.rows(demand)
    shown = _labels.first(*map(_labels.columns, (demand, usage)), _labels.rows(prices))
    resources = _labels.first(_labels.rows(usage), _labels.rows(capacity))
    demand, usage = _labels.as_table("demand", demand), _labels.as_table("usage", usage)
    products = _labels.first(shown, *map(_labels.columns, (demand, usage)))
    demands = _inputs.array(
        "demand", _labels.aligned("demand", demand, products, axis=1), 2, low=0
    )
    size = demands.shape[1]
    usage = usage.toarray() if sparse.issparse(usage) else usage
    uses = _inputs.array(
        "usage", _labels.aligned("usage", usage, products, axis=1), 2, low=0
    )
    if uses.shape[1] != size:
        raise ValueError(f"usage has {uses.shape[1]} columns, but demand has {size}")
    limits = _inputs.per_item("capacity", capacity, len(uses), resources, 0, limit=True)
    unlimited = np.isinf(limits)
    return Market(
        demands,
        _inputs.per_item("prices", prices, size, products, 0),
        np.where(unlimited[:, None], 0.0, uses),
        np.where(unlimited, 1.0, limits),
        unlimited,
        scenarios,
        shown,
        resources,
    )
