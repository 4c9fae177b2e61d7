"""How likely a protected constraint is to fail (sections 2.1 and 2.4.1)."""

import math
from bisect import bisect_left

from scipy.special import betainc

from robustops import _inputs


def violation_bound(n: int, budget: float) -> float:
    """Return a bound on the chance that a protected constraint fails: (2.9).

    It holds when the coefficients are independent, symmetric about their nominal
    values and inside their intervals. The normal formula (2.10) only approximates it.

    Parameters
    ----------
    n
        Number of uncertain coefficients in the constraint.
    budget
        The budget of uncertainty (Γ). One above `n` counts as `n`. There the formula
        gives 2⁻ⁿ, although a constraint with full protection cannot fail at all.

    Examples
    --------
    >>> violation_bound(2, 1.5)
    0.375
    """
    n = _inputs.count("n", n, 1)
    return _bound(n, min(_inputs.number("budget", budget, 0, limit=True), n))


def budget_for(n: int, risk: float) -> float:
    """Return the least budget at which (2.9) is at most `risk`.

    A `risk` below 2⁻ⁿ, the least that (2.9) reaches, gives `n`: full protection.

    Parameters
    ----------
    n
        Number of uncertain coefficients in the constraint.
    risk
        The chance of failure to allow, on one side. For an interval, pass half of it.

    Examples
    --------
    >>> round(budget_for(100, 0.01), 1)
    24.2
    """
    n = _inputs.count("n", n, 1, 1e18)
    risk = _inputs.number("risk", risk, 0, 1)
    if risk <= _bound(n, n):
        return float(n)
    if risk >= _bound(n, 0):
        return 0.0
    # The bound is linear in ν = (Γ + n) / 2 between whole numbers.
    k = bisect_left(range(n + 1), True, key=lambda k: _tail(n, k) <= risk)
    above, below = _tail(n, k - 1), _tail(n, k)
    budget = max(2 * k - n - 2 * (risk - below) / (above - below), 0.0)
    step = math.ulp(n)
    while _bound(n, budget) > risk:  # round to the safe side
        budget, step = min(budget + step, float(n)), 2 * step
    return budget


def _bound(n: int, budget: float) -> float:
    k, mu = divmod((budget + n) / 2, 1)
    return (1 - mu) * _tail(n, int(k)) + mu * _tail(n, int(k) + 1)


def _tail(n: int, k: int) -> float:
    """Return the chance of at least `k` heads in `n` fair tosses."""
    if k <= 0 or k > n:
        return float(k <= 0)
    return float(betainc(k, n - k + 1, 0.5))
