"""How the rows of a conic program may be scaled without changing its cones.

One factor for a whole cone is not enough. cvxpy writes x² ≤ t as a cone with rows
1 + t, 1 - t and 2x, which loses the 1 when x is in the thousands. Turned by 45°, its
rows are 2, 2t and 2x. The first two may then have any units, if the third has their
geometric mean. Power and exponential cones have a like freedom.
"""

from itertools import count
from typing import Any

import numpy as np
from scipy import sparse

from robustops._inputs import Floats


class Cones:
    """The cones of `dims`, in cvxpy's order, over the rows of `data`, which is [A b].

    Attributes
    ----------
    turn
        The matrix that turns each second-order cone whose rows it simplifies.
    ties
        Rows by free factors: the logarithms of the rows' units are `ties @ t`.
    leader
        The factor that is each row's own unit, or -1 if it follows other rows.
    exponents
        The first row of each exponential cone.
    """

    def __init__(self, dims: Any, data: sparse.csr_array) -> None:
        rows, plain = data.shape[0], dims.zero + dims.nonneg
        heads = (plain + np.cumsum([0, *dims.soc])[:-1]).astype(int)
        long = heads[np.array(dims.soc, int) > 1]
        first, second = data[long], data[long + 1]
        before = (first != 0).sum(axis=1) + (second != 0).sum(axis=1)
        after = (first != -second).sum(axis=1) + (first != second).sum(axis=1)
        turned = long[after < before]
        signs = np.ones(rows)
        signs[turned + 1] = -1
        ends = np.r_[turned, turned + 1], np.r_[turned + 1, turned]
        cross = sparse.csr_array((np.ones(2 * len(turned)), ends), (rows, rows))
        self.turn = sparse.diags_array(signs) + cross

        factors, is_turned = count(plain), set(turned.tolist())
        made: list[dict[int, float]] = [{row: 1.0} for row in range(plain)]
        leader = list(range(plain))

        def alike(size: int) -> None:
            factor = next(factors)
            made.extend([{factor: 1.0}] * size)
            leader.extend([factor] * size)

        def mean_of(shares: Any, followers: int) -> None:
            for _ in shares:
                alike(1)
            mean = dict(zip(leader[-len(shares) :], shares, strict=True))
            made.extend([mean] * followers)
            leader.extend([-1] * followers)

        for head, size in zip(heads, dims.soc, strict=True):
            mean_of([0.5, 0.5], size - 2) if head in is_turned else alike(size)
        for side in dims.psd:
            alike(side * (side + 1) // 2)
        self.exponents = len(made) + 3 * np.arange(dims.exp)
        for row in self.exponents:
            alike(2)
            alike(1)
            leader[row] = -1
        for shares in [*([power, 1 - power] for power in dims.p3d), *dims.pnd]:
            mean_of(list(shares), 1)
        row, factor, share = (
            np.array(
                [(at, *pair) for at, own in enumerate(made) for pair in own.items()]
            )
            .reshape(-1, 3)
            .T
        )
        ends = row.astype(int), factor.astype(int)
        self.ties = sparse.csr_array((share, ends), (rows, next(factors)))
        self.leader = np.array(leader, int)

    def tied(self, sizes: Floats) -> Floats:
        """Return the units that the cones allow, given each row's size."""
        leads, own = self.leader >= 0, np.zeros(self.ties.shape[1])
        np.maximum.at(own, self.leader[leads], sizes[leads])
        return np.exp2(self.ties @ np.log2(np.maximum(own, 1e-300)))

    def into(self, units: Floats) -> sparse.csr_array:
        """Return the matrix that puts turned rows into `units`."""
        at, rows = self.exponents, len(units)
        shift = np.log(units[at + 1] / units[at + 2]) / units[at + 1]
        shifts = sparse.csr_array((shift, (at, at + 1)), (rows, rows))
        return sparse.csr_array(sparse.diags_array(1 / units) + shifts)
