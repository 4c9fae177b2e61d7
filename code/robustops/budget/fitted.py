"""Budget sets fitted to past observations (sections 4.3.2 and 4.3.3)."""

from typing import Any, Literal, get_args, overload

import cvxpy as cp
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Floats, Labelled, PerItem
from robustops.budget._expressions import as_vector
from robustops.budget.sets import BudgetSet

_Kind = Literal["symmetric", "asymmetric", "correlated"]


class FittedSet:
    """A budget set around the sample mean that, at full budget, holds every sample.

    Parameters
    ----------
    samples
        Past values of the coefficients: a row per scenario, a column per coefficient.
    budget
        How many scaled deviations may be at an end at once (Γ). It may be fractional.
    kind
        "symmetric" gives each coefficient its largest deviation either way (4.11).
        "asymmetric" gives it one for each side (4.17). "correlated" budgets the
        uncorrelated factors behind the coefficients (4.22).

    Notes
    -----
    Only the correlated set depends on the columns' units, as the symmetric root of the
    covariance does. Give its columns one unit, such as money.

    If the covariance is singular, a column that smaller ones determine gets no factor
    and follows them, as a total follows its parts. Size is the root mean square, so
    units bear on which column follows, and the order of the columns does not. The set
    is then flat: it allows no movement that the samples never made.

    Examples
    --------
    >>> past = [[4, 1], [4, 3], [4, 1], [8, 3]]
    >>> FittedSet(past, 1).protection([-1, 2])
    3.0
    >>> FittedSet(past, 1, kind="asymmetric").worst_case([-1, 2])
    array([5., 3.])
    """

    def __init__(
        self, samples: ArrayLike, budget: float, *, kind: _Kind = "symmetric"
    ) -> None:
        if kind not in get_args(_Kind):
            raise ValueError(f"kind must be one of {get_args(_Kind)}, not {kind!r}")
        table = _labels.as_table("samples", samples)
        values = _inputs.array("samples", table, 2)
        size = values.shape[1]
        self._kind = kind
        self._rows = _labels.rows(samples)
        self._labels = _labels.columns(samples)
        self._items = _labels.columns(table)
        self._unit = BudgetSet(np.zeros(size), 1, budget)
        # The clip leaves a constant column with deviations of exactly zero.
        self._nominal = np.clip(values.mean(axis=0), values.min(0), values.max(0))
        factors, root = values - self._nominal, sparse.eye_array(size)
        if kind == "correlated":
            factors, root = _whiten(factors, values)
        up, down = factors.max(axis=0), -factors.min(axis=0)
        if kind != "asymmetric":
            up = down = np.maximum(up, down)
        reach = np.where(factors > 0, up, down)
        self._scaled = np.divide(factors, reach, np.zeros_like(reach), where=reach > 0)
        # Row i is the change in the coefficients when z[i] is 1, or -1.
        self._up = sparse.csr_array(sparse.diags_array(up) @ root)
        self._down = sparse.csr_array(sparse.diags_array(-down) @ root)

    @property
    def nominal(self) -> Labelled:
        """The sample mean (ā).

        In a cvxpy model write `x @ nominal`, as pandas fails on the other order.
        """
        return _inputs.labelled(self._nominal.copy(), self._labels)

    @property
    def budget(self) -> float:
        """The budget of uncertainty (Γ)."""
        return self._unit.budget

    @property
    def scaled(self) -> Floats | pd.DataFrame:
        """Each sample's scaled deviations (z), between -1 and 1.

        A sample is in the set if their absolute values sum to at most the budget.
        """
        if self._labels is None:
            return self._scaled.copy()
        return pd.DataFrame(self._scaled, self._rows, self._labels, copy=True)

    def __repr__(self) -> str:
        size = len(self._nominal)
        return f"FittedSet({size} coefficients, budget {self.budget:g}, {self._kind})"

    @overload
    def protection(self, x: PerItem) -> float: ...
    @overload
    def protection(self, x: Any) -> Any: ...
    def protection(self, x: Any) -> Any:
        """Return the most that a'x can exceed ā'x in the set: (4.5), (4.18), (4.23).

        For the most that it can fall short, pass `-x`. Given a cvxpy vector, or a list
        that holds cvxpy scalars, it returns a convex, piecewise linear expression.
        """
        vector = as_vector(x, len(self._nominal))
        if vector is None:
            return self._unit.protection(np.maximum(*self._moves(x)))
        rise, fall = self._up @ vector, self._down @ vector
        return self._unit.protection(cp.maximum(rise, fall, 0))

    def worst_case(self, x: PerItem) -> Labelled:
        """Return coefficients in the set that make a'x largest."""
        rise, fall = self._moves(x)
        z = np.asarray(self._unit.worst_case(np.maximum(rise, fall)))
        worst = self._nominal + (z * (rise >= fall)) @ self._up
        worst += (z * (rise < fall)) @ self._down
        unlabelled = self._labels is None and _labels.rows(x) is None
        labels = None if unlabelled else _labels.first(self._items, _labels.rows(x))
        return _inputs.labelled(worst, labels)

    def _moves(self, x: PerItem) -> tuple[Floats, Floats]:
        """Return what each z adds to a'x when it is 1, and when it is -1."""
        values = _inputs.per_item("x", x, len(self._nominal), self._items)
        return self._up @ values, self._down @ values


def _whiten(centred: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Return uncorrelated factors, and the matrix that maps them back to `centred`.

    That matrix is the symmetric root of the covariance, up to a constant that cancels
    in (4.22). A redundant column gets a factor of zero. A pseudo-inverse would not do:
    it leaves the factors correlated, so that one shock uses up the budget many times.
    """
    # Rounding error is relative to each column's size, whatever its units.
    sizes = np.linalg.norm(values, axis=0)
    relative = centred / np.where(sizes > 0, sizes, 1)
    left, lengths, right = np.linalg.svd(relative, full_matrices=False)
    real = lengths > 8 * np.finfo(float).eps * max(centred.shape)
    order = np.arange(len(sizes))
    if real.sum() < len(sizes):
        # Smallest first. Sizes that tie up to rounding go by the values themselves.
        digits = np.log(np.maximum(sizes / (sizes.max() or 1), 1e-300)).round(9)
        order = np.lexsort(np.vstack([values, np.sort(values, axis=0), digits]))
    basis = left[:, real]
    free = np.sort(order[_first_independent(right[real][:, order])])
    before, _, after = np.linalg.svd(basis.T @ centred[:, free])
    factors = np.zeros_like(centred)
    factors[:, free] = basis @ before @ after
    return factors, factors.T @ centred


def _first_independent(rows: Floats) -> list[int]:
    """Return the columns of orthonormal `rows` that the earlier ones do not span."""
    rest, found = rows.copy(), []
    for j, column in enumerate(rest.T):
        length = np.linalg.norm(column)
        if length > 1e-6:
            found.append(j)
            rest -= np.outer(column, column @ rest) / length**2
    return found
