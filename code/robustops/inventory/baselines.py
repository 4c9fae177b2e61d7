"""The policies that the robust one is measured against."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy  # scipy.signal, which is slow to import, loads on first use
from numpy.typing import ArrayLike

from robustops import _inputs, _labels
from robustops._inputs import Floats
from robustops.inventory._layout import (
    Layout,
    System,
    as_chain,
    columns,
    demand_tables,
    lay_out,
)
from robustops.inventory.policies import EchelonOrderUpTo, OrderUpTo
from robustops.inventory.systems import Station

_TAIL = 1e-9  # the probability of demand beyond the grid, at most
_TAIL_SHARE = 1e-6  # and at most this share of holding cost over shortage cost
_TIE = 1e-14  # a slope this small, beside the terms that make it up, is 0
_FFT_RANGE = 1e6  # the widest ratio of costs that the FFT's rounding cannot upset
_MOST_PERIODS = 1_000_000
_MOST_POINTS = 5_000_000
_MOST_STATES = 5e9  # points times periods
_MOST_PRODUCTS = 1e11  # in all of a period's sums without the FFT, times periods


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class DynamicPolicy(OrderUpTo):
    """An `OrderUpTo` policy, whose `value` is its expected cost under the law."""

    value: float


def dynamic_policy(
    station: Station, law: Any, periods: int | None = None, *, step: float = 1
) -> DynamicPolicy:
    """Return the (s, S) policy of least expected cost: Lemma 5.2.2(a).

    Demands are independent, rounded to multiples of `step`, and 0 where the law is
    negative. Among equally good levels the lowest is taken.

    Parameters
    ----------
    station
        An (s, S) rule need not be optimal with a stock capacity, a fixed cost that
        rises, or both a fixed cost and an order capacity, so those are refused. A
        capacity that the policy never reaches from the initial stock does not count.
    law
        A distribution from `scipy.stats`, such as `norm(100, 20)` or
        `Normal(mu=100, sigma=20)`, or a list with one per period. A dict or a Series
        by date is put in date order. A scale of 0, as in `norm(0, 0)`, makes demand
        certain. For a few points use `rv_discrete(values=(points, probabilities))`.
    periods
        The horizon (T), if `law` is a single distribution.
    step
        The grid's spacing. A tenth of the standard deviation is usually fine enough.

    Examples
    --------
    >>> from scipy import stats
    >>> station = Station(unit_cost=1, holding_cost=4, shortage_cost=6)
    >>> dynamic_policy(station, stats.norm(100, 20), 3).levels
    array([105., 105., 100.])
    """
    if not isinstance(station, Station):
        raise ValueError(f"station must be a Station, not {type(station).__name__}")
    step = _inputs.positive("step", step)
    layout, labels, (laws,) = _in_time_order(station, [law], periods)
    tail = _tail(layout)
    chances = _on_grid(laws, "law", labels, step, tail)
    periods, lead = len(chances), int(layout.lead[0])
    c, K = layout.unit[:, 0], layout.fixed[: max(periods - lead, 0), 0]
    h, p = layout.holding[:, 0], layout.shortage[:, 0]
    if (np.diff(K) > 0).any():
        raise ValueError("fixed_cost must not rise from one period to the next")
    most = np.full(periods, np.inf) if K.any() else layout.order_limit[:, 0]
    start = layout.initial[0]
    # Without a fee or a capacity, the cost is linear in any backlog.
    lowest = min(start, 0) if K.any() or np.isfinite(most).any() else 0
    grid = _grid(chances, lowest, step)
    cheapest = _least_positive(np.r_[c, h, p]) * step
    levels, points = np.full((2, periods), -np.inf)
    # The recursion is on slopes, so that a large cost that no decision can change does
    # not drown the small ones. Entry i is the rise from grid[i] to grid[i + 1].
    to_go, rises = np.zeros(len(grid)), np.zeros(len(grid) - 1)
    for t in reversed(range(periods - lead)):
        now, due = chances[t], t + lead
        exposed = _total(chances[t : due + 1], tail)
        steepest = np.abs(rises).max()
        exact = steepest > _FFT_RANGE * cheapest
        padded = np.pad(rises, (len(now) - 1, 0), "edge")
        later = _convolve(padded, now, exact, "valid", periods)
        kept, size = _loss_slopes(grid, exposed, step, h[due], p[due])
        kept += later
        bought = c[t] * step
        noise = _TIE * (bought + size + np.abs(later) + (0 if exact else steepest))
        points[t], levels[t], height = _thresholds(grid, bought + kept, noise, K[t])
        ordering = int(np.searchsorted(grid, points[t]))
        below, rises = rises[0], kept
        if ordering and K[t]:
            rises[:ordering] = -bought
            rises[ordering - 1] += height[ordering] - K[t]
        elif ordering:
            at = np.arange(ordering + 1)
            ends = np.r_[kept[:ordering], -bought]
            rises[:ordering] = np.interp(at[:-1] + most[t] / step, at, ends)
        # One point's cost, summed in full, turns the slopes back into costs.
        least, above = _from_lowest(rises)
        x = grid[least]
        y = min(levels[t], x + most[t]) if least < ordering else x
        left = y - step * np.arange(len(now))
        ahead = (
            np.interp(left, grid, to_go) + below * np.minimum(left - grid[0], 0) / step
        )
        paid = c[t] * (y - x) + K[t] * (y > x) + _loss(y, exposed, step, h[due], p[due])
        to_go = paid + now @ ahead + above
    value = np.interp(start, grid, to_go) + rises[0] * min(start - grid[0], 0) / step
    value += h[lead:].sum() * max(start - grid[-1], 0)
    exposed = np.ones(1)
    for t in range(min(lead, periods)):  # before any order can arrive
        exposed = _total([exposed, chances[t]], tail)
        value += _loss(start, exposed, step, h[t], p[t])
    _check_capacities(layout, chances, step, levels, points, most)
    return DynamicPolicy(
        _inputs.labelled(levels, labels),
        _inputs.labelled(points, labels),
        value=float(value),
    )


def myopic_policy(
    system: System, law: Any, periods: int | None = None, *, step: float = 1
) -> OrderUpTo | EchelonOrderUpTo:
    """Return the policy in which each echelon minimizes one period's expected cost.

    That is the period in which its order lands. No echelon looks at later periods, or
    at what the others will need.

    Parameters
    ----------
    system
        A `Station`, or a `SupplyChain` with echelon costs and one supplier per node.
    law, periods, step
        As in `dynamic_policy`. For a chain, `law` may be a dict by store.

    Examples
    --------
    >>> from scipy import stats
    >>> station = Station(unit_cost=1, holding_cost=4, shortage_cost=6)
    >>> myopic_policy(station, stats.norm(100, 20), 3).levels
    array([100., 100., 100.])
    """
    chain, step = as_chain(system), _inputs.positive("step", step)
    if chain.costs != "echelon":
        raise ValueError("myopic_policy needs a chain with costs='echelon'")
    by_period = isinstance(system, Station) and _is_by_period(law, chain.stores)
    given = [law] if by_period else columns("law", law, chain.stores)
    layout, labels, laws = _in_time_order(system, given, periods)
    periods, tail, rules = len(laws[0]), _tail(layout), {}
    by_store = [
        _on_grid(own, f"law of {store!r}" if laws[1:] else "law", labels, step, tail)
        for store, own in zip(chain.stores, laws, strict=True)
    ]
    for k, link in enumerate(layout.supply_links("myopic_policy")):
        below, lead = np.flatnonzero(layout.exposure[k]), layout.lead[link]
        levels, points = np.full((2, periods), -np.inf)
        solved = {}
        for t in range(periods - lead):
            each = [x for s in below for x in by_store[s][t : t + lead + 1]]
            h, p = layout.holding[t + lead, k], layout.shortage[t + lead, k]
            bought, fee = layout.unit[t, link] * step, layout.fixed[t, link]
            if (key := (h, p, bought, fee, *map(id, each))) not in solved:
                exposed = _total(each, tail)
                grid = step * np.arange(-2, len(exposed), dtype=float)
                kept, size = _loss_slopes(grid, exposed, step, h, p)
                noise = _TIE * (bought + size)
                solved[key] = _thresholds(grid, bought + kept, noise, fee)[:2]
            points[t], levels[t] = solved[key]
        rules[chain.nodes[k].name] = OrderUpTo(
            _inputs.labelled(levels, labels), _inputs.labelled(points, labels)
        )
    if isinstance(system, Station):
        return rules[chain.nodes[0].name]
    return EchelonOrderUpTo(chain, rules)


def scarf_policy(station: Station, mean: ArrayLike, std: ArrayLike) -> OrderUpTo:
    """Return the base-stock policy that takes each level from Scarf's rule, (6.7).

    A unit left over saves buying one in the next period, so the unit cost counts only
    where it changes, and at the end. Fixed costs and capacities are ignored.

    Parameters
    ----------
    mean, std
        Moments of each period's demand, uncorrelated. `mean` sets the horizon.

    Examples
    --------
    >>> station = Station(unit_cost=1, holding_cost=4, shortage_cost=6)
    >>> scarf_policy(station, [100] * 3, 20).levels.round(2)
    array([104.08, 104.08, 100.  ])
    """
    if not isinstance(station, Station):
        raise ValueError(f"station must be a Station, not {type(station).__name__}")
    layout, labels, (means, stds) = demand_tables(station, mean=mean, std=std)
    lead = int(layout.lead[0])
    levels = np.full(len(means), -np.inf)
    c = np.append(layout.unit[: max(len(means) - lead, 0), 0], 0)
    for t, early in enumerate(-np.diff(c)):
        mu, var = means[t : t + lead + 1].sum(), (stds[t : t + lead + 1] ** 2).sum()
        gain = layout.shortage[t + lead, 0] - early
        loss = layout.holding[t + lead, 0] + early
        if loss <= 0:
            raise ValueError(
                "holding_cost must be above any rise in unit_cost, and above 0, or no "
                f"level is high enough in period {t}"
            )
        if gain > 0:
            safety = (gain - loss) / 2 * np.sqrt(var / (gain * loss))
            levels[t] = mu + safety if gain * mu**2 >= loss * var else 0
    return OrderUpTo(_inputs.labelled(levels, labels))


def _is_by_period(law: Any, stores: list[Any]) -> bool:
    """Say whether `law` has keys, and they are not the stores."""
    keys = None if isinstance(law, pd.DataFrame) else _labels.rows(law)
    return keys is not None and list(keys) != stores


def _in_time_order(
    system: System, given: list[Any], periods: int | None
) -> tuple[Layout, pd.Index | None, list[list[Any]]]:
    """Return the layout, the laws' labels, and each store's laws, oldest first."""
    labels, laws = None, []
    for law in given:
        law = _labels.sequence("law", law)
        labels = _labels.rows(law) if labels is None else labels
        law = _labels.aligned("law", law, labels)
        listed = isinstance(law, Sequence | pd.Series) or np.ndim(law) == 1
        if periods is None and not listed:
            raise ValueError(
                "periods is needed, unless law is a list with one per period"
            )
        periods = _inputs.count("periods", len(law) if periods is None else periods, 1)
        if periods > _MOST_PERIODS:
            raise ValueError(
                f"periods must be at most {_MOST_PERIODS:,}, not {periods:,}"
            )
        if listed and len(law) != periods:
            raise ValueError(f"law has {len(law)} entries, but {periods} are needed")
        laws.append(list(law) if listed else [law] * periods)
    return lay_out(system, len(laws[0]), labels), labels, laws


def _least_positive(costs: Floats) -> float:
    return float(costs.min(where=costs > 0, initial=np.inf))


def _tail(layout: Layout) -> float:
    """Return a chance of shortage too small to weigh against holding one more unit."""
    spare = _least_positive(layout.holding)
    if not layout.holding.all():
        spare = min(spare, _least_positive(layout.unit))
    short = layout.shortage.max()
    return min(_TAIL, _TAIL_SHARE * spare / short) if short else _TAIL


def _on_grid(
    laws: list[Any], name: str, labels: pd.Index | None, step: float, tail: float
) -> list[Floats]:
    """Return, for each period, the chances that demand is 0, 1, 2, ... steps."""
    found: dict[int, Floats] = {}
    for t, law in enumerate(laws):
        if id(law) not in found:
            where = f"{name} in period {t if labels is None else labels[t]}"
            found[id(law)] = _chances(law, where, step, tail)
    return [found[id(law)] for law in laws]


def _chances(law: Any, name: str, step: float, tail: float) -> Floats:
    """Return one law on the grid, with both tails accurate however small they are."""
    if (certain := _certain_demand(law, name)) is not None:
        law = scipy.stats.rv_discrete(values=([certain], [1]))
    quantile, cdf, sf = _functions(law, name)
    try:
        end = quantile(1 - _TAIL)
    except TypeError as error:
        raise ValueError(f"{name} lacks its parameters: {error}") from None
    if np.ndim(end):
        raise ValueError(f"{name} holds several distributions: list one per period")
    if not np.isfinite(end):
        raise ValueError(
            f"{name} has parameters that scipy rejects, such as NaN or a spread that "
            "is not above 0. For a certain demand d, use scipy.stats.norm(d, 0)."
        )
    top = end / step
    if 0 < top < 0.5:
        raise ValueError(f"step is too large: at {step:g}, all of {name} rounds to 0")
    size = max(np.ceil(top), 1)
    while tail < _TAIL and size <= _MOST_POINTS:
        last, further = sf((np.array([size, np.ceil(1.1 * size)]) + 0.5) * step)
        if last <= tail or (last <= further and _is_rounding(last)):
            break
        size = np.ceil(1.1 * size)
    if size > _MOST_POINTS:
        raise ValueError(
            f"step is too small: {name} needs {size:.3g} points or more, "
            f"and the limit is {_MOST_POINTS:,}"
        )
    edges = (np.arange(size) + 0.5) * step
    under, over = cdf(edges), sf(edges)
    if tail < 1e-19 and _is_rounding(_least_positive(over)):
        raise ValueError(
            f"scipy does not know the far tail of {name}, so shortage_cost may be at "
            "most 1e13 times holding_cost"
        )
    from_below = np.diff(under, prepend=0, append=1)
    from_above = -np.diff(over, prepend=1, append=0)
    return np.maximum(np.where(np.r_[under, 1] <= 0.5, from_below, from_above), 0)


def _is_rounding(chance: float) -> bool:
    """Say whether a chance is the last few bits of 1 − cdf."""
    return chance < 1e-13 and float(chance * 2**53).is_integer()


def _certain_demand(law: Any, name: str) -> float | None:
    """Return the place of a law with no spread, for which scipy gives only NaN."""
    if isinstance(getattr(law, "dist", None), scipy.stats.rv_continuous):
        given = dict(zip(("loc", "scale"), law.args[law.dist.numargs :], strict=False))
        given |= law.kwds
        place, spread = given.get("loc", 0), given.get("scale", 1)
    else:
        place, spread = getattr(law, "loc", 0), getattr(law, "scale", 1)
    if np.ndim(spread) or spread != 0:
        return None
    return _inputs.number(f"the mean of {name}", place)


def _functions(law: Any, name: str) -> tuple[Callable[[Any], Any], ...]:
    """Return the quantile function, P(D ≤ x) and P(D > x), from either scipy style."""
    if hasattr(law, "xk") and hasattr(law, "pk"):
        over = np.r_[law.pk[::-1].cumsum()[::-1], 0]
        return law.ppf, law.cdf, lambda x: over[np.searchsorted(law.xk, x, "right")]
    if hasattr(law, "cdf") and hasattr(law, "ppf"):
        return law.ppf, law.cdf, getattr(law, "sf", lambda x: 1 - law.cdf(x))
    if not (hasattr(law, "icdf") and hasattr(law, "ccdf")):
        raise ValueError(f"{name} must be a scipy.stats distribution, not {law!r:.60}")
    if any(kind.__name__ == "DiscreteDistribution" for kind in type(law).__mro__):
        # Between whole numbers these interpolate, where the older ones are flat.
        return law.icdf, lambda x: law.cdf(np.floor(x)), lambda x: law.ccdf(np.floor(x))
    return law.icdf, law.cdf, law.ccdf


def _grid(chances: list[Floats], lowest: float, step: float) -> Floats:
    """Return the positions that matter. Above them, nothing is ordered or short."""
    reach = sum(map(len, chances))
    most = int(min(_MOST_POINTS, _MOST_STATES / len(chances)))
    size = 2 * reach - lowest // step
    if size > most:
        cause = "step is too small, or periods too many"
        if 2 * reach <= most:
            cause = "initial_stock is too low"
        raise ValueError(
            f"{cause}: the grid needs {size:.3g} points, and over {len(chances):,} "
            f"periods the limit is {most:,}"
        )
    return np.arange(lowest // step - reach, reach + 1) * step


def _convolve(
    long: Floats, short: Floats, exact: bool, mode: Any = "full", times: int = 1
) -> Floats:
    """Convolve. `exact` rules out the FFT, whose error follows the largest entry."""
    if not exact:
        return scipy.signal.convolve(long, short, mode)
    if (products := len(long) * len(short) * times) > _MOST_PRODUCTS:
        raise ValueError(
            f"step is too small for costs so far apart: they need {products:.3g} "
            f"multiplications, and the limit is {_MOST_PRODUCTS:.0e}"
        )
    return np.convolve(long, short, mode)


def _total(chances: list[Floats], tail: float) -> Floats:
    """Return the law of a sum of independent demands, accurate down to `tail`."""
    if (size := sum(len(each) - 1 for each in chances)) > _MOST_POINTS:
        raise ValueError(
            f"step is too small: the demand until an order lands needs {size:.3g} "
            f"points, and the limit is {_MOST_POINTS:,}"
        )
    if len(chances) == 1:
        return chances[0]
    half = len(chances) // 2
    early, late = _total(chances[:half], tail), _total(chances[half:], tail)
    return np.maximum(_convolve(early, late, tail * _FFT_RANGE < _TAIL_SHARE), 0)


def _loss(supply: float, chances: Floats, step: float, h: float, p: float) -> float:
    """Return the expectation of (5.4)."""
    left = supply - step * np.arange(len(chances))
    return float(chances @ np.maximum(h * left, -p * left))


def _loss_slopes(
    grid: Floats, chances: Floats, step: float, h: float, p: float
) -> tuple[Floats, Floats]:
    """Return the rise in `_loss` over each step of `grid`, and its terms' size."""
    zero = round(-grid[0] / step)
    held, short = np.zeros((2, len(grid) - 1))
    end = zero + len(chances) - 1
    held[zero:end], held[end:] = h * step * chances[:-1].cumsum(), h * step
    short[:zero], short[zero:end] = p * step, p * step * chances[:0:-1].cumsum()[::-1]
    return held - short, held + short


def _outwards(slopes: Floats, at: int) -> Floats:
    """Return the function with these slopes that is 0 at point `at`."""
    return np.concatenate(
        [-slopes[:at][::-1].cumsum()[::-1], [0], slopes[at:].cumsum()]
    )


def _from_lowest(slopes: Floats) -> tuple[int, Floats]:
    """Return where a function is least, and its height above that, from its slopes.

    A sum from afar is too coarse near the bottom, so sum again from the best so far.
    """
    at = int(np.argmax(np.append(slopes >= 0, True)))
    for _ in range(30):
        height = _outwards(slopes, at)
        if height[lower := int(height.argmin())] >= 0:
            return at, height
        at = lower
    return at, _outwards(slopes, at)


def _thresholds(
    grid: Floats, slopes: Floats, noise: Floats, fee: float
) -> tuple[float, float, Floats]:
    """Return s, S and the cost over that at S, for a K-convex cost with these slopes.

    The cost is linear below the grid, and each slope is known to within its `noise`.
    """
    slopes = np.where(np.abs(slopes) <= noise, 0, slopes)
    least, height = _from_lowest(slopes)
    doubt = -_outwards(noise[:least] * (slopes[:least] != 0), least)
    best = int(np.argmax(height[: least + 1] <= doubt))
    if best == 0:
        return -np.inf, -np.inf, height
    excess = height[: best + 1] - height[best] - fee
    at = max(int(np.argmax(excess <= 0)), 1)
    fall = -slopes[at - 1]
    if fall <= 0:  # flat below the grid, so no backlog makes the fee worth paying
        return -np.inf, grid[best], height
    return grid[at] + excess[at] / fall * (grid[1] - grid[0]), grid[best], height


def _check_capacities(
    layout: Layout,
    chances: list[Floats],
    step: float,
    levels: Floats,
    points: Floats,
    most: Floats,
) -> None:
    """Refuse a capacity that the policy can exceed, if it orders at most `most`."""
    lead, start = int(layout.lead[0]), layout.initial[0]
    least = step * np.array([np.argmax(each > 0) for each in chances])
    low = high = start
    supply = np.full(len(chances), start)  # the most that can have come by each period
    for t in range(len(chances) - lead):
        if low < points[t]:
            order, limit = min(levels[t] - low, most[t]), layout.order_limit[t, 0]
            if order > limit * (1 + 1e-12):
                raise ValueError(
                    "fixed_cost must not come with an order_capacity that can bind: "
                    f"period {t} may order {order:g}, and its capacity is {limit:g}"
                )
            low = min(low + order, points[t] if high >= points[t] else np.inf)
            high = max(high, min(levels[t], high + most[t]))
        supply[t + lead] = high + least[:t].sum()
        low -= step * np.flatnonzero(chances[t])[-1]
        high -= least[t]
    stock, room = supply - least.cumsum(), layout.stock_limit[:, 0]
    if (over := stock > room + 1e-12 * np.abs(supply)).any():
        t = int(over.argmax())
        raise ValueError(
            "dynamic_policy cannot take a stock_capacity that can bind: "
            f"period {t} may end with {stock[t]:g}, and its capacity is {room[t]:g}"
        )
