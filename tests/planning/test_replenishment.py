import numpy as np
import pandas as pd
import pytest
from scipy import stats

from robustops import plan_replenishment

TERMS = {"lead_time": 2, "service_level": 0.9}
BATCHES = [
    {},
    {"lost_sales": True},
    {"pack": 24},
    {"min_order": 70, "lost_sales": True},
    {"fixed_cost": 100, "holding_cost": 1},
    {"lead_time": 0},
    {"lead_time": 6},
]


def plan(sales, **options):
    return plan_replenishment(sales, **TERMS | options)


def by_hand(
    demand, points, levels, lead_time, pack=1, min_order=0, lost_sales=False, **_
):
    """One item's orders and stock, from a queue of the orders on their way."""
    shelf, queue, begun = 0, [0] * lead_time, False
    for wanted, point, level in zip(demand, points, levels, strict=True):
        if level > 0 and not begun:
            shelf, begun = level, True
        order, position = 0, shelf + sum(queue)
        while position < point and (position + order < level or order < min_order):
            order += pack
        queue.append(order)
        shelf += queue.pop(0) - wanted
        yield order, shelf
        shelf = max(shelf, 0) if lost_sales else shelf


@pytest.mark.parametrize("options", BATCHES)
def test_the_backtest_is_a_literal_replay(shop, options):
    found = plan(shop, **options)
    for item in shop:
        rule = found.reorder_points[item], found.levels[item]
        orders, stock = zip(*by_hand(shop[item], *rule, **TERMS | options), strict=True)
        assert (found.orders[item].tolist(), found.stock[item].tolist()) == (
            [*orders],
            [*stock],
        )
    scored, table = found.stock[30:], found.comparison["value"]
    assert found.in_stock.tolist() == pytest.approx((scored >= 0).mean().tolist())
    fees = options.get("fixed_cost", 0) * (found.orders[30:] > 0)
    cost = (np.maximum(scored, -9 * scored) + fees).sum(axis=1).mean()
    assert table["cost", "plan"] == pytest.approx(cost)


def test_the_textbook_rival_is_the_textbook_rule():
    sales = np.random.default_rng(0).poisson(30, 90)
    smooth, squares, weight, levels = sales[0], 0, 0, [0, 3 * sales[0]]
    for sold in sales[1:-1]:
        squares, weight = 0.95 * squares + (sold - smooth) ** 2, 0.95 * weight + 1
        smooth += 0.2 * (sold - smooth)
        levels.append(
            round(3 * smooth + stats.norm.ppf(0.9) * (3 * squares / weight) ** 0.5)
        )
    stock = np.array([*by_hand(sales, levels, levels, 2)])[30:, 1]
    found = plan(sales).comparison["value"]["cost", "textbook"]
    assert found == pytest.approx(np.maximum(stock, -9 * stock).mean())


@pytest.mark.parametrize("options", BATCHES)
@pytest.mark.parametrize("target", [0.8, 0.97])
def test_the_target_is_met_on_skewed_demand(options, target):
    rng = np.random.default_rng(1)
    sales = rng.poisson(rng.gamma(2, 1 / 2, (300, 30)) * np.geomspace(10, 100, 30))
    found = plan(sales, **options, service_level=target)
    assert found.in_stock.mean() == pytest.approx(target, abs=0.02)


@pytest.mark.parametrize("mean", [0.2, 2, 50])
def test_the_level_is_near_the_true_quantile_for_slow_and_fast_movers(mean):
    sales = np.random.default_rng(2).poisson(mean, (300, 60))
    found = plan(sales, service_level=0.95, season=1)
    best = stats.poisson(3 * mean).ppf(0.95)
    assert found.level.median() == pytest.approx(best, abs=1, rel=0.02)
    assert (found.levels % 1 == 0).all(axis=None)


def test_a_short_history_borrows_the_others_errors():
    rng = np.random.default_rng(3)
    new = np.append(np.zeros(194), [20, 25, 18, 22, 19, 21])
    calm, wild = rng.uniform(10, 30, (200, 40)), rng.lognormal(2, 1, (200, 40))
    budgets = [plan(np.c_[new, x], service_level=0.99).budget[0] for x in (calm, wild)]
    assert budgets[0] + 1 < budgets[1]


def test_costs_are_a_service_level(shop):
    costs = plan(shop, service_level=None, holding_cost=0.5, shortage_cost=4.5)
    pd.testing.assert_frame_equal(costs.levels, plan(shop).levels)


def test_a_fee_makes_orders_about_the_economic_quantity():
    sales = np.random.default_rng(4).poisson(20, (300, 10))
    found = plan(sales, fixed_cost=225, holding_cost=1).orders[30:]
    assert found[found > 0].mean(axis=None) == pytest.approx(
        (2 * 225 * 20 / 0.9) ** 0.5, rel=0.05
    )


def test_todays_order(shop):
    level = plan(shop).level["rye"]

    def order(short, **options):
        return plan(shop, on_hand=level - short - 5, on_order=5, **options).order["rye"]

    assert [order(short) for short in (-3, 0, 1, 40, 900)] == [0, 0, 1, 40, 900]
    assert order(40, pack=12) % 12 == 0
    assert order(40, min_order=50, pack=4) == 52


def test_each_item_may_have_its_own_terms(shop):
    found = plan(shop, lead_time={"pie": 9, "rye": 0, "bun": 2}).forecast
    alone = [
        plan(shop, lead_time=n).forecast[i]
        for i, n in [("rye", 0), ("bun", 2), ("pie", 9)]
    ]
    assert found.tolist() == pytest.approx(alone)


def test_an_own_forecast_is_added_up_over_the_lead_time(shop):
    sales = shop["rye"].to_numpy()
    found = plan(sales, forecast=[*sales, 5, 6, 7])
    assert found.forecast[0] == 18
    assert found.levels[0][100:198].tolist() == pytest.approx(
        np.convolve(sales[100:], [1, 1, 1], "valid"), abs=3
    )
    assert "repeated for 2 more" in " ".join(plan(sales, forecast=[*sales, 5]).notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"service_level": 95}, "service_level must be a share such as 0.95"),
        ({"service_level": 1}, "service_level"),
        ({"service_level": None}, "give either"),
        ({"shortage_cost": 3, "holding_cost": 1}, "give either"),
        ({"service_level": None, "shortage_cost": 3}, "needs a holding_cost"),
        ({"fixed_cost": 3}, "fixed_cost needs a holding_cost"),
        ({"holding_cost": 0}, "holding_cost must be above 0"),
        ({"lead_time": [1, 1.5, 2]}, "lead_time .* for item 'bun'"),
        ({"lead_time": None}, "lead_time"),
        ({"on_hand": -1, "lost_sales": True}, "on_hand"),
        ({"on_order": {"rye": 1}}, "on_order has the wrong labels"),
        ({"pack": -1}, "pack"),
        ({"lost_sales": "no"}, "lost_sales"),
    ],
)
def test_bad_terms_are_named(shop, options, message):
    with pytest.raises(ValueError, match=message):
        plan(shop, **options)
