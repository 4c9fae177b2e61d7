"""Labelled input gives what plain arrays give in the right order, or is refused."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import robustops as ro
from robustops.book import estimate

MONDAYS = pd.date_range("2024-01-01", periods=4, freq="7D")
SOLD = [10.0, 20, 30, 100]
W = pd.Series(SOLD, MONDAYS)
COSTS = {"unit_cost": 1, "holding_cost": 1, "shortage_cost": 3}
PRICES = {"price": 10, "cost": 6}
SHOP = ro.Station(**COSTS)
CALENDARS = {
    "timestamps": MONDAYS,
    "zoned": MONDAYS.tz_localize("Europe/Paris"),
    "periods": MONDAYS.to_period("W"),
    "dates": pd.Index(MONDAYS.date),
    "text": MONDAYS.strftime("%Y-%m-%d"),
    "months": pd.Index(["2023-9", "2023-10", "2023-11", "2024-1"]),
    "iso weeks": pd.Index(["2023-W51", "2023-W52", "2024-W01", "2024-W02"]),
    "categories": pd.CategoricalIndex(MONDAYS),
    "weeks": pd.Index([7, 8, 9, 10], name="week"),
    "pairs": pd.MultiIndex.from_product([[2023, 2024], [1, 2]], names=["year", "week"]),
}


def order(sales, keep):
    return ro.newsvendor(sales, **PRICES, keep=keep).order


def loss(order, sales):
    return -ro.newsvendor_profit(order, sales, **PRICES)


def orders_of(policy, demand=(15, 15, 15, 15), system=SHOP):
    return np.asarray(ro.simulate_inventory(system, policy, demand).orders)


def fork(stores="ab", **link):
    nodes = [ro.Node(k, holding_cost=1, shortage_cost=3) for k in stores]
    return ro.SupplyChain(nodes, [ro.Link(None, k, **link) for k in stores])


def dear(unit_cost):
    return ro.Station(**COSTS | {"unit_cost": unit_cost})


IN_TIME = {
    "plan_station": lambda w: ro.plan_station(w, 2, [1, 2, 2, 3], **COSTS).orders,
    "plan_supply_chain": lambda w: ro.plan_supply_chain(fork(), w, w, 1).orders,
    "inventory_budgets": lambda w: ro.inventory_budgets(SHOP, w, w, w),
    "cumulative_deviation": lambda w: ro.cumulative_deviation(w, w),
    "remaining_budgets": ro.remaining_budgets,
    "scarf_policy": lambda w: ro.scarf_policy(SHOP, w, 2).levels,
    "covering": lambda w: ro.OrderUpTo.covering(w, 1).levels,
    "FixedOrders": lambda w: orders_of(ro.FixedOrders(w)),
    "OrderUpTo": lambda w: orders_of(ro.OrderUpTo(w, w)),
    "Replanning": lambda w: orders_of(ro.Replanning(SHOP, w, 2, 1)),
    "simulator": lambda w: orders_of(ro.OrderUpTo(50), w),
    "costs": lambda w: ro.simulate_inventory(dear(w), ro.FixedOrders(SOLD), SOLD).value,
    "capacity": lambda w: orders_of(
        ro.EchelonOrderUpTo(fork("a", capacity=w), {"a": 500}),
        system=fork("a", capacity=w),
    ),
    "backtest": lambda w: ro.backtest_newsvendor(w, **PRICES, window=2).orders,
    "learn": lambda w: [u.value for u in ro.learn(w, solve=order, costs=loss, keep=2)],
    "choose_trim": lambda w: (
        ro.choose_trim(w, solve=order, costs=loss, folds=2, forward=True).scores
    ),
}
in_time = pytest.mark.parametrize("call", IN_TIME.values(), ids=IN_TIME)


@in_time
@pytest.mark.parametrize("calendar", CALENDARS)
def test_periods_are_put_in_order(call, calendar):
    expected = approx(np.ravel(call(SOLD)))
    series = pd.Series(SOLD, CALENDARS[calendar])
    for given in (series[::-1], series.iloc[[2, 0, 3, 1]].to_frame("rye")):
        assert np.ravel(call(given)) == expected


@in_time
def test_a_dict_by_date_is_a_history(call):
    given = dict(zip(MONDAYS.date[::-1], SOLD[::-1], strict=True))
    assert np.ravel(call(given)) == approx(np.ravel(call(SOLD)))


@in_time
@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (MONDAYS[[0, 1, 1, 2]], "repeats"),
        (MONDAYS.insert(1, pd.NaT)[:4], "missing date"),
        (["2024-01-01", None, "2024-01-15", "2024-01-22"], "missing date"),
        ([4, 3, 2, 1], "sort_index"),
        (pd.Index([2, 1, 52, 51], name="week"), "sort_index"),
    ],
)
def test_periods_with_no_clear_order_are_refused(call, labels, message):
    with pytest.raises(ValueError, match=message):
        call(pd.Series(SOLD, labels))


@in_time
@pytest.mark.parametrize(
    "labels",
    [[3, 2, 1, 0], [17, 4, 9, 30], list("dcba"), pd.Index([51, 52, 1, 2], name="week")],
)
def test_row_numbers_names_and_a_new_year_keep_their_order(call, labels):
    assert np.ravel(call(pd.Series(SOLD, labels))) == approx(np.ravel(call(SOLD)))


HISTORIES = IN_TIME | {
    "newsvendor": lambda w: order(w, 3),
    "ratio": lambda w: ro.newsvendor_by_ratio(w, **PRICES).order,
    "profit": lambda w: ro.newsvendor_profit([9, 25, 25, 90], w, **PRICES),
    "yield": lambda w: ro.newsvendor_with_yield(w, np.divide(w, 100), **PRICES).value,
    "cross-validation": lambda w: (
        ro.choose_trim(w, solve=order, costs=loss, folds=2).scores
    ),
}


@pytest.mark.parametrize("periods", [MONDAYS.date, [1, 2, 3, 4]])
@pytest.mark.parametrize("call", HISTORIES.values(), ids=HISTORIES)
def test_what_read_demand_returns_is_a_history(call, periods):
    lines = [f"{when},{sold}\n" for when, sold in zip(periods, SOLD, strict=True)]
    history = ro.read_demand(StringIO("week,rye\n" + "".join(lines)), report=len)
    assert np.ravel(call(history)) == approx(np.ravel(call(SOLD)))


def test_one_dated_column_is_one_path():
    assert ro.simulate_inventory(SHOP, ro.FixedOrders(W), W.to_frame()).value == 160
    plan = ro.plan_from_paths(W[::-1].to_frame(), **COSTS)
    assert plan.orders.to_dict() == approx(W.to_dict())


def test_dates_across_the_columns_are_put_in_order():
    paths = pd.DataFrame([W, W], ["a", "b"]).iloc[:, ::-1]
    assert ro.plan_from_paths(paths, **COSTS).orders.tolist() == approx(SOLD)
    assert ro.plan_from_paths([W[::-1], W], **COSTS).orders == approx(SOLD)
    assert ro.simulate_inventory(SHOP, ro.FixedOrders(SOLD), paths).value == 160
    assert ro.plan_supply_chain(fork(), paths, 0, 0).orders.iloc[
        :, 1
    ].tolist() == approx(SOLD)
    assert ro.backtest_newsvendor(paths, **PRICES, window=1).order["b"] == 100


def test_dated_rows_are_paths_only_if_the_columns_are_periods():
    weeks = pd.DataFrame({"Mon": W, "Tue": W})
    assert len(ro.simulate_inventory(SHOP, ro.OrderUpTo(5), weeks).cost) == 4
    items = weeks.set_axis(["rye", "buns"], axis=1)
    with pytest.raises(ValueError, match="a row or a column"):
        ro.simulate_inventory(SHOP, ro.OrderUpTo(5), items)
    with pytest.raises(ValueError, match="a row or a column"):
        ro.plan_from_paths(items, **COSTS)


def test_a_list_beside_unsorted_dates_is_refused():
    with pytest.raises(ValueError, match=r"deviation .* either order"):
        ro.plan_station(W[::-1], [1, 2, 3, 4], 1, **COSTS)
    with pytest.raises(ValueError, match="either order"):
        ro.simulate_inventory(fork(), lambda _: 0, {"a": W[::-1], "b": SOLD})


def test_stores_are_matched_by_date_and_by_name():
    policy = ro.FixedOrders(np.c_[SOLD, 2 * W])
    table = pd.DataFrame({"b": 2 * W, "a": W})
    for demand in (
        {"a": W, "b": 2 * W[::-1]},
        {"a": W, "b": 2 * pd.Series(SOLD)},
        {"a": W.to_frame(), "b": 2 * W.to_frame()},
        [table, table[::-1]],
        table.T,
    ):
        assert ro.simulate_inventory(fork(), policy, demand).value == 0
    with pytest.raises(ValueError, match="wrong labels"):
        ro.simulate_inventory(fork(), policy, {"a": W, "b": W.shift(1, "D")})


@pytest.mark.parametrize(
    "policy",
    [
        ro.FixedOrders(W),
        ro.OrderUpTo(W.set_axis(MONDAYS.date)),
        ro.Replanning(SHOP, W, 0, 0),
        ro.EchelonOrderUpTo(fork("a"), {"a": W}),
    ],
)
def test_a_dated_policy_goes_by_date(policy):
    system = fork("a") if isinstance(policy, ro.EchelonOrderUpTo) else SHOP
    assert orders_of(policy, W[2:], system).ravel() == approx([30, 100])
    assert orders_of(policy, pd.Series(SOLD), system).ravel() == approx(SOLD)
    with pytest.raises(ValueError, match="2024-01-02"):
        orders_of(policy, W.shift(1, "D"), system)


def test_an_undated_policy_counts_from_the_first_period():
    weeks = pd.Series([5, 5], pd.Index([1, 2], name="period"))
    for demand in (W[2:], weeks):
        assert orders_of(ro.FixedOrders(pd.Series(SOLD)), demand) == approx([10, 20])


def test_dated_costs_may_cover_more_than_the_demand():
    run = ro.simulate_inventory(dear(W), ro.FixedOrders(W), W[2:])
    assert run.value == 30**2 + 100**2


@pytest.mark.parametrize(
    "policy",
    [
        ro.FixedOrders(pd.DataFrame({"plant → b": [2], "plant → a": [1]})),
        ro.FixedOrders({"b": [2], "a": [1]}),
        ro.FixedOrders(pd.DataFrame([[1, 2]])),
        lambda _: pd.Series({"plant → b": 2, "plant → a": 1}),
        lambda _: {"plant → b": [2], "plant → a": 1},
        ro.EchelonOrderUpTo(fork("ba"), {"a": 1, "b": 2}),
        ro.Replanning(fork("ba"), {"a": [1], "b": [2]}, 0, 0),
    ],
)
def test_orders_go_to_links_by_name(policy):
    assert orders_of(policy, {"a": [1], "b": [1]}, fork()).ravel() == approx([1, 2])


def test_a_misspelt_link_is_refused():
    with pytest.raises(ValueError, match="must name each"):
        orders_of(lambda _: {"plant → b": 2, "a": 1}, {"a": [1], "b": [1]}, fork())


def test_labels_that_fit_stores_and_months_must_be_named():
    chain, months = fork([1, 2, 3]), [1, 2, 3]
    nominal, budgets = pd.DataFrame(10, months, months), pd.Series([0, 1, 2], months)

    def value(budgets):
        return ro.plan_supply_chain(chain, nominal, {1: 1, 2: 2, 3: 7}, budgets).value

    with pytest.raises(ValueError, match="stores or periods"):
        value(budgets)
    assert value(budgets.rename_axis("month")) == approx(value([0, 1, 2]))
    assert value(budgets.rename_axis("store")) == approx(value(budgets.to_dict()))


def test_newsvendor_profit_matches_either_axis():
    demand = pd.DataFrame({"a": W, "b": 2 * W})
    for orders in (demand.iloc[::-1, ::-1], demand.max()[::-1], {"b": 200, "a": 100}):
        found = ro.newsvendor_profit(orders, demand, price=10, cost=0)
        pd.testing.assert_frame_equal(found, 10 * demand)
    by_date = ro.newsvendor_profit(W[::-1], demand, price=10, cost=0)
    assert by_date["b"].tolist() == [10 * x for x in SOLD]
    square = pd.DataFrame(1, ["x", "y"], ["x", "y"])
    with pytest.raises(ValueError, match="rows or the columns"):
        ro.newsvendor_profit(square["x"], square, **PRICES)


def test_robust_lp_matches_later_arguments_with_each_other():
    A, deviation = [[2, 1], [1, 3]], np.array([[1, 0.5], [0.2, 2]])
    plain = ro.robust_lp(
        [-3, -4],
        A,
        [10, 15],
        deviation=deviation,
        budget=[0.5, 2],
        bounds=[(0, 1), (0, 9)],
    )
    found = ro.robust_lp(
        [-3, -4],
        A,
        [10, 15],
        deviation=pd.DataFrame(deviation, ["r", "s"], ["x", "y"]),
        budget={"s": 2, "r": 0.5},
        bounds={"y": (0, 9), "x": (0, 1)},
    )
    assert isinstance(found.x, np.ndarray) and found.x == approx(plain.x)


ROWS = ["own", "hired", "need"]
STAGES = {
    "technology": np.array([[[-1, 0], [0, -k], [0, 0]] for k in (1, 2)]),
    "recourse": np.array([[1, 0, 0], [0, 1, 0], [1, 1, 1]]),
    "rhs": np.array([[0, 0, 10], [0, 0, 60]]),
    "sense": ["<=", "<=", ">="],
}


@pytest.mark.parametrize("named_recourse", [True, False])
@pytest.mark.parametrize("by_scenario", [True, False])
def test_two_stage_matches_every_table(named_recourse, by_scenario):
    low, high = (pd.DataFrame(B, ROWS, ["x", "y"]) for B in STAGES["technology"])
    high = high.iloc[::-1, ::-1]
    D = STAGES["recourse"]
    rhs = pd.DataFrame(STAGES["rhs"], ["low", "high"], ROWS).iloc[:, ::-1]
    program = ro.TwoStage(
        [1, 1.2],
        [6, 6, 30],
        technology={"low": low, "high": high} if by_scenario else [low, high],
        recourse=pd.DataFrame(D, ROWS) if named_recourse else D,
        rhs=rhs[::-1] if by_scenario else rhs,
        sense=pd.Series(STAGES["sense"], ROWS)[::-1],
        A_ub=pd.DataFrame({"y": [1], "x": [0]}),
        b_ub=[5],
    )
    plain = ro.TwoStage([1, 1.2], [6, 6, 30], **STAGES, A_ub=[[0, 1]], b_ub=[5])
    assert program.solve().value == approx(plain.solve().value)
    costs = program.costs({"y": 3, "x": 8})
    assert [costs["low"], costs["high"]] == approx(plain.costs([8, 3]))


def test_rows_in_a_list_are_matched_by_name():
    rows = [pd.Series({"a": 1, "b": 8}), {"b": 6, "a": 2}]
    market = {"prices": {"b": 1, "a": 5}, "usage": [[1, 1]], "capacity": 7}
    assert ro.allocate(rows, **market).value == approx(5 * 1.5 + 5)
    assert ro.product_mix(rows, price={"b": 2, "a": 9}, cost=1).value == approx(17.5)
    assert ro.FittedSet(rows, 2).protection({"b": 10, "a": 1}) == approx(10.5)


def test_a_one_column_table_is_matched_like_a_series():
    yields = (W / 100)[::-1].to_frame()
    expected = ro.newsvendor_with_yield(SOLD, W.to_numpy() / 100, **PRICES).value
    assert ro.newsvendor_with_yield(W, yields, **PRICES).value == approx(expected)
    ratio = estimate(2 * W, over=W[::-1])
    assert (ratio.low, ratio.high) == approx((2, 2))


def test_an_airline_reads_its_dates():
    flight = ro.AirlineNetwork({"leg": 1}, {"A": ["leg"]}, {"A": W[::-1]})
    assert flight.fares.tolist() == SOLD
    requests = pd.DataFrame({"product": list(flight.products)}, MONDAYS[::-1])
    with pytest.raises(ValueError, match="out of order"):
        ro.simulate_bookings(flight, requests, ro.first_come_first_served)
