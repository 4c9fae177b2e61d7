"""Time `read_demand` against pandas, and the many-item backtest against a loop."""

import io
from functools import partial

import numpy as np
import pandas as pd
from _timing import timed

import robustops as ro


def against_pandas(data: bytes) -> float:
    """Return the time to read a clean file, in multiples of `pandas.read_csv`."""
    ours, theirs = [], []
    for _ in range(5):  # in turns, so that a busy spell slows both
        ours += [timed(lambda: ro.read_demand(io.BytesIO(data), report=len)).seconds]
        theirs += [timed(lambda: pd.read_csv(io.BytesIO(data))).seconds]
    return min(ours) / min(theirs)


def loop(sales: np.ndarray, window: int) -> None:
    """Solve every window of every item afresh."""
    for item in sales.T:
        for at in range(window, len(item) + 1):
            ro.newsvendor(item[at - window : at], price=4, cost=2, trim=0.2)


def main() -> None:
    """Print the ratios for files of about 10 MB, and a year of 50 items."""
    rng = np.random.default_rng(0)
    days = pd.date_range("2020-01-01", periods=1600, name="date")
    sales = pd.DataFrame(rng.poisson(80, (1600, 2000)), days).add_prefix("item ")
    year = sales.iloc[:365].rename_axis(columns="item")
    tables = {
        "a column per item": sales,
        "a row per item": sales.T,
        "a row per day and item": year.iloc[:, :1200].stack().rename("quantity"),
        "every number different": year.iloc[:, :1500] + rng.random((365, 1500)),
    }
    print("read_demand, in multiples of pandas.read_csv")
    for name, table in tables.items():
        data = table.to_csv().encode()
        print(f"  {name} ({len(data) / 1e6:.0f} MB): {against_pandas(data):.1f}")
    some = year.to_numpy()[:, :50]
    ours = timed(
        partial(ro.backtest_newsvendor, some, price=4, cost=2, trim=0.2, window=30)
    )
    speed = timed(partial(loop, some, 30)).seconds / ours.seconds
    print(f"backtest_newsvendor: {speed:.0f} times as fast as a loop over newsvendor")


if __name__ == "__main__":
    main()
