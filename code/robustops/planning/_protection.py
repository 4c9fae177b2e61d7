"""The budget: how many deviations of protection past lead times have needed."""

import numpy as np
from scipy.special import ndtri

from robustops._inputs import Floats
from robustops.planning._forecast import Forecast
from robustops.planning._stock import Rule, Terms, batches, rule_at

_WINDOW = 200  # periods whose errors size the protection
_OWN = 15  # an item's own errors count for half once they should hold so many misses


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
        self.budget, self.due = np.zeros(shape[1]), 0

    def __call__(self, now: int, stock: Floats) -> Rule:
        """Return the rule for this period, after learning from the last."""
        lead, (means, roots, spreads) = self.terms["lead_time"], self.forecast
        if now:
            items = np.flatnonzero(self.counted[now - 1])
            then = now - 1 - lead[items], items
            self.needed[then] = self.given[then] - stock[-1, items]
        if now >= self.due:  # sorting takes time, and one more period changes little
            self.due = now + 1 + min(now // 25, 6)
            past = slice(max(now - _WINDOW - lead.max(), 0), now)
            # Today's spread scales them all, or a burst of errors would count twice.
            scales = _scale(roots[past] * spreads[now], self.widths[past])
            errors = self.needed[past] / np.where(scales > 0, scales, np.nan)
            self.budget = _budgets(errors, self.terms["service_level"], lead)
        mean, deviation = means[now], roots[now] * spreads[now]
        gap, width = batches(mean / (lead + 1), self.terms)
        self.widths[now] = width = width * (mean > 0)
        # Batches add half their width on average, but no rule waits for an empty shelf.
        point = mean + self.budget * _scale(deviation, width) - width / 2
        wanted = mean + self.budget * deviation
        least = np.where(self.whole[now], np.minimum(wanted, 1), 1e-6 * wanted)
        point = np.maximum(point, least)
        self.given[now] = np.maximum(point, 0) - mean + width / 2
        self.points[now], self.levels[now] = rule = rule_at(point, gap, self.whole[now])
        return rule


def _scale(deviation: Floats, width: Floats) -> Floats:
    """Add the deviation of a position that is spread evenly over `width`."""
    return np.sqrt(deviation**2 + width**2 / 12)


def _budgets(errors: Floats, target: Floats, lead: Floats) -> Floats:
    """Return the budgets that cover a `target` share of each item's errors.

    They come from all items' errors until an item has many of its own. While even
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
    return result + (mine - result) * count**2 / (count**2 + (_OWN * per_miss) ** 2)


def _rank(share: Floats, count: int | np.ndarray) -> np.ndarray:
    """Return which of `count` sorted errors covers a new one that often, from 0."""
    return np.minimum(share * (count + 1) + 1e-9, count - 1).astype(int)
