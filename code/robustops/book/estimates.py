"""Simulated quantities with their confidence intervals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from robustops import _inputs, _labels
from robustops._inputs import Floats


@dataclass(frozen=True)
class Estimate:
    """A number and its 95% interval. A format applies to all three: f"{e:.1%}"."""

    value: float
    low: float
    high: float

    def __format__(self, spec: str) -> str:
        value, low, high = (
            format(x, spec or ".4g") for x in (self.value, self.low, self.high)
        )
        return f"{value} ({low} to {high})"

    def __str__(self) -> str:
        return format(self)


def estimate(samples: ArrayLike, *, over: ArrayLike | None = None) -> Estimate:
    """Return the mean of independent `samples`, with Student's 95% interval.

    Parameters
    ----------
    samples
        One number per replication.
    over
        A second number from each of the same replications. The result is then the
        ratio of the two means, with the delta method's interval.

    Examples
    --------
    >>> f"{estimate([9, 10, 11]):.1f}"
    '10.0 (7.5 to 12.5)'
    """
    values = _inputs.array("samples", samples, 1)
    if over is not None:
        base = _inputs.per_item("over", over, len(values), _labels.rows(samples))
        if base.mean() == 0:
            raise ValueError("over has mean 0, so there is no ratio")
        ratio = values.mean() / base.mean()
        values = ratio + (values - ratio * base) / base.mean()
    mean, half = float(values.mean()), float(_half_width(values))
    return Estimate(mean, mean - half, mean + half)


def _half_width(samples: Floats) -> Floats:
    """Return half the width of the 95% interval for the mean down the first axis."""
    n = len(samples)
    if n < 2:
        raise ValueError("samples needs at least two replications for an interval")
    return stdtrit(n - 1, 0.975) * samples.std(axis=0, ddof=1) / np.sqrt(n)
