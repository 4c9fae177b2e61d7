"""The budget: how many deviations of protection past lead times have needed."""

import numpy as np
from scipy.special import ndtri

from robustops._inputs import Floats
from robustops.planning._forecast import LASTING, Forecast
from robustops.planning._stock import Rule, Terms, batches, rule_at

_WINDOW = 200  # periods whose errors size the protection
_GLUT = 3  # stock so many deviations above what a rule orders says nothing about it
_RECENT = 26  # periods whose misses correct the target
_OWN = 5  # an item's own errors count for half once they should hold so many misses
_CALM = 0.75  # past errors are scaled by at least this share of their usual spread
# Each kind has its own pool, or the others' spare stock would starve the best sellers.
_KINDS = _CONSTANT, _ORDINARY, _ERRATIC = range(3)
_NARROW, _WIDE = 0.01, 0.5  # an ordinary item's deviation, as shares of its forecast


class Protection:
    """A rule for `replay` that learns its budget from the stock that it left.

    Had a period ended with 5 units to spare, 5 less would have been enough. Counting
    so, and not by forecast errors alone, allows for batches and for lost sales.
    """

    def __init__(
        self, forecast: Forecast, terms: Terms, whole: np.ndarray, counted: np.ndarray
    ) -> None:
        self.forecast, self.terms = forecast, terms
        self.whole, self.counted = whole, counted
        shape = forecast.mean.shape
        self.points, self.levels, self.given, self.widths = np.zeros((4, *shape))
        self.needed = np.full(shape, np.nan)  # by the period in which it was set
        self.kinds, self.excused = np.zeros(shape, np.int8), np.zeros(shape, bool)
        self.budgets, self.due = np.zeros((len(_KINDS), shape[1])), 0

    @property
    def budget(self) -> Floats:
        """Each item's budget for the next period."""
        return np.choose(self.kinds[-1], self.budgets)

    def __call__(self, now: int, stock: Floats, position: Floats) -> Rule:
        """Return the rule for this period, after learning from the last."""
        lead, (means, roots, spreads, surged) = self.terms["lead_time"], self.forecast
        if now:
            items = np.flatnonzero(self.counted[now - 1])
            then = now - 1 - lead[items], items
            self.needed[then] = self.given[then] - stock[-1, items]
        for item in np.flatnonzero(surged[now]):  # no budget is meant to cover a surge
            self.excused[max(now - LASTING - lead[item], 0) : now, item] = True
        if now >= self.due:  # sorting takes time, and one more period changes little
            self.due = now + 1 + min(now // 25, 6)
            self._learn(now)
        mean, deviation = means[now], roots[now] * spreads[now]
        deviation = np.maximum(deviation, _NARROW * mean)
        gap, width = batches(mean / (lead + 1), self.terms)
        self.widths[now] = width = width * (mean > 0)
        scale = _scale(deviation, width)
        moved = np.abs(mean - means[max(now - 1, 0)]) > 1e-9 * mean
        moved &= deviation > _NARROW * mean
        self.kinds[now] = np.select(
            [scale > _WIDE * mean, moved], [_ERRATIC, _ORDINARY], _CONSTANT
        )
        budget = np.choose(self.kinds[now], self.budgets)
        # Batches add half their width on average, but no rule waits for an empty shelf.
        point = mean + budget * scale - width / 2
        wanted = mean + budget * deviation
        least = np.where(self.whole[now], np.minimum(wanted, 1), 1e-6 * wanted)
        point = np.maximum(point, least)
        self.given[now] = np.maximum(point, 0) - mean + width / 2
        self.points[now], self.levels[now] = rule = rule_at(point, gap, self.whole[now])
        self.excused[now] = position - rule.point - width > _GLUT * scale
        return rule

    def _learn(self, now: int) -> None:
        """Set the budget that each item would get as each kind."""
        lead, target = self.terms["lead_time"], self.terms["service_level"]
        means, roots, spreads, _ = self.forecast
        past = slice(max(now - _WINDOW - lead.max(), 0), now + 1)
        # One spread scales them all, or a burst of errors would count twice. It is not
        # today's alone, by which an item that has calmed would have huge old errors.
        spread = np.maximum(spreads[now], _CALM * spreads[past].mean(axis=0))
        deviations = np.maximum(roots[past] * spread, _NARROW * means[past])
        scales = _scale(deviations, self.widths[past])
        scales = np.maximum(scales, (scales > 0) * self.whole[now] / 2)  # of rounding
        errors = self.needed[past] / np.where(scales > 0, scales, np.nan)
        missed = self.needed[past] > self.given[past]
        recent = slice(-_RECENT - lead.max() - 1, None)
        for kind in _KINDS:
            alike = (self.kinds[past] == kind) & ~np.isnan(errors)
            aim = _corrected(target, alike[recent], missed[recent])
            pool = np.where(alike & ~self.excused[past], errors, np.nan)
            self.budgets[kind] = _budgets(pool, aim, lead)


def _corrected(target: Floats, counted: np.ndarray, missed: np.ndarray) -> Floats:
    """Return the target, with its odds of a miss halved if misses came twice too often.

    Old errors mislead once the forecast has learned a season, or demand has changed.
    Ten misses are added on both sides, so that a few change little.
    """
    excess = ((missed & counted).sum() + 10) / ((counted * (1 - target)).sum() + 10)
    return target * excess / (target * excess + 1 - target)


def _scale(deviation: Floats, width: Floats) -> Floats:
    """Add the deviation of a position that is spread evenly over `width`."""
    return np.sqrt(deviation**2 + width**2 / 12)


def _budgets(errors: Floats, target: Floats, lead: Floats) -> Floats:
    """Return the budgets that cover a `target` share of each item's errors.

    They come from all the errors until an item has many of its own. While even
    those are few, they lean on the normal distribution.
    """
    pool, result = np.sort(errors[~np.isnan(errors)]), ndtri(target)
    if not len(pool):
        return result
    # So many errors hold one miss, given that neighbours share most of their demand.
    per_miss = (lead + 1) / np.minimum(target, 1 - target)
    pooled = pool[_rank(target, len(pool))]
    result += (pooled - result) * len(pool) / (len(pool) + per_miss / 2)
    own, count = np.sort(errors.T), (~np.isnan(errors)).sum(axis=0)
    mine = np.nan_to_num(own[np.arange(len(own)), _rank(target, count)])
    # An item that the pool's budget has often failed relies on itself sooner.
    failed = (errors > result).sum(axis=0) / (lead + 1) * (target >= 0.5)
    misses = np.maximum(count / per_miss, failed)
    return result + (mine - result) * misses**2 / (misses**2 + _OWN**2)


def _rank(share: Floats, count: int | np.ndarray) -> np.ndarray:
    """Return which of `count` sorted errors covers a new one that often, from 0."""
    return np.minimum(share * (count + 1) + 1e-9, count - 1).astype(int)
