"""Cases for `test_invariance.py`: every public solver, in changes that must not matter.

A case takes a seeded generator and a `Change`. It builds an instance through the
change's hooks, solves it, and returns a list of numbers in the original units.
"""

import numpy as np
import pandas as pd

CASES = []
HOOKS = ("units", "labels", "dear", "slack")
DAYS = pd.date_range("2024-01-01", periods=400)


def case(*covers, within=1e-7, **lacks):
    """Register a case for some public names. `lacks` says why it has no such hook."""

    def register(build):
        build.covers, build.within, build.lacks = covers, within, lacks
        CASES.append(build)
        return build

    return register


def names(prefix, size):
    return [f"{prefix}{at}" for at in range(size)]


class Change:
    """One kind of change, or none. It notes which hooks a case has asked for."""

    def __init__(self, kind, seed):
        self.kind, self.rng, self.asked = kind, np.random.default_rng([seed, 1]), set()
        self._huge = 10.0 ** [9, 30, 12, 7, 15, 20][seed % 6]

    def _is(self, kind):
        self.asked.add(kind)
        return self.kind == kind

    def unit(self, size=None):
        """Return factors from 1e-9 to 1e9, often at an end, or else ones."""
        powers = np.clip(self.rng.uniform(-11, 11, size), -9, 9)
        return 10.0 ** (powers * self._is("units"))

    def label(self, values, index, columns=None):
        """Return a Series or a DataFrame, perhaps with every axis shuffled."""
        if columns is None:
            table = pd.Series(values, index)
        else:
            table = pd.DataFrame(values, index, columns)
        for axis in range(table.ndim * self._is("labels")):
            table = table.take(self.rng.permutation(table.shape[axis]), axis)
        return table

    def dear(self):
        """Return the huge price of an option to add, or None."""
        return self._huge if self._is("dear") else None

    def slack(self):
        """Return a huge limit to add, or None."""
        return self._huge if self._is("slack") else None
