"""Print the tables of docs/planning.md: `make bench-planning`."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from _timing import apart, peak_megabytes, timed

import robustops as ro

PRICES: dict[str, Any] = {"price": 4, "cost": 2, "salvage": 0.4}
SHARE = 2 / 3.6  # their critical ratio
CALLS: dict[str, Callable[..., object]] = {
    "plan_perishables": partial(ro.plan_perishables, **PRICES),
    "plan_replenishment": partial(
        ro.plan_replenishment, lead_time=2, service_level=0.95
    ),
}


def riders() -> pd.DataFrame:
    """Return four separate spans of three years at 20 stations, as 80 items."""
    days, span = ro.chicago_riders()["2001-01-08":] // 20, 156 * 7
    parts = [days[at * span : (at + 1) * span].to_numpy() for at in range(4)]
    return pd.DataFrame(np.hstack(parts), days.index[:span])


def peers(sales: pd.DataFrame) -> None:
    """Print each rule's profit after the first year, and its time over the plan's."""
    import _forecasters as other  # here, to keep its libraries out of `growth`'s memory

    days = len(sales) - 364
    if days < other.QUARTER:
        raise SystemExit("the comparison needs 15 months of daily sales")
    few = sales.iloc[:, :: -(-sales.shape[1] // 5)]  # statsforecast is slow
    regression = partial(other.regression, days=days, share=SHARE)
    rules: list[tuple[str, pd.DataFrame, Callable[[pd.DataFrame], pd.DataFrame]]] = [
        ("Newsvendor on the last 30 days", sales, _window),
        (
            "Quantile regression, scikit-learn",
            sales,
            partial(regression, fit=other.by_scikit_learn),
        ),
        (
            "The same, by its dual program",
            sales,
            partial(regression, fit=other.by_dual),
        ),
        (
            "statsforecast's AutoETS",
            few,
            partial(other.smoothing, days=days, share=SHARE),
        ),
    ]
    print("| Rule | Items | Mean profit | Worst tenth | Time |\n|---|--:|--:|--:|--:|")
    for name, items, rule in rules:
        ours, theirs = timed(partial(_plan, items)), timed(partial(rule, items))
        mean, worst = (
            _scores(theirs.value, items, days)
            - (base := _scores(ours.value, items, days))
        ) / base[0]
        ratio = float(f"{theirs.seconds / ours.seconds:.2g}")
        print(
            f"| {name} | {items.shape[1]} | {mean:+.1%} | {worst:+.1%} | {ratio:g}× |"
        )


def _plan(sales: pd.DataFrame) -> pd.DataFrame:
    return ro.plan_perishables(sales, **PRICES).orders


def _window(sales: pd.DataFrame) -> pd.DataFrame:
    return ro.backtest_newsvendor(sales, **PRICES, window=30).orders


def _scores(orders: pd.DataFrame, sales: pd.DataFrame, days: int) -> np.ndarray:
    profits = ro.newsvendor_profit(orders.tail(days), sales.tail(days), **PRICES)
    total = np.sum(profits, axis=1)
    return np.array([total.mean(), ro.trimmed_mean(total, trim=0.9)])


def growth() -> None:
    """Print the time and the memory for two years of 1,000 and of 10,000 items."""
    print(
        "| Call | 1,000 items | 10,000 items | Ratio | Memory |\n|---|--:|--:|--:|--:|"
    )
    for name in CALLS:
        small, large, peak = apart(partial(_grow, name))
        times = f"{small:.1f} s | {large:.0f} s | {large / small:.0f}×"
        print(f"| `{name}` | {times} | {peak:,.0f} MB |")


def _grow(name: str) -> list[float]:
    days, times = pd.date_range("2023-01-01", periods=730), []
    for size in (1000, 10_000):
        rates = np.outer(1 + (days.day_of_week == 5), np.geomspace(0.2, 200, size))
        sales = pd.DataFrame(np.random.default_rng(0).poisson(rates), days, dtype=float)
        times.append(timed(partial(CALLS[name], sales)).seconds)
    return [*times, peak_megabytes()]


if __name__ == "__main__":
    peers(ro.read_demand(sys.argv[1]) if sys.argv[1:] else riders())
    if not sys.argv[1:]:
        print()
        growth()
