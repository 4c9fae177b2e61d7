"""What the upload form shows: a preview of the table, and the report on it."""

import base64
import re
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from robustops.book.estimates import Estimate
from robustops.book.plots import legend
from robustops.book.resampling import resample
from robustops.book.sliders import _png
from robustops.data import safe_csv
from robustops.revenue.backtest import backtest_newsvendor
from robustops.trimmed import kept_count, trimmed_mean

_TRIMS = [step / 10 for step in range(10)]
_ITEMS_SHOWN = 30


def scores(profit: pd.Series, *, less: pd.Series | None = None) -> dict[str, Estimate]:
    """Return the "mean" and the "worst tenth" of each period's `profit`.

    The 95% intervals come from resampling runs of up to seven periods. Given `less`,
    the result is the gain in each score over that series, on the same resamples.
    """
    size, worst = len(profit), kept_count(len(profit), 0.9)
    run, rng = min(7, max(size // 4, 1)), np.random.default_rng(0)
    both = np.array([profit, np.zeros(size) if less is None else less])
    picks, found = np.arange(size), []
    for _ in range(1001):  # first as observed
        ranked = np.sort(both[:, picks])
        gain = ranked[0] - ranked[1]
        found.append([gain.mean(), gain[:worst].mean()])
        picks = resample(rng, size, block=run)
    lows, highs = np.quantile(found[1:], [0.025, 0.975], axis=0)
    estimates = map(Estimate, map(float, found[0]), lows.tolist(), highs.tolist())
    return dict(zip(["mean", "worst tenth"], estimates, strict=True))


def preview(demand: pd.DataFrame, notes: list[str]) -> str:
    """Return the corner of a table, for the reader to confirm."""
    corner = (
        demand.iloc[:5, :6]
        .map("{:,.10g}".format)
        .set_axis(demand.index[:5].astype(str))
    )
    return as_text(
        "<p>With these choices, the table has {:,} periods and {:,} items, ".format(
            *demand.shape
        )
        + "and begins as below. If it is right, press Run.</p>",
        _list(notes),
        _table(corner, True),
    )


def report(
    demand: pd.DataFrame, notes: list[str], own: str, settings: dict[str, Any]
) -> str:
    """Return the orders, their backtest and the download. `own` has items' prices."""
    terms = settings | _own_prices(own, demand.columns, settings)
    trim = terms.pop("trim")
    chosen = backtest_newsvendor(demand, **terms, trim=trim)
    totals = {
        each: backtest_newsvendor(demand, **terms, trim=each).profits.sum(axis=1)
        for each in {*_TRIMS} - {trim}
    }
    profits = chosen.profits
    totals = dict(sorted((totals | {trim: profits.sum(axis=1)}).items()))
    table = pd.DataFrame(
        {
            "next order": chosen.order,
            "price": terms["price"],
            "cost": terms["cost"],
            "mean profit": profits.mean().round(2),
            "worst tenth": profits.apply(trimmed_mean, trim=0.9).round(2),
        }
    ).rename_axis("item")
    summary = pd.DataFrame(
        {
            f"trimming {trim:g}": scores(totals[trim]),
            "gain over none": scores(totals[trim], less=totals[0]),
        }
    )
    first, last = demand.index[[0, -1]].astype(str)
    if len(profits) < 50:
        notes.append("With under 50 tested periods, even the intervals are rough.")
    if len(table) > _ITEMS_SHOWN:
        notes.append(f"The table shows {_ITEMS_SHOWN} items; the download has all.")
    return as_text(
        f"<p>Items: {len(table):,}. Periods: {len(demand):,}, from {escape(first)} to "
        f"{escape(last)}; the backtest covers the last {len(profits):,}.</p>",
        _list(notes),
        _table(table.head(_ITEMS_SHOWN).map("{:,.2f}".format).reset_index(), False),
        f"<p>Download the orders: {_link(table, '.', 'CSV')} or "
        f"{_link(table, ',', 'CSV with decimal commas')}.</p>",
        "<p>Profit per period from all items, with 95% intervals:</p>",
        _table(summary.map("{:,.1f}".format), True),
        _curve(totals, trim),
    )


def _list(notes: list[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>"


def as_text(*parts: str) -> str:
    """These classes keep MathJax from reading an item's name as a formula."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _own_prices(text: str, items: pd.Index, settings: dict[str, Any]) -> dict[str, Any]:
    """Return each item's price and cost, from lines of `item; price; cost`."""
    terms = pd.DataFrame(
        {key: float(settings[key]) for key in ("price", "cost")}, items
    )
    for line in filter(str.strip, text.splitlines()):
        item, *amounts = (
            part.strip() for part in line.replace("\t", ";").rsplit(";", 2)
        )
        if item not in items:
            raise ValueError(
                f"Own prices must look like {items[0]}; 4.50; 1.80, but {line!r} does "
                "not begin with one of the file's items and a semicolon."
            )
        try:
            price, cost = map(float, amounts)
        except ValueError:
            raise ValueError(
                f"Own prices need a price and a cost, with decimal points: {line!r}."
            ) from None
        terms.loc[item] = price, cost
    return dict(terms.items())


def _table(table: pd.DataFrame, index: bool) -> str:
    html = table.to_html(index=index, border=0, escape=True)
    style = "padding: 0.2em 0.6em; text-align: right"
    return re.sub("<(t[dh])>", rf'<\1 style="{style}">', html)


def _link(table: pd.DataFrame, decimal: Any, text: str) -> str:
    data = base64.b64encode(safe_csv(table, decimal=decimal)).decode()
    return (
        f'<a download="orders.csv" href="data:text/csv;base64,{data}" '
        f'style="text-decoration: underline">{text}</a>'
    )


def _curve(totals: dict[float, pd.Series], chosen: float) -> str:
    gains = [scores(total, less=totals[0]) for total in totals.values()]
    x, y = (
        np.array([[g[name].value, g[name].low, g[name].high] for g in gains]).T
        for name in ("mean", "worst tenth")
    )
    figure, ax = plt.subplots()
    ax.hlines(y[0], *x[1:], color="C0", alpha=0.3, label="95% intervals")
    ax.vlines(x[0], *y[1:], color="C0", alpha=0.3)
    ax.plot(x[0], y[0], marker="o", label="by trimming factor")
    at = list(totals).index(chosen)
    ax.plot(x[0, at], y[0, at], "s", color="C1", markersize=9, label="chosen")
    for trim, *point in zip(totals, x[0], y[0], strict=True):
        if trim in (0, 0.3, 0.6, 0.9, chosen):
            ax.annotate(f"{trim:g}", (*point,), (6, 6), textcoords="offset points")
    ax.margins(0.08)
    ax.set(xlabel="change in mean profit per period", ylabel="change in worst tenth")
    legend(figure)
    return (
        f'<img src="data:image/png;base64,{base64.b64encode(_png(figure)).decode()}" '
        'style="width: 100%; max-width: 680px" alt="For each trimming factor, the '
        "change in profit on the worst tenth of periods against the change in mean "
        'profit, both measured from no trimming.">'
    )
