"""What both calls share: time, awkward histories, and sharing out the work."""

from functools import partial

import joblib
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from robustops import plan_perishables, plan_replenishment
from robustops.planning import _history

fresh = partial(plan_perishables, price=4, cost=2)
stock = partial(plan_replenishment, lead_time=2, service_level=0.9)
batched = partial(stock, pack=6, fixed_cost=20, holding_cost=1, lost_sales=True)
both = pytest.mark.parametrize(
    "plan", [fresh, stock, batched], ids=["fresh", "stock", "batched"]
)


def past(found):
    return found.levels if hasattr(found, "levels") else found.orders


def next_one(found):
    return found.level if hasattr(found, "levels") else found.order


@both
@pytest.mark.parametrize("now", [1, 2, 9, 60, 151])
def test_nothing_sees_the_future(plan, shop, now):
    shop.iloc[[20, 55, 56]], shop.iloc[:40, 1] = 0, 0
    other = shop.copy()
    other.iloc[now:] = np.random.default_rng(1).gamma(0.3, 900, other[now:].shape)
    other.iloc[now : now + 30 : 2] = 0
    expected = past(plan(shop))[: now + 1]
    pd.testing.assert_frame_equal(
        past(plan(other))[: now + 1], expected, check_exact=True
    )
    assert next_one(plan(shop[:now])).tolist() == expected.iloc[-1].tolist()


def test_later_features_and_sell_outs_change_no_earlier_order(shop):
    rng, orders = np.random.default_rng(2), []
    features, sold_out = rng.normal(size=(201, 2)), rng.random(shop.shape) < 0.3
    for _ in range(2):
        orders.append(fresh(shop, features=features, sold_out=sold_out).orders)
        features[101:] *= 50
        sold_out[100:] ^= True
    assert orders[0][:101].equals(orders[1][:101])
    assert not orders[0][101:].equals(orders[1][101:])


@both
def test_new_unsold_and_discontinued_items(plan, shop):
    shop["never"], shop["new"], shop["unlisted"] = 0.0, 0.0, np.nan
    shop.iloc[-3:, -2:] = 30
    shop["gone"] = shop["bun"].mask(np.arange(200) > 60, 0)
    found = plan(shop)
    assert found.order["never"] == 0
    assert found.order["gone"] <= 1
    assert found.order["new"] == found.order["unlisted"] >= 25
    assert "Never sold, so there is nothing to go by: 'never'." in found.notes
    assert any("rough: 'new', 'unlisted'" in note for note in found.notes)


@pytest.mark.parametrize("blank", [0, np.nan])
def test_a_holiday_does_not_drag_the_orders_down(shop, blank):
    before = fresh(shop[:-14]).order
    shop.iloc[-14:] = blank
    assert fresh(shop).order.tolist() == pytest.approx(before.tolist(), abs=1, rel=0.03)


def test_nothing_is_ordered_for_a_weekday_that_is_always_closed(shop):
    shop.loc[shop.index.day_of_week == 6] = 0
    orders = fresh(shop).orders["rye"][21:]
    assert ((orders == 0) == (orders.index.day_of_week == 6)).all()


def test_a_slow_movers_zeros_are_demand():
    sales = np.random.default_rng(3).poisson(0.3, 200) * 12
    found = fresh(sales)
    assert (found.order[0], found.notes) == (0, [])


@pytest.mark.parametrize(
    ("freq", "length"),
    [
        ("D", 7),
        ("B", 5),
        ("W", 52),
        ("MS", 12),
        ("ME", 12),
        ("QS", 4),
        ("h", 24),
        ("bh", 8),
    ],
)
def test_the_dates_give_the_season_and_the_next_period(freq, length):
    times = pd.date_range("2001-01-01 09:00", periods=3 * length + 15, freq=freq)
    sales = pd.Series(
        np.where(np.arange(len(times)) % length == 14 % length, 90, 30), times
    )
    found = fresh(sales[:-1])
    assert found.period == times[-1]
    assert found.order[0] == pytest.approx(90, rel=0.1)


@pytest.mark.parametrize(("length", "options"), [(7, {}), (12, {}), (5, {"season": 5})])
def test_a_season_is_found_without_dates(length, options):
    sales = np.where(np.arange(8 * length) % length, 30, 90)
    assert fresh(sales, **options).order[0] == pytest.approx(90, rel=0.05)


def test_features_that_skip_a_date_say_which_comes_next(shop):
    days = shop.index.append(pd.DatetimeIndex(["2024-07-20"]))
    found = fresh(shop, features=pd.Series(0, days))
    assert found.period == days[-1]
    assert found.order["rye"] > 1.5 * fresh(shop).order["rye"]


@both
def test_the_order_of_rows_and_the_form_of_dates_do_not_matter(plan, shop):
    expected = plan(shop).order
    for other in (
        shop[::-1],
        shop.T,
        shop.to_period(),
        shop.tz_localize("Asia/Tokyo"),
        shop.set_axis(shop.index.astype(str)),
    ):
        assert plan(other).order.equals(expected)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, max_side=16),
        elements=st.sampled_from([0, 0, 1, 2.5, 40, 1e9, np.nan]),
    )
)
@pytest.mark.filterwarnings("error")
def test_any_history_gives_finite_orders(sales):
    features = np.arange(len(sales) + 1) % 3
    hard = fresh(sales, sold_out=sales < 2, features=features)
    for found in (fresh(sales), hard, stock(sales), batched(sales)):
        assert np.isfinite(past(found)).all(axis=None)
        assert (found.order >= 0).all()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: {"sales": s - 1}, r"sales\[.*'pie'\] is -1"),
        (lambda s: {"sales": s.assign(rye="x")}, "sales must be an array of numbers"),
        (lambda s: {"sales": s[:0]}, "sales is empty"),
        (lambda s: {"sales": s.rename_axis("day").reset_index()}, r"set_index\('day'"),
        (lambda s: {"sales": s[["rye", "rye"]]}, "two items named 'rye'"),
        (
            lambda s: {"sold_out": s[1:] > 5},
            "sold_out has no row for period 2024-01-01",
        ),
        (lambda s: {"sold_out": s[["rye"]] > 5}, "sold_out has 1 items"),
        (lambda s: {"sold_out": s / 1000}, "only True and False"),
        (lambda s: {"features": s}, r"features\['rye'\] needs one more row"),
        (lambda s: {"features": [1.0] * 200 + [np.nan]}, r"features\[0\].* is nan"),
        (lambda s: {"forecast": s}, "forecast needs one more row"),
        (lambda s: {"forecast": -np.ones((201, 3))}, "forecast must be"),
        (lambda s: {"forecast": s, "features": s}, "not both"),
        (lambda s: {"season": 0}, "season"),
        (lambda s: {"trim": 2}, "trim"),
    ],
)
def test_bad_tables_are_named(shop, change, message):
    with pytest.raises(ValueError, match=message):
        fresh(**{"sales": shop} | change(shop))


@both
def test_blocks_change_nothing_and_progress_is_told(plan, shop, monkeypatch):
    expected, told = past(plan(shop)), []
    monkeypatch.setattr(_history, "_ITEMS_PER_TASK", 2)
    assert past(plan(shop, progress=lambda *done: told.append(done))).equals(expected)
    assert told == [(2, 3), (3, 3)]


def test_dask_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    sales = np.random.default_rng(4).gamma(2, 9, (40, 600))
    calls = [partial(fresh, sales, sold_out=sales > 30), partial(batched, sales)]
    expected = [past(call()) for call in calls]
    cluster = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    with distributed.Client(**cluster), joblib.parallel_config(backend="dask"):
        assert all(past(c()).equals(e) for c, e in zip(calls, expected, strict=True))
