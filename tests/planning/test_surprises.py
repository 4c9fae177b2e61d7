"""Sales that mislead a plain forecast: spikes, returns, closures and mixed ranges."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from robustops import plan_perishables, plan_replenishment


def steady(days=200, mean=20, items=2):
    counts = np.random.default_rng(0).poisson(mean, (days, items))
    return pd.DataFrame(counts, pd.date_range("2024-01-01", periods=days), dtype=float)


def restock(sales, lead_time=7):
    return plan_replenishment(sales, lead_time=lead_time, service_level=0.95)


@pytest.mark.parametrize("mean", [0.1, 0.3])
def test_a_slow_movers_level_serves_even_from_an_empty_shelf(mean):
    level = restock(steady(400, mean, 100)).level
    assert stats.poisson.cdf(level, 8 * mean).mean() == pytest.approx(0.95, abs=0.03)


def test_a_part_day_at_launch_or_one_huge_sale_does_not_swamp_the_level():
    sales = steady(items=10)
    sales[0], sales.iloc[-3, 1] = [0] * 197 + [1, 20, 20], 2000
    level = restock(sales).level
    assert level[[0, 1]].max() < 1.5 * stats.poisson.ppf(0.95, 8 * 20)


def test_a_shop_that_reopens_after_a_month_orders_as_before():
    sales = steady()
    sales.iloc[-31:-1] = 0
    assert plan_perishables(sales, price=4, cost=2).order.between(18, 22).all()


def test_a_feature_that_has_meant_closure_gets_no_order():
    sales, closed = steady(), np.arange(201) % 25 == 0
    sales[closed[:-1]] = 0
    found = plan_perishables(sales, price=4, cost=2, features={"closed": closed})
    assert not found.order.any()
    assert (found.orders.iloc[-24:] > 15).all(axis=None)


def test_an_unheard_of_feature_and_a_price_below_cost_get_notes():
    features = {"heat": [60, 80] * 100 + [700], "mild": [60, 80] * 100 + [85]}
    notes = plan_perishables(steady(), price=[2, 5], cost=4, features=features).notes
    assert [note.split()[0] for note in notes] == ["features['heat']", "The"]
    assert notes[1].endswith("cost: 0.")


def bake(sales, **options):
    return plan_perishables(sales, **{"price": 4, "cost": 2} | options)


@pytest.mark.parametrize("first", pd.date_range("2010-01-01", periods=7))
def test_last_years_peak_week_is_expected_again_whatever_the_weekday(first):
    weeks = pd.date_range(first, periods=2 * 52 + 46, freq="7D")
    sales = pd.Series(np.where(np.arange(len(weeks)) % 52 == 46, 900, 300), weeks)
    assert bake(sales).order[0] == pytest.approx(900, rel=0.1)


@pytest.mark.parametrize("days", [100, 400])
def test_a_long_tail_does_not_starve_the_best_sellers(days):
    rates = np.repeat([50, 0.05, 3], [10, 45, 45])
    sales = np.random.default_rng(1).poisson(rates, (days, 100))
    sales[15:, 55:] = 0
    served = restock(sales, 2).stock.iloc[days // 2 :, :10] >= 0
    assert served.mean(axis=None) == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize("target", [0.95, 0.99])
@pytest.mark.parametrize(("usual", "odd"), [(1, 0), (5, 0.02), (2.5, 0), (2.5, 0.01)])
def test_a_standing_order_leaves_the_others_alone(usual, odd, target):
    sales = steady(730, 50)
    sales[1] = usual + (np.random.default_rng(1).random(730) < odd)
    level = plan_replenishment(sales, lead_time=2, service_level=target).level
    assert level[0] == pytest.approx(stats.poisson.ppf(target, 150), rel=0.06)
    assert level[1] == pytest.approx(3 * usual, abs=1.5)


def test_protection_falls_once_the_errors_that_called_for_it_have_passed():
    rng = np.random.default_rng(2)
    noise = np.where(np.arange(160) < 60, 30, 3)[:, None] * rng.normal(size=(160, 40))
    served = restock(200 + noise, 2).stock[-40:] >= 0
    assert served.mean(axis=None) == pytest.approx(0.95, abs=0.04)


@pytest.mark.parametrize("gap", [14, 60, 195])
def test_an_item_that_is_back_on_sale_is_ordered_again(gap):
    sales = steady(200, 100)
    sales.iloc[-4 - gap : -4, 0] = 0
    sales.iloc[0, 0] = 1 if gap > 100 else 100
    assert bake(sales).order[0] == pytest.approx(100, rel=0.15)
    assert 290 < restock(sales, 2).level[0] < 1.5 * stats.poisson.ppf(0.95, 300)


@pytest.mark.parametrize("lift", [5, 10, 30])
def test_after_a_promotion_the_level_still_covers_the_mean(lift):
    sales = steady(380)
    sales.iloc[300:303, 0] = 20 * lift
    levels = restock(sales, 3).levels[0][303:]
    assert levels.min() >= 4 * 20
    assert levels.iloc[-1] < 1.5 * stats.poisson.ppf(0.95, 4 * 20)


@pytest.mark.parametrize("otherwise", [0, 1])
def test_an_item_that_sells_only_at_christmas(otherwise):
    months = pd.date_range("2015-01-01", periods=119, freq="MS")
    sales = pd.DataFrame({"cake": np.where(months.month == 12, 500, otherwise)}, months)
    found = bake(sales.assign(bread=100))
    assert found.order["cake"] == pytest.approx(500, rel=0.05)
    assert found.orders["cake"][-10:].max() <= 10


def test_an_item_that_the_pool_fails_relies_on_its_own_errors():
    rates = np.c_[np.full(400, 100), np.outer(0.997 ** np.arange(400), [1000] * 20)]
    found = restock(np.random.default_rng(4).poisson(rates), 2)
    assert found.in_stock[0] > 0.89


def test_nights_and_a_sunday_are_no_sign_of_a_discontinued_item():
    hours = pd.date_range("2024-01-01", periods=24 * 28, freq="h")
    rates = 20 * ((hours.hour // 12 == 1) & (hours.day_of_week < 6))
    sales = pd.Series(np.random.default_rng(5).poisson(rates), hours)
    assert not any("discontinued" in note for note in bake(sales).notes)


def test_zeros_that_stand_for_blanks_in_a_forecast_get_a_note():
    forecast = np.full((201, 2), 20.0)
    forecast[170:180, 1] = 0
    (note,) = bake(steady(), forecast=forecast).notes
    assert note.endswith("Give NaN for a blank: 1.")


def test_a_surge_changes_no_earlier_level():
    sales = steady(100)
    sales.iloc[80:, 0] *= 30
    levels = restock(sales, 2).levels
    for now in range(80, 90):
        assert restock(sales[:now], 2).level.tolist() == levels.iloc[now].tolist()


@pytest.mark.parametrize("features", [None, np.arange(301) % 9, np.arange(301) == 50])
def test_a_shop_that_is_about_to_reopen_orders_as_before(features):
    sales = steady(300)
    before = restock(sales[:-90]).level
    sales.iloc[-90:] = 0
    assert bake(sales, features=features).order.between(17, 23).all()
    assert restock(sales).level.tolist() == pytest.approx(before.tolist(), rel=0.1)


def test_a_new_closing_day_is_learned_in_four_weeks_and_said():
    sales = steady()
    sales.iloc[-28::7] = 0
    assert not bake(sales).order.any()
    assert any("usually closed" in note for note in restock(sales).notes)


@pytest.mark.parametrize("blank", [0, np.nan])
def test_an_item_that_stopped_selling_is_named(blank):
    sales = steady().assign(slow=np.arange(200) % 40 == 0)
    sales.iloc[-30:, 1] = blank
    for found in (bake(sales), restock(sales)):
        (note,) = (note for note in found.notes if "discontinued" in note)
        assert note.endswith(": 1.")


def test_a_forecast_with_no_past_is_protected_by_our_errors():
    sales, forecast = steady(mean=50), np.full((208, 2), 80.0)
    forecast[:200] = np.nan
    found = plan_replenishment(
        sales, lead_time=7, service_level=0.95, forecast=forecast
    )
    assert found.forecast.tolist() == [640, 640]
    assert found.level.between(665, 720).all()
    assert any("blank in 200 past periods" in note for note in found.notes)
    order = bake(sales, price=40, forecast=forecast[:201]).order
    assert order.tolist() == pytest.approx([stats.poisson.ppf(0.95, 80)] * 2, abs=4)


def test_dates_that_stayed_text_get_a_note():
    sales = steady()
    assert not bake(sales).notes
    (note,) = bake(sales.set_axis(sales.index.strftime("%d/%m/%Y"))).notes
    assert "'18/07/2024' were not read as dates" in note
