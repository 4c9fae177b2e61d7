"""Exponential smoothers side by side, weighted by how well each has lately done."""

import numpy as np

from robustops._inputs import Floats
from robustops.planning._calendar import Flags
from robustops.planning._history import History

_SPEEDS = np.array([0.01, 0.04, 0.12, 0.3, 0.7])[:, None]  # of the levels
_SEASON_SPEEDS = [0.03, 0.2, 0.4]
_FEW = 2.5  # a smoother that remembers fewer customers than this counts for less
_PLAIN = 0.1  # a plain season is noisy, and gets this share of a vote
TINY = 1e-150


class Smoothers:
    """Levels by season, speed and item, and the seasons' factors that multiply them.

    At the last speed a season is `plain`: its levels stay at 1, and its factors are
    each slot's own recent demand. That suits an item which sells only at Christmas.
    """

    def __init__(self, history: History, powers: tuple[int, int]) -> None:
        given, size, self.powers = history.slots[:, 1:], history.sales.shape[1], powers
        self.slots = np.hstack([history.slots, given, given])  # once for each speed
        self.fading = np.append(0, np.repeat(_SEASON_SPEEDS, given.shape[1]))[:, None]
        self.seasons = np.arange(count := self.slots.shape[1])
        self.plain = self.fading[:, 0] == _SEASON_SPEEDS[-1]
        votes = np.where(self.plain, _PLAIN, 1) / max(2 * given.shape[1], 1)
        self.votes = np.append(1, votes[1:])[:, None, None]  # the seasons share one
        shape = count, len(_SPEEDS), size
        self.levels, self.losses, self.weights = np.zeros((3, *shape))
        # A factor is what was sold in its slot, over what a steady level made due.
        shape = count, self.slots.max() + 1, size
        self.sold, self.due, self.visits = np.zeros((3, *shape))
        self.factors, self.steady = np.ones(self.sold.shape), np.zeros((count, size))
        self.levels[self.plain] = self.steady[self.plain] = 1
        self.steady_speed = 1 / (self.slots.max(axis=0) + 1)[:, None]

    def predict(self, now: int, seen: Floats, rate: Floats) -> Floats:
        """Weigh the smoothers, and return their forecasts. `rate` counts customers."""
        losses = self.losses + TINY
        best, ready = losses.min(axis=1, keepdims=True), np.minimum(seen / 10, 1)
        least = best.min(axis=0)
        self.weights = (least / losses) ** (self.powers[0] * ready)
        self.weights *= (least / best) ** (self.powers[1] * ready)
        self.weights *= self.votes * (rate / _SPEEDS / _FEW).clip(1e-9, 1) ** 2
        self.weights /= self.weights.sum(axis=(0, 1))
        return self.levels * self._factors(self.slots[now])[:, None]

    def _factors(self, slots: np.ndarray) -> Floats:
        """Return the factors. A plain season's unseen slot gets a seasonless level."""
        at = self.seasons, slots
        unseen = self.plain[:, None] & (self.visits[at] == 0)
        if not unseen.any():
            return self.factors[at]
        middling = self.levels[0, len(_SPEEDS) // 2] / np.where(unseen, self.steady, 1)
        return np.where(unseen, middling, self.factors[at])

    def level(self) -> Floats:
        """Return the level that the smoothers with no season now favour."""
        weights = self.weights[0] + TINY
        return (weights * self.levels[0]).sum(axis=0) / weights.sum(axis=0)

    def total(self, rows: slice, counted: np.ndarray) -> Floats:
        factors = self._factors(self.slots[rows]) * counted[:, None]
        each = self.levels * factors.sum(axis=0)[:, None]
        return (self.weights * each).sum(axis=(0, 1))

    def score(self, fade: Floats, errors: Floats) -> None:
        self.losses = self.losses * fade + errors**2

    def speed(self, least: Floats) -> Floats:
        blended = (self.weights * _SPEEDS).sum(axis=(0, 1))
        return np.maximum(blended, least) * (least > 0)

    def learn(
        self, now: int, demand: Floats, raw: Floats, speed: Floats, doubt: Floats
    ) -> None:
        """Move towards `demand`. A factor starts with `doubt` units in favour of 1."""
        slot, known = (self.seasons, self.slots[now]), speed > 0
        factor = self.factors[slot]
        # A slot that sells little says little about the level.
        step = known / np.maximum(factor, 1) * ~(plain := self.plain[:, None])
        gap = (demand - self.levels * factor[:, None]) * step[:, None]
        self.levels += np.maximum(_SPEEDS, speed) * gap
        gap = (demand - self.steady * factor) * step
        self.steady += np.maximum(self.steady_speed, speed) * gap
        fade = 1 - self.fading * known
        # A new peak is no outlier.
        demand = np.where(plain | (self.visits[slot] < 3), raw, demand)
        self.sold[slot] = sold = self.sold[slot] * fade + demand * known
        self.due[slot] = due = self.due[slot] * fade + self.steady * known
        start = doubt * ~plain + TINY
        self.factors[slot] = (sold + start) / (due + start)
        self.factors[0] = 1
        self.visits[slot] += known
        # When an item's first season ends, its mean is the best level for all of it.
        for season, items in enumerate(speed == self.steady_speed):
            if season and not self.plain[season] and items.any():
                at = season, slice(None), items
                self.due[at] = due = self.visits[at] * self.steady[season, items, None]
                start = doubt[items, None] + TINY
                self.factors[at] = (self.sold[at] + start) / (due + start)

    def restart(self, rows: slice, items: Flags, demand: Floats) -> None:
        """Take the levels from the mean `demand` in `rows`, and keep the seasons."""
        slots = self.slots[rows]
        factors = self.factors[..., items][self.seasons, slots].mean(axis=0)
        level = demand / np.maximum(factors, 1)
        level[self.plain] = self.steady[self.plain][:, items]
        self.steady[:, items] = level
        self.levels[..., items], self.losses[..., items] = level[:, None], 0

    def rescale(self, by: Floats) -> None:
        self.levels *= by
        self.steady *= by
