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
from robustops.planning._effects import Effects
from robustops.planning._history import History, whole_so_far
from robustops.planning._smoothers import TINY, Smoothers

_MEMORY = 0.975  # of squared errors, from one period to the next
# A weight falls with these powers of a smoother's squared errors, and of its season's.
# Errors one period ahead say less about a total of several.
_POWERS_FOR_ONE, _POWERS_FOR_TOTAL = (5, 10), (2, 2)
_OUTLIER = 3  # a level learns from no error of more standard deviations than this
_SPIKE = 6  # nor does the spread of a steady seller, from more than this
_SURGE, LASTING = 3, 3  # a surge is so many times the level, for so many periods
_RETURN = 15  # at so many times the level, the item is taken to be back on sale
_FIRST_SPREAD = 0.3  # the error of a new item's forecast, as a share of it
_LEARNING = 6  # after n periods, errors are 1 + this / n times their final size


class Forecast(NamedTuple):
    """A row for each past period and the next, and a column per item.

    `mean` is the demand expected in the periods that begin with that row. Its error,
    divided by `root`, has a standard deviation of about `spread`. Both are 0 where
    there is nothing to go by, or the shop is expected to be closed. `surged` is true
    where the periods just before were far above the level.
    """

    mean: Floats
    root: Floats
    spread: Floats
    surged: Flags


def forecast(history: History, spans: np.ndarray | None = None) -> Forecast:
    """Forecast each period, or each item's total over `spans` periods from it."""
    past, size = history.sales.shape
    means, roots, spreads = np.zeros((3, past + 1, size))
    result = Forecast(means, roots, spreads, np.zeros(means.shape, bool))
    powers = _POWERS_FOR_ONE if spans is None else _POWERS_FOR_TOTAL
    smoothers, effects = Smoothers(history, powers), Effects(history)
    seen, usual, squares, weight, variance = np.zeros((5, size))
    surges = _Surges(history)
    learning = _LEARNING if history.forecast is None else 0
    lengths = np.ones(size, int) if spans is None else spans
    within = np.arange(lengths.max())[:, None] < lengths
    trust = np.ones(0) if spans is None else _trust(history.sales)
    for now in range(past + 1):
        lift = effects.lift(now)
        each = smoothers.predict(now, seen, usual / (variance + TINY)) * lift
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
        root = np.sqrt(np.maximum(blend, early) + 0.05 * usual) + TINY
        error = np.where(tested, demand - blend, 0) / root
        square = error**2
        if (hidden := history.sold_out[now] & tested).any():
            error, square = _beyond(error, np.sqrt(variance), hidden)
            demand = np.where(hidden, blend + error * root, demand)
        surprise = (demand > _SURGE * blend) & (error > _OUTLIER * np.sqrt(variance))
        back = np.zeros(size, bool)
        if surprise.any() or surges.length.any():  # in most periods there is none
            result.surged[now + 1], back = surges.follow(
                now, demand / lift, smoothers.level(), tested, surprise
            )
        steady = (seen > 10) & (0 < variance) & (variance < usual)
        square = np.where(steady, np.minimum(square, _SPIKE**2 * variance), square)
        first = np.where(known & ~tested, _FIRST_SPREAD**2 * demand, 0)
        fade = np.where(known, _MEMORY, 1)
        squares, weight = squares * fade + square + first, weight * fade + known
        variance = squares / np.maximum(weight, 1)
        # One huge surprise, which all smoothers share, must not hide their differences.
        scale = np.maximum(root, np.sqrt(demand / _RETURN))
        smoothers.score(fade, np.where(tested, demand - each, 0) / scale)

        seen += known
        speed = known / np.maximum(seen, 1)  # early on, a level is the plain average
        reach = np.where(seen > 10, _OUTLIER * np.sqrt(variance) * root, np.inf)
        tamed = demand.clip(blend - reach, blend + reach) / lift
        usual += np.maximum(speed, 0.01 * known) * (tamed - usual)
        smoothers.learn(now, tamed, demand / lift, speed, 0.05 * usual + variance)
        if history.features:
            effects.learn(demand, blend, variance, tested)
            smoothers.rescale(effects.recentre(smoothers.speed(speed)))
        if back.any():
            usual[back] = level = surges.total[back] / LASTING
            smoothers.restart(slice(now + 1 - LASTING, now + 1), back, level)
            variance[back] = squares[back] = _FIRST_SPREAD**2 * level
            weight[back] = 1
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
    bound = np.clip(error / (spread + TINY), -20, 1e6)
    excess = spread * np.sqrt(2 / np.pi) / erfcx(bound / np.sqrt(2))
    mean = np.where(hidden, np.maximum(excess, error), error)
    return mean, np.where(hidden, spread**2 + error * mean, error**2)


class _Surges:
    """Runs of demand far above the level: a promotion, or an item that is back on sale.

    The smoothers take each such period for an outlier, which suits only the first.
    """

    def __init__(self, history: History) -> None:
        self.whole, self.ours = whole_so_far(history.sales), history.forecast is None
        self.length, self.total, self.base = np.zeros((3, history.sales.shape[1]))

    def follow(
        self, now: int, demand: Floats, level: Floats, known: Flags, surprise: Flags
    ) -> tuple[Flags, Flags]:
        """Say which runs have now lasted, and which of those rose from near nothing."""
        begun = (0 < self.length) & (self.length < LASTING)
        self.base = np.where(begun, self.base, level)
        # A slow mover sells a unit or two on several days running by chance.
        bar = _SURGE * (self.base + self.whole[now])
        high = known & (begun | surprise) & (demand > bar)
        kept = begun & (high | ~known)
        self.length = self.length * kept + high
        self.total = self.total * kept + demand * high
        lasted = (self.length == LASTING) & self.ours
        return lasted, lasted & (self.total > LASTING * _RETURN * self.base)
