"""A form that turns a reader's file into orders, a backtest and a download."""

import ast
import base64
import io
import re
from html import escape
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import HTML, display

from robustops.book._mode import is_static
from robustops.book.estimates import Estimate
from robustops.book.plots import legend
from robustops.book.resampling import resample
from robustops.book.sliders import _png
from robustops.data import read_demand, safe_csv
from robustops.data.reading._files import Source
from robustops.revenue.backtest import backtest_newsvendor
from robustops.trimmed import kept_count, trimmed_mean

_TRIMS = [step / 10 for step in range(10)]
_ITEMS_SHOWN = 30
_LABELS = {
    "price": "Price",
    "cost": "Cost",
    "salvage": "Salvage value",
    "window": "Periods per window",
    "trim": "Trimming factor",
}
# Jupyter's server drops the kernel's connection for a message of over 10 MiB, so the
# browser must refuse the file. The widget's file input shows only as it is clicked.
_GUARD = """<script>
window.bookUploadGuard ??= event => {
  const box = event.target.closest(".book-upload");
  if (!box) return;
  const inputs = HTMLInputElement.prototype;
  inputs.click = function () {
    this.addEventListener("change", change => {
      const tooLarge = this.files[0]?.size > 1e7;
      box.querySelector("[role=alert]").textContent = tooLarge ?
        `${this.files[0].name} is over 10 MB, and was not sent. Give its path.` : "";
      if (tooLarge) change.stopImmediatePropagation();
    }, {capture: true, once: true});
    HTMLElement.prototype.click.call(this);
  };
  setTimeout(() => delete inputs.click);
};
document.addEventListener("click", window.bookUploadGuard, true);
</script>"""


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


def upload_form(sample: bytes, **settings: float) -> None:
    """Show the form under a live kernel, and only its report on the static site.

    Parameters
    ----------
    sample
        The content of a file to report on until the reader gives one.
    **settings
        The first `price`, `cost`, `salvage`, `window` and `trim`.
    """
    if is_static():
        display(HTML(_report(io.BytesIO(sample), "", "", settings)))
    else:
        display(_form(sample, settings))
        display(HTML(_GUARD))


def _form(sample: bytes, settings: dict[str, float]) -> Any:
    import ipywidgets as w

    look: dict[str, Any] = {
        "style": {"description_width": "11em"},
        "layout": {"width": "95%", "max_width": "36em"},
    }
    upload = w.FileUpload(accept=".csv,.tsv,.txt,.xlsx,.xlsm", description="Upload")
    path = w.Text(description="Or a path", placeholder="sales.csv", **look)
    numbers = {
        name: w.FloatText(settings[name], description=label, **look)
        for name, label in _LABELS.items()
    }
    own = w.Textarea(
        description="Own prices", placeholder="item; price; cost (a line each)", **look
    )
    options = w.Text(description="Reading options", placeholder="dayfirst=True", **look)
    button = w.Button(description="Run", button_style="primary")
    output = w.HTML()

    def run(_: object = None) -> None:
        name = path.value.strip().strip('"')
        source: Source = name or io.BytesIO(sample)
        if isinstance(upload.value, dict):  # ipywidgets 7, as in Colab
            files = [each | each["metadata"] for each in upload.value.values()]
        else:
            files = upload.value
        if files and not name:
            (file,) = files
            name, source = file["name"], io.BytesIO(file["content"])
        output.value = "<p>Working…</p>"
        try:
            given = {key: box.value for key, box in numbers.items()}
            body = _report(source, options.value, own.value, given)
        except Exception as error:  # a widget's callback has nowhere else to show it
            body = f'<p role="alert"><strong>Stopped.</strong> {escape(str(error))}</p>'
        output.value = f"<p><strong>{escape(name or 'The sample')}</strong></p>{body}"

    def uploaded(_: object) -> None:
        path.value = ""
        run()

    upload.observe(uploaded, "value")
    button.on_click(run)
    run()
    hint = w.Label("CSV or XLSX, up to 10 MB. For a larger file, give its path.")
    refusal = w.HTML('<strong role="alert"></strong>')
    top = w.HBox([upload, hint, refusal], layout={"flex_flow": "row wrap"})
    top.add_class("book-upload")
    return w.VBox([top, path, *numbers.values(), own, options, button, output])


def _report(source: Source, options: str, own: str, settings: dict[str, Any]) -> str:
    notes: list[str] = []
    demand = read_demand(source, **_keywords(options), report=notes.append)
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
    parts = [
        f"<p>Items: {len(table):,}. Periods: {len(demand):,}, from {escape(first)} to "
        f"{escape(last)}; the backtest covers the last {len(profits):,}.</p>",
        f"<ul>{''.join(f'<li>{escape(note)}</li>' for note in notes)}</ul>",
        _table(table.head(_ITEMS_SHOWN).map("{:,.2f}".format).reset_index(), False),
        f"<p>Download the orders: {_link(table, '.', 'CSV')} or "
        f"{_link(table, ',', 'CSV with decimal commas')}.</p>",
        "<p>Profit per period from all items, with 95% intervals:</p>",
        _table(summary.map("{:,.1f}".format), True),
        _curve(totals, trim),
    ]
    # These classes keep MathJax from reading an item's name as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _keywords(text: str) -> dict[str, Any]:
    """Read `name=value, ...` as Python would, without running any of it."""
    try:
        call: Any = ast.parse(f"options({text})", mode="eval").body
        if call.args or not isinstance(call.func, ast.Name):
            raise ValueError
        return {each.arg: ast.literal_eval(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, AttributeError):
        raise ValueError(
            f'Reading options must look like dayfirst=True, gaps="skip", not {text!r}.'
        ) from None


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
