"""The classical protection levels for one leg with normal demand."""

import numpy as np
from scipy.special import ndtri

from robustops import _inputs, _labels
from robustops._inputs import Labelled, PerItem


def littlewood(
    mean: float, std: float, *, full_fare: float, discount_fare: float
) -> float:
    """Return the seats to protect for the full fare, by Littlewood's rule (1972).

    The level y solves full_fare · P(D > y) = discount_fare, and is never negative.

    Parameters
    ----------
    mean, std
        The moments of the full-fare demand D, which is normal and books last.
    full_fare, discount_fare
        The two fares. Nothing is protected if the discount fare is no lower.

    Examples
    --------
    >>> round(littlewood(40, 10, full_fare=300, discount_fare=100), 1)
    44.3
    """
    mean, std = _inputs.number("mean", mean, 0), _inputs.number("std", std, 0)
    full_fare = _inputs.positive("full_fare", full_fare)
    ratio = _inputs.positive("discount_fare", discount_fare) / full_fare
    return max(mean - std * float(ndtri(ratio)), 0.0) if ratio < 1 else 0.0


def emsr_b(mean: PerItem, std: PerItem, *, fares: PerItem) -> Labelled:
    """Return the seats that each class must leave for dearer ones, by EMSR-b.

    The dearer classes are pooled into one, at their demand-weighted fare, and
    `littlewood` protects the pool. A cheaper class never gets a lower level.

    Parameters
    ----------
    mean, std
        The moments of each class's demand: normal, independent, cheapest booking first.
    fares
        Each class's fare, in any order.

    Examples
    --------
    >>> emsr_b([20, 30, 50], [6, 8, 12], fares=[400, 250, 120]).round(1)
    array([ 0. , 18.1, 52.9])
    """
    classes = _labels.first(*map(_labels.rows, (fares, mean, std)))
    size = len(_inputs.array("fares", fares, 1) if classes is None else classes)
    fare = _inputs.per_item("fares", fares, size, classes, 0)
    means = _inputs.per_item("mean", mean, size, classes, 0)
    stds = _inputs.per_item("std", std, size, classes, 0)
    _inputs.positive("fares", fare.min())
    levels, level = np.zeros(size), 0.0
    for i in np.argsort(-fare):
        dearer = fare > fare[i]
        if means[dearer].any():
            pooled = littlewood(
                means[dearer].sum(),
                float(np.linalg.norm(stds[dearer])),
                full_fare=np.average(fare[dearer], weights=means[dearer]),
                discount_fare=fare[i],
            )
            level = max(level, pooled)
        levels[i] = level
    return _inputs.labelled(levels, classes)
