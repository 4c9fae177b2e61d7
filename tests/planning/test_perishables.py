import numpy as np
import pandas as pd
import pytest
from scipy import stats

from robustops import (
    backtest_newsvendor,
    newsvendor,
    newsvendor_profit,
    plan_perishables,
)
from robustops.planning._scenarios import _NORMAL, error_quantiles

PRICES = {"price": 4, "cost": 2, "salvage": 0.4}


def plan(sales, **options):
    return plan_perishables(sales, **PRICES | options)


@pytest.mark.parametrize("trim", [None, 0.2, 0.97])
@pytest.mark.parametrize("price", [1, 2.1, 4, 900])
@pytest.mark.parametrize("censored", [False, True])
def test_the_order_is_the_trimmed_newsvendor_on_the_scenarios(
    shop, trim, price, censored
):
    found = plan(shop / 3, price=price, trim=trim, sold_out=(shop % 2 == 1) & censored)
    for item in shop:
        best = newsvendor(found.scenarios[item], **PRICES | {"price": price}, trim=trim)
        assert found.order[item] == pytest.approx(best.order)


def test_profits_and_the_comparison_follow_from_the_orders(shop):
    found = plan(shop, trim=0.2)
    pd.testing.assert_frame_equal(
        found.profits, newsvendor_profit(found.orders, shop, **PRICES)
    )
    window = backtest_newsvendor(shop, **PRICES, window=30, trim=0.2).profits.sum(
        axis=1
    )
    mine, table = found.profits.sum(axis=1)[30:], found.comparison
    assert found.value == pytest.approx(mine.mean())
    row = table.loc["mean profit", "newsvendor on the last 30"]
    assert row["value"] == pytest.approx(window.mean())
    assert 0 < row["less_low"] < mine.mean() - window.mean() < row["less_high"]
    assert table.loc["worst tenth", "plan"]["value"] == pytest.approx(
        mine.nsmallest(17).mean()
    )
    last_week = newsvendor_profit(shop.shift(7)[30:], shop[30:], **PRICES).sum(axis=1)
    assert table.loc["mean profit", "same as last time"]["value"] == pytest.approx(
        last_week.mean()
    )


@pytest.mark.parametrize("mean", [0.4, 3, 200])
@pytest.mark.parametrize("price", [3, 10])
def test_on_steady_demand_it_nearly_matches_one_who_knows_the_distribution(mean, price):
    sales = np.random.default_rng(1).poisson(mean, (300, 40))
    best = stats.poisson(mean).ppf((price - 2) / price)
    ideal = newsvendor_profit(best, sales[100:], price=price, cost=2).mean()
    earned = plan(sales, price=price, salvage=0).profits[100:].mean(axis=None)
    assert ideal - earned < 0.07 * ((price - 2) * mean - ideal)


@pytest.mark.parametrize("seed", range(5))
def test_weights_for_lower_bounds_are_scipys_kaplan_meier(seed):
    rng = np.random.default_rng(seed)
    errors, bounds = rng.normal(size=60).round(1), rng.random(60) < 0.4
    errors[::7], bounds[::7] = np.nan, False
    shares = np.linspace(0.013, 0.993, 50)
    each, last = error_quantiles(errors, bounds, np.ones(61), 0.613, shares)

    def quantile(before, share):
        seen, bound = errors[:before], bounds[:before]
        exact = [*seen[~bound & ~np.isnan(seen)], *_NORMAL]
        cdf = stats.ecdf(stats.CensoredData(exact, right=seen[bound])).cdf
        return min(
            cdf.quantiles[cdf.probabilities >= share], default=cdf.quantiles[-1] + 1
        )

    assert each == pytest.approx([quantile(at, 0.613) for at in range(61)])
    assert last == pytest.approx([quantile(60, share) for share in shares])


def test_sell_outs_keep_a_shop_that_sees_only_its_till_from_spiralling_down():
    rng = np.random.default_rng(2)
    demand = rng.poisson(np.where(np.arange(90) < 20, 40, 80)[:, None], (90, 6))
    last = {}
    for told in (False, True):
        sales, empty = demand.copy(), np.zeros(demand.shape, bool)
        for now in range(10, 90):
            order = plan(sales[:now], sold_out=empty[:now] & told, season=1).order
            sales[now], empty[now] = (
                np.minimum(order, demand[now]),
                demand[now] >= order,
            )
        last[told] = order.mean()
    assert last[False] < 42
    assert last[True] == pytest.approx(81, abs=5)


def test_a_shelf_that_always_emptied_gets_more():
    assert plan([50] * 40, sold_out=[True] * 40).order[0] > 55
    assert plan([50] * 40).order[0] == 50


@pytest.mark.parametrize("lift", [0.3, 3])
def test_a_rare_feature_is_learned_beside_useless_ones(lift):
    rng = np.random.default_rng(3)
    features = pd.DataFrame(rng.normal(1000, 50, (201, 3))).assign(
        fair=np.arange(201) % 25 == 0
    )
    sales = rng.poisson(np.where(features["fair"], 200 * lift, 200))[:200]
    found = plan(sales, features=features)
    assert found.forecast[0] == pytest.approx(200 * lift, rel=0.1)
    assert found.forecasts[0][176:].mean() == pytest.approx(200, rel=0.03)
    in_other_units = plan(sales, features=features * [1e-6, 1, 1e6, 5] + 7)
    np.testing.assert_allclose(in_other_units.forecasts, found.forecasts, rtol=1e-5)


def test_a_feature_may_be_text_or_differ_by_item(shop):
    rng, days = np.random.default_rng(4), pd.date_range("2023-12-01", "2024-12-31")
    offer = pd.DataFrame(rng.random((len(days), 3)) < 0.1, days, shop.columns[::-1])
    sky = pd.Series(rng.choice(["rain", "sun"], len(days)), days)
    offer.loc["2024-07-19"], sky["2024-07-19"] = [False, True, False], "rain"
    lift = (1 + offer).mul(np.where(sky == "rain", 0.5, 1), axis=0)
    sales = (shop * lift).dropna()[shop.columns]
    ratio = (
        plan(sales, features={"offer": offer, "sky": sky}).forecast
        / plan(shop).forecast
    )
    assert ratio[["rye", "bun"]].tolist() == pytest.approx([0.5, 1], rel=0.15)


def test_an_own_forecast_is_used_and_its_bias_is_mended(shop):
    truth = pd.concat([shop, shop[-1:].shift(freq="D") + 50])[["bun", "rye"]]
    sales = shop[["rye", "bun"]]
    pd.testing.assert_frame_equal(plan(sales, forecast=truth).orders[9:], sales[9:])
    low = plan(np.full(100, 50), forecast=np.full(101, 30))
    assert (low.forecast[0], low.order[0]) == (30, 50)


def test_units_do_not_matter(shop):
    for factor in (1e-9, 1e9 / 7):
        found = plan(shop / 3 * factor, sold_out=shop % 2 == 1).orders[20:] / factor
        expected = plan(shop / 3, sold_out=shop % 2 == 1).orders[20:]
        np.testing.assert_allclose(found, expected, rtol=1e-6, atol=1e-9)


def test_prices_go_by_name_and_a_fault_names_the_item(shop):
    found = plan(shop, price={"pie": 4, "bun": 1, "rye": 40})
    assert found.order["bun"] == 0
    assert found.order["rye"] > plan(shop).order["rye"]
    with pytest.raises(ValueError, match=r"item 'bun', salvage"):
        plan(shop, cost={"pie": 2, "bun": 0.1, "rye": 2})


def test_sales_that_stop_at_the_plans_orders_get_a_warning(shop):
    sales = shop[:75].copy()
    for day in range(60, 75):
        order = plan(sales[:day], trim=0.4).order["rye"]
        sales.iloc[day, 0] = min(order, sales.iloc[day, 0])

    def warnings(sales, **options):
        return [n for n in plan(sales, trim=0.4, **options).notes if "sold_out" in n]

    (warning,) = warnings(sales)
    assert warning.endswith(": 'rye'.")
    assert not warnings(shop[:75]) + warnings(sales, sold_out=sales < shop[:75])
