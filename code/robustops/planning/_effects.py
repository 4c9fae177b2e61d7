"""How features, such as holidays and promotions, move a forecast."""

import numpy as np

from robustops._inputs import Floats
from robustops.planning._history import History
from robustops.planning._smoothers import TINY

_EFFECT = 0.2  # how far a feature is expected to move demand, before any is seen


class Effects:
    """The features' multiplier, by recursive ridge regression on relative errors.

    A level already holds the effect of recent weather, say. So each feature is measured
    from its own recent values, smoothed as quickly as the level is.
    """

    def __init__(self, history: History) -> None:
        size, count = history.sales.shape[1], len(history.features)
        self.tables = history.features
        self.slopes, self.usual, self.widest, self.gaps = np.zeros((4, size, count))
        self.sums = np.zeros((size, count))
        self.moments = np.zeros((size, count, count))

    def lift(self, now: int) -> Floats | float:
        for at, table in enumerate(self.tables):
            self.gaps[:, at] = table[now] - self.usual[:, at]
        return self._multiplier(self.gaps) if self.tables else 1.0

    def _multiplier(self, gaps: Floats) -> Floats:
        return np.exp(np.clip((self.slopes * gaps).sum(axis=1), -4, 4))

    def learn(
        self, demand: Floats, mean: Floats, variance: Floats, tested: Floats
    ) -> None:
        """Add one period to the regression, and solve it again."""
        gaps, mean = self.gaps * tested[:, None], mean + TINY
        # The log of demand over forecast, but nearly linear where counts are small.
        cushion = variance + 0.1 * mean
        error = np.log((demand + cushion) / (mean + cushion)) * (1 + cushion / mean)
        trust = mean / (cushion + mean)
        self.moments += gaps[:, :, None] * gaps[:, None] * trust[:, None, None]
        self.widest = np.maximum(self.widest, np.abs(gaps))
        width = np.where(self.widest > 0, self.widest, 1)  # so that units do not matter
        noise = variance / (cushion + mean) / _EFFECT**2 + 0.01
        system = self.moments / (width[:, :, None] * width[:, None])
        system += noise[:, None, None] * np.eye(gaps.shape[1])
        self.sums += (
            gaps * ((error + (self.slopes * gaps).sum(axis=1)) * trust)[:, None]
        )
        self.slopes = (
            np.linalg.solve(system, (self.sums / width)[..., None])[..., 0] / width
        )

    def recentre(self, speed: Floats) -> Floats:
        """Update the recent values, and return how the levels must move with them."""
        self.usual += (moves := speed[:, None] * self.gaps)
        return self._multiplier(moves)
