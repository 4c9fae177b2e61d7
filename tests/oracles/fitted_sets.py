"""The protection of the sets of chapter 4, from their literal linear programs."""

import numpy as np
from scipy.optimize import linprog


def protection(samples, budget, kind, x):
    """Solve (4.17), with the ranges of (4.11), (4.16) or (4.22)."""
    n = samples.shape[1]
    spread, root = samples - samples.mean(axis=0), np.eye(n)
    if kind == "correlated":
        spread, root = _factors(samples, spread)
    up, down = spread.max(axis=0), -spread.min(axis=0)
    if kind != "asymmetric":
        up = down = abs(spread).max(axis=0)
    gains = np.r_[up * (root @ x), -down * (root @ x)]
    rows = np.vstack([np.ones(2 * n), np.tile(np.eye(n), 2)])
    return -linprog(-gains, rows, np.r_[budget, np.ones(n)]).fun


def _factors(samples, spread):
    """Whiten the columns that raise the rank, smallest first, and regress on those."""
    n = spread.shape[1]
    keys = [(x @ x, *sorted(x)[::-1], *x[::-1]) for x in samples.T]
    order = sorted(range(n), key=keys.__getitem__)
    ranks = [np.linalg.matrix_rank(spread[:, order[: j + 1]], 1e-8) for j in range(n)]
    free = np.zeros(n, bool)
    free[order] = np.diff([0, *ranks]) > 0
    variances, axes = np.linalg.eigh(spread[:, free].T @ spread[:, free] / len(spread))
    factors = np.zeros_like(spread)
    factors[:, free] = spread[:, free] @ (axes / np.sqrt(variances)) @ axes.T
    return factors, np.linalg.lstsq(factors, spread)[0]
