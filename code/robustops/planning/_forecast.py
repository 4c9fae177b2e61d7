"""Forecasting many items at once, one period at a time and from the past alone.

Several exponential smoothers run side by side: slow and quick, with and without each
season. The forecast is their average, weighted by how well each has lately done, so
nothing has to be fitted. `docs/planning.md` says how the constants were chosen.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import erfcx

from robustops._inputs import Floats
from robustops.planning._calendar import Flags
from robustops.planning._history import History, whole_so_far

_SPEEDS = np.array([0.01, 0.04, 0.12, 0.3, 0.7])[:, None]  # of the levels
_SEASON_SPEEDS = [0.03, 0.2]
_MEMORY = 0.975  # of squared errors, from one period to the next
# A weight falls with these powers of a smoother's squared errors, and of its season's.
# Errors one period ahead say less about a total of several.
_POWERS_FOR_ONE, _POWERS_FOR_TOTAL = (5, 10), (2, 2)
_OUTLIER = 3  # a level learns from no error of more standard deviations than this
_SPIKE = 6  # nor does the spread of a steady seller, from more than this
_FEW = 2.5  # a smoother that remembers fewer customers than this counts for less
_SURGE = 3  # a surprise of so many times the usual demand may be a new level
LASTING = 3  # and is taken for one if it lasts so many periods
_FIRST_SPREAD = 0.3  # the error of a new item's forecast, as a share of it
_LEARNING = 6  # after n periods, errors are 1 + this / n times their final size
_EFFECT = 0.2  # how far a feature is expected to move demand, before any is seen
_TINY = 1e-150


class Forecast(NamedTuple):
    """A row for each past period and the next, and a column per item.

    `mean` is the demand expected in the periods that begin with that row. Its error,
    divided by `root`, has a standard deviation of about `spread`. Both are 0 where
    there is nothing to go by, or the shop is expected to be closed. `restarted`
    is true where the periods just before have shown a new level.
    """

    mean: Floats
    root: Floats
    spread: Floats
    restarted: Flags


def forecast(history: History, spans: np.ndarray | None = None) -> Forecast:
    """Forecast each period, or each item's total over `spans` periods from it."""
    past, size = history.sales.shape
    means, roots, spreads = np.zeros((3, past + 1, size))
    result = Forecast(means, roots, spreads, np.zeros(means.shape, bool))
    powers = _POWERS_FOR_ONE if spans is None else _POWERS_FOR_TOTAL
    smoothers, effects = _Smoothers(history, powers), _Effects(history)
    seen, usual, squares, weight, variance = np.zeros((5, size))
    surges = _Surges(history)
    learning = _LEARNING if history.forecast is None else 0
    lengths = np.ones(size, int) if spans is None else spans
    within = np.arange(lengths.max())[:, None] < lengths
    trust = np.ones(0) if spans is None else _trust(history.sales)
    for now in range(past + 1):
        lift = effects.lift(now)
        each = smoothers.predict(now, seen, usual / (variance + _TINY)) * lift
        blend = (smoothers.weights * each).sum(axis=(0, 1))
        ahead = slice(now, now + len(within))
        counted = within * ~history.shut[ahead, None]
        if spans is None:
            total = blend * counted[0]
        else:
            total = smoothers.total(ahead, counted) * trust[now]
        if history.forecast is not None:  # where it is blank, ours stands in
            own = np.where(within, history.forecast[ahead], 0).sum(axis=0)
            total = np.where(np.isnan(own), total, own)
            blend = np.where(np.isnan(own := history.forecast[now]), blend, own)
        # Errors grow like the root of the forecast, as those of counts do.
        result.mean[now], result.spread[now] = total, np.sqrt(variance)
        result.root[now] = np.sqrt(total + 0.05 * usual * counted.sum(axis=0))
        result.root[now] *= (seen > 0) * (1 + learning / np.maximum(seen, _LEARNING))
        if now == past:
            break

        known = ~np.isnan(history.sales[now])
        demand, tested = np.where(known, history.sales[now], blend), known & (seen > 0)
        # A part of a day may have been all that a new item's forecast had to go by.
        early = (usual + (demand - usual) / (seen + 1)) * (seen < _LEARNING)
        root = np.sqrt(np.maximum(blend, early) + 0.05 * usual) + _TINY
        error = np.where(tested, demand - blend, 0) / root
        square = error**2
        if (hidden := history.sold_out[now] & tested).any():
            error, square = _beyond(error, np.sqrt(variance), hidden)
            demand = np.where(hidden, blend + error * root, demand)
        surprise = (demand > _SURGE * blend) & (error > _OUTLIER * np.sqrt(variance))
        lasted = surges.follow(now, demand / lift, usual, tested, surprise)
        steady = (seen > 10) & (0 < variance) & (variance < usual)
        square = np.where(steady, np.minimum(square, _SPIKE**2 * variance), square)
        first = np.where(known & ~tested, _FIRST_SPREAD**2 * demand, 0)
        fade = np.where(known, _MEMORY, 1)
        squares, weight = squares * fade + square + first, weight * fade + known
        variance = squares / np.maximum(weight, 1)
        smoothers.score(fade, np.where(tested, demand - each, 0) / root)

        seen += known
        speed = known / np.maximum(seen, 1)  # early on, a level is the plain average
        reach = np.where(seen > 10, _OUTLIER * np.sqrt(variance) * root, np.inf)
        tamed = np.clip(demand, blend - reach, blend + reach) / lift
        usual += np.maximum(speed, 0.01 * known) * (tamed - usual)
        smoothers.learn(now, tamed, demand / lift, speed, 0.05 * usual + variance)
        if history.features:
            effects.learn(demand, blend, variance, tested)
            smoothers.rescale(effects.recentre(smoothers.speed(speed)))
        if lasted.any():
            usual[lasted] = level = surges.total[lasted] / LASTING
            smoothers.restart(now, lasted, level)
            variance[lasted] = squares[lasted] = _FIRST_SPREAD**2 * level
            weight[lasted], result.restarted[now + 1] = 1, lasted
    for table in (means, roots, spreads):
        np.nan_to_num(table, copy=False)
    return result


def _trust(sales: Floats) -> Floats:
    """Return how much of each period's forecast to believe, given the first sales.

    A history starts with a sale, so a slow mover looks quick at first. Until a few
    units have sold, the periods before that sale count too.
    """
    known = np.pad(~np.isnan(sales), [(1, 0), (0, 0)]).cumsum(axis=0)
    sold = np.pad(np.nan_to_num(sales), [(1, 0), (0, 0)]).cumsum(axis=0)
    before = np.minimum((known == 0).cumsum(axis=0) - 1, 30) * whole_so_far(sales)
    return known / np.maximum(known + before / np.maximum(sold, 1) ** 2, 1)


def _beyond(error: Floats, spread: Floats, hidden: np.ndarray) -> tuple[Floats, Floats]:
    """Return the mean and mean square of a normal error that is at least `error`."""
    bound = np.clip(error / (spread + _TINY), -20, 1e6)
    excess = spread * np.sqrt(2 / np.pi) / erfcx(bound / np.sqrt(2))
    mean = np.where(hidden, np.maximum(excess, error), error)
    return mean, np.where(hidden, spread**2 + error * mean, error**2)


class _Surges:
    """Runs of demand far above the usual, as when a seasonal item is back on sale.

    The smoothers would take each such period for an outlier, and follow only slowly.
    """

    def __init__(self, history: History) -> None:
        self.whole, self.ours = whole_so_far(history.sales), history.forecast is None
        self.length, self.total, self.bar = np.zeros((3, history.sales.shape[1]))

    def follow(
        self, now: int, demand: Floats, usual: Floats, known: Flags, surprise: Flags
    ) -> Flags:
        """Count one more period, and say which runs have now lasted."""
        begun = (0 < self.length) & (self.length < LASTING)
        # A slow mover sells a unit or two on several days running by chance.
        self.bar = np.where(begun, self.bar, _SURGE * (usual + self.whole[now]))
        high = known & (begun | surprise) & (demand > self.bar)
        kept = begun & (high | ~known)
        self.length = self.length * kept + high
        self.total = self.total * kept + demand * high
        return (self.length == LASTING) & self.ours


class _Smoothers:
    """Levels by season, speed and item, and the seasons' factors that multiply them."""

    def __init__(self, history: History, powers: tuple[int, int]) -> None:
        given, size, self.powers = history.slots[:, 1:], history.sales.shape[1], powers
        self.slots = np.hstack([history.slots, given])  # each season, at both speeds
        self.fading = np.append(0, np.repeat(_SEASON_SPEEDS, given.shape[1]))[:, None]
        self.seasons = np.arange(count := self.slots.shape[1])
        shape = count, len(_SPEEDS), size
        self.levels, self.losses, self.weights = np.zeros((3, *shape))
        # A factor is what was sold in its slot, over what a steady level made due.
        shape = count, self.slots.max() + 1, size
        self.sold, self.due, self.visits = np.zeros((3, *shape))
        self.factors, self.steady = np.ones(self.sold.shape), np.zeros((count, size))
        self.steady_speed = 1 / (self.slots.max(axis=0) + 1)[:, None]

    def predict(self, now: int, seen: Floats, rate: Floats) -> Floats:
        """Weigh the smoothers, and return their forecasts. `rate` counts customers."""
        losses = self.losses + _TINY
        best, ready = losses.min(axis=1, keepdims=True), np.minimum(seen / 10, 1)
        least = best.min(axis=0)
        self.weights = (least / losses) ** (self.powers[0] * ready)
        self.weights *= (least / best) ** (self.powers[1] * ready)
        self.weights *= np.clip(rate / _SPEEDS / _FEW, 1e-9, 1) ** 2
        self.weights[1:] /= max(len(self.seasons) - 1, 1)  # the seasons share one vote
        self.weights /= self.weights.sum(axis=(0, 1))
        return self.levels * self.factors[self.seasons, self.slots[now], None]

    def total(self, rows: slice, counted: np.ndarray) -> Floats:
        factors = self.factors[self.seasons, self.slots[rows]] * counted[:, None]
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
        step = known / np.maximum(factor, 1)
        gap = (demand - self.levels * factor[:, None]) * step[:, None]
        self.levels += np.maximum(_SPEEDS, speed) * gap
        gap = (demand - self.steady * factor) * step
        self.steady += np.maximum(self.steady_speed, speed) * gap
        fade = 1 - self.fading * known
        demand = np.where(
            self.visits[slot] < 3, raw, demand
        )  # a new peak is no outlier
        self.sold[slot] = sold = self.sold[slot] * fade + demand * known
        self.due[slot] = due = self.due[slot] * fade + self.steady * known
        self.factors[slot] = (sold + doubt + _TINY) / (due + doubt + _TINY)
        self.factors[0] = 1
        self.visits[slot] += known
        # When an item's first season ends, its mean is the best level for all of it.
        for season, items in enumerate(speed == self.steady_speed):
            if season and items.any():
                at = season, slice(None), items
                self.due[at] = due = self.visits[at] * self.steady[season, items, None]
                start = doubt[items, None] + _TINY
                self.factors[at] = (self.sold[at] + start) / (due + start)

    def restart(self, now: int, items: Flags, demand: Floats) -> None:
        """Take the levels from the mean `demand` of a surge, and keep the seasons."""
        slots = self.slots[now + 1 - LASTING : now + 1]
        factors = self.factors[..., items][self.seasons, slots].mean(axis=0)
        self.steady[:, items] = level = demand / np.maximum(factors, 1)
        self.levels[..., items], self.losses[..., items] = level[:, None], 0

    def rescale(self, by: Floats) -> None:
        self.levels *= by
        self.steady *= by


class _Effects:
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
        gaps, mean = self.gaps * tested[:, None], mean + _TINY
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
