"""Small linear and binary programs in exact fractions, where nothing is rounded."""

from fractions import Fraction
from itertools import product
from math import inf


def least(c, A, b):
    """Return the least c'x with Ax ≤ b and x ≥ 0: inf if none, -inf if unbounded.

    This is the two-phase simplex method with Bland's rule, on a full tableau.
    """
    m, n = len(b), len(c)
    extra, basis = n + m, list(range(n, n + m))  # one more variable relaxes every row
    table = [
        [*map(Fraction, [*A[i], *(int(i == k) for k in range(m)), -1, b[i]])]
        for i in range(m)
    ]

    def pivot(i, j):
        table[i], basis[i] = [entry / table[i][j] for entry in table[i]], j
        for k, row in enumerate(table):
            if k != i and row[j]:
                table[k] = [x - row[j] * y for x, y in zip(row, table[i], strict=True)]

    def descend(cost, columns):
        def priced(j):
            return sum(cost[k] * row[j] for k, row in zip(basis, table, strict=True))

        while gains := [j for j in range(columns) if cost[j] < priced(j)]:
            j = gains[0]
            stops = [
                (row[-1] / row[j], basis[i], i)
                for i, row in enumerate(table)
                if row[j] > 0
            ]
            if not stops:
                return -inf
            pivot(min(stops)[2], j)
        return priced(-1)

    if min(b) < 0:
        pivot(min(range(m), key=lambda i: b[i]), extra)
        if descend([0] * extra + [1], extra + 1) > 0:
            return inf
        if extra in basis:
            i = basis.index(extra)
            pivot(i, next(j for j in range(extra) if table[i][j]))
    return descend([*map(Fraction, c), *[0] * (m + 1)], extra)


def least_with_binaries(c, A, b, binaries):
    """The same, when the first variables are 0 or 1: try every choice."""

    def dot(row, z):
        return sum(Fraction(entry) for entry, on in zip(row, z, strict=False) if on)

    return min(
        dot(c, z)
        + least(
            c[binaries:],
            A[:, binaries:],
            [Fraction(limit) - dot(row, z) for row, limit in zip(A, b, strict=True)],
        )
        for z in product([0, 1], repeat=binaries)
    )
