import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal, assert_series_equal

from robustops.revenue.backtest import backtest_newsvendor

TERMS = {"price": 10, "cost": 6, "window": 3}


def profit(order, demand, price, cost, salvage):
    sold = min(order, demand)
    return price * sold + salvage * (order - sold) - cost * order


@given(
    sales=st.lists(st.integers(0, 9), min_size=2, max_size=12),
    price=st.integers(0, 9),
    cost=st.integers(1, 5),
    salvage=st.integers(-2, 1),
    data=st.data(),
)
def test_against_enumeration(sales, price, cost, salvage, data):
    window = data.draw(st.integers(1, len(sales) - 1))
    keep = data.draw(st.integers(1, window))
    prices = {"price": price, "cost": cost, "salvage": salvage}

    def best(past):
        def worst(order):
            return sum(sorted(profit(order, d, **prices) for d in past)[:keep])

        return max(range(10), key=worst)

    orders = [best(sales[at - window : at]) for at in range(window, len(sales) + 1)]
    earned = [
        profit(order, demand, **prices)
        for order, demand in zip(orders[:-1], sales[window:], strict=True)
    ]
    found = backtest_newsvendor(sales, **prices, window=window, keep=keep)
    assert [*found.orders[0], found.order[0]] == orders
    assert found.profits[0].tolist() == earned
    assert found.value == pytest.approx(np.mean(earned))


def test_labels_come_out_and_prices_go_by_name():
    days = pd.date_range("2024-03-01", periods=4)
    sales = pd.DataFrame({"rye": [10, 30, 20, 15], "buns": [8, 6, 7, 9]}, days)
    found = backtest_newsvendor(sales, **TERMS | {"price": {"buns": 60, "rye": 10}})
    assert found.orders.to_dict() == {"rye": {days[3]: 20}, "buns": {days[3]: 8}}
    assert found.profits.loc[days[3]].to_dict() == {"rye": 30, "buns": 432}
    assert backtest_newsvendor(sales["buns"], **TERMS).order.to_dict() == {"buns": 7}


@pytest.mark.parametrize("window", [1, 2, 29, 30, 99])
def test_items_that_share_prices_keep_their_own_demand(window):
    sales = np.random.default_rng(0).gamma(2, 20, (100, 60))
    price = np.resize([12, 8, 5], 60)  # against a cost of 6: ratios 1/2, 1/4 and none
    found = backtest_newsvendor(sales, price=price, cost=6, window=window)
    ranked = np.sort(np.lib.stride_tricks.sliding_window_view(sales, window, axis=0))
    orders = np.vstack([found.orders, found.order])
    assert (orders[:, 0::3] == ranked[:, 0::3, (window - 1) // 2]).all()
    assert (orders[:, 1::3] == ranked[:, 1::3, (window - 1) // 4]).all()
    assert not orders[:, 2::3].any()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"window": 4}, "window"),
        ({"window": 0}, "window"),
        ({"keep": 4}, "keep"),
        ({"salvage": 7}, "for item 'a', salvage"),
        ({"price": -1}, "price"),
        ({"cost": {"b": 1}}, "cost"),
        ({"demand": [1, np.nan, 2, 3]}, "demand"),
        ({"demand": np.ones((4, 1, 1))}, "demand"),
        ({"demand": pd.Series(1, pd.to_datetime(["2024-01-01"] * 4))}, "repeats"),
    ],
)
def test_bad_input(change, message):
    given = {"demand": pd.DataFrame({"a": [1, 2, 3, 4]})} | TERMS | change
    with pytest.raises(ValueError, match=message):
        backtest_newsvendor(**given)


def test_the_same_numbers_on_a_dask_cluster():
    distributed = pytest.importorskip("distributed")
    rng = np.random.default_rng(0)
    sales = pd.DataFrame(rng.gamma(2, 20, (60, 2000))).add_prefix("item ")
    terms = {"price": rng.uniform(7, 12, 2000), "cost": 6, "window": 30, "trim": 0.2}
    alone = backtest_newsvendor(sales, **terms)
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        with joblib.parallel_config(backend="dask"):
            shared = backtest_newsvendor(sales, **terms)
        tasks = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert len(tasks) == 2
    assert min(tasks.values()) > 0
    assert_frame_equal(shared.orders, alone.orders, check_exact=True)
    assert_frame_equal(shared.profits, alone.profits, check_exact=True)
    assert_series_equal(shared.order, alone.order, check_exact=True)
    assert shared.value == alone.value
