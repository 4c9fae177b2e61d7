"""Quantiles of recent errors, of which some may be only lower bounds."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtri

from robustops._inputs import Floats

_WINDOW = 120  # periods whose errors make the scenarios
_NORMAL = ndtri((np.arange(15) + 0.5) / 15)  # made-up errors that steady a short record


def windows(values: np.ndarray, length: int, blank: float = np.nan) -> np.ndarray:
    """Return the `length` values before each period, and before the next one."""
    return sliding_window_view(np.append(np.full(length, blank), values), length)


def quantiles(samples: Floats, share: float) -> Floats:
    """Return each row's least value that `share` of it does not exceed. NaN is none."""
    ranked = np.sort(samples)
    ranks = np.ceil(share * (ranked == ranked).sum(axis=1) - 1e-9).astype(int)
    return np.nan_to_num(ranked[np.arange(len(ranked)), np.maximum(ranks - 1, 0)])


def error_quantiles(
    errors: Floats, bounds: np.ndarray, spread: Floats, share: float, shares: Floats
) -> tuple[Floats, Floats]:
    """Return one item's error at `share` for each period, and at `shares` for the next.

    An error that is one of the `bounds` passes its weight on to the larger errors, in
    equal parts. This is the estimator of Kaplan and Meier.
    """
    samples = np.hstack([windows(errors, _WINDOW), spread[:, None] * _NORMAL])
    if not bounds.any():
        last = np.sort(samples[-1][~np.isnan(samples[-1])])
        return quantiles(samples, share), last[
            np.ceil(shares * len(last) - 1e-9).astype(int) - 1
        ]
    exact = np.ones(samples.shape, bool)
    exact[:, :_WINDOW] = ~windows(bounds, _WINDOW, False)
    order = np.argsort(np.where(exact, samples, np.nextafter(samples, np.inf)))
    ranked, exact = (np.take_along_axis(a, order, axis=1) for a in (samples, exact))
    count, rows = (ranked == ranked).sum(axis=1), np.arange(len(ranked))
    at_risk = np.maximum(count[:, None] - np.arange(ranked.shape[1]), 1)
    below = 1 - np.cumprod(1 - exact / at_risk, axis=1)
    # Weight that is passed beyond the largest error lands one spread above it.
    top = ranked[rows, count - 1] + spread
    ranked = np.where(np.isnan(ranked), top[:, None], ranked)
    ranked = np.column_stack([ranked, top])
    each = ranked[rows, (below < share - 1e-9).sum(axis=1)]
    return each, ranked[-1, np.searchsorted(below[-1], shares - 1e-9)]
