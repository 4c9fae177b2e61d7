"""Selling from a stock: allocation, admission, newsvendors and airlines."""

import numpy as np

import robustops as ro
from invariance import DAYS, case, names
from invariance.programs import NO_CHOICE, NO_LIMIT


def market(rng, change, days, dear=None):
    """Return the inputs of `allocate`, the labels, and all their units."""
    demand, prices = rng.gamma(3, 3, (days, 4)), rng.uniform(1, 9, 4)
    usage = rng.uniform(0.5, 2, (2, 4)) * [[1, 1, 1, 0], [0, 1, 1, 1]]
    capacity = usage @ demand.mean(axis=0) * rng.uniform(0.5, 0.9, 2)
    if dear:  # a product that takes too much room to be worth any
        demand, prices = np.c_[demand, demand[:, 0]], np.r_[prices, 1e-3]
        usage = np.c_[usage, [dear, dear]]
    if slack := change.slack():
        usage, capacity = np.r_[usage, np.ones((1, 4))], np.r_[capacity, slack]
    items, legs = names("item", len(prices)), names("leg", len(usage))
    s, r, money = change.unit(len(items)), change.unit(len(legs)), change.unit()
    inputs = {
        "demand": change.label(demand / s, DAYS[:days], items),
        "prices": change.label(prices * s * money, items),
        "usage": change.label(usage * s * r[:, None], legs, items),
        "capacity": change.label(capacity * r, legs),
    }
    return inputs, items[:4], legs[:2], s[:4], r[:2], money


def by_allocate(rng, change, days):
    inputs, items, legs, s, r, money = market(rng, change, days, change.dear())
    found = ro.allocate(**inputs, trim=0.3)
    prices = found.shadow_prices[legs] * r / money
    unique = (prices > 0).all()  # spare room may go to any product
    return [found.value / money, found.allocation[items] * s * unique, prices]


@case("allocate")
def allocate(rng, change):
    return by_allocate(rng, change, 9)


@case("allocate")
def allocate_in_boxes(rng, change):
    return by_allocate(rng, change, 300)


@case("admit")
def admit(rng, change):
    inputs, *_, money = market(rng, change, 9, change.dear())
    found, whole = (ro.admit(**inputs, keep=5, integer=flag) for flag in (False, True))
    return [found.value / money, whole.value / money]


@case("hindsight_prices")
def hindsight_prices(rng, change):
    inputs, _, legs, _, r, money = market(rng, change, 9, change.dear())
    return [ro.hindsight_prices(**inputs).loc[DAYS[:9], legs] * r / money]


def by_product_mix(rng, change, days, integer):
    demand, cost = rng.gamma(3, 3, (days, 3)), rng.uniform(1, 5, 3)
    price, spend = cost * rng.uniform(1.5, 3, 3), 5 * cost.sum()
    if dear := change.dear():
        demand, cost, price = (
            np.c_[demand, demand[:, 0]],
            np.r_[cost, dear],
            [*price, 9],
        )
    items, s, money = names("item", len(cost)), change.unit(len(cost)), change.unit()
    s, answer = s ** (not integer), []
    for limit in (spend * money, change.slack()):
        found = ro.product_mix(
            change.label(demand / s, DAYS[:days], items),
            price=change.label(price * s * money, items),
            cost=change.label(cost * s * money, items),
            spend=limit,
            integer=integer,
            trim=0.3,
        )
        answer += [found.value / money, (found.order[items] * s)[:3]]
    return answer


@case("product_mix")
def product_mix(rng, change):
    return by_product_mix(rng, change, 200, False)


@case("product_mix")
def whole_product_mix(rng, change):
    return by_product_mix(rng, change, 9, True)


@case(
    "newsvendor",
    "newsvendor_by_ratio",
    "newsvendor_profit",
    "newsvendor_with_fixed_cost",
    "newsvendor_with_recourse",
    "newsvendor_with_salvage_demand",
    "newsvendor_with_yield",
    "ratio_to_optimality",
)
def newsvendors(rng, change):
    q, money = change.unit(), change.unit()
    demand = change.label(rng.gamma(3, 3, 11) * q, DAYS[:11])
    yields = change.label(rng.uniform(0.6, 1, 11), DAYS[:11])
    second = change.label(rng.gamma(2, 2, 11) * q, DAYS[:11])
    terms = {"price": 10.3 * money, "cost": 6.1 * money, "salvage": 1.7 * money}
    never, plenty = (change.dear() or 1e4) * money, (change.slack() or 1e3) * q
    found = [
        ro.newsvendor(demand, **terms, shortage_cost=2 * money, keep=7),
        ro.newsvendor(demand, **terms, shortage_cost=never),
        ro.newsvendor(demand, **terms, holding_cost=never),
        ro.newsvendor_with_recourse(demand, **terms, reorder_cost=never),
        ro.newsvendor_with_fixed_cost(
            demand, **terms, fixed_cost=3 * q * money, keep=7
        ),
        ro.newsvendor_with_fixed_cost(demand, **terms, fixed_cost=never * q),
        ro.newsvendor_with_yield(demand, yields, **terms, keep=7),
        ro.newsvendor_with_salvage_demand(demand, second, **terms, keep=7),
        ro.newsvendor_with_salvage_demand(demand, plenty, **terms, keep=7),
    ]
    profits = ro.newsvendor_profit(second, demand, **terms)[DAYS[:11]]
    top = ro.newsvendor_profit(demand.max(), demand, **terms, shortage_cost=never)
    return [
        [[one.order / q, one.value / q / money] for one in found],
        np.r_[profits, top[DAYS[:11]]] / q / money,
        ro.newsvendor_by_ratio(demand, **terms).order / q,
        ro.ratio_to_optimality(8 * q, demand, **terms),
    ]


@case("backtest_newsvendor", slack=NO_LIMIT)
def backtest(rng, change):
    demand, cost = rng.gamma(3, 3, (15, 3)), rng.uniform(2, 8, 3)
    if dear := change.dear():
        demand, cost = np.c_[demand, demand[:, 0]], np.r_[cost, dear]
    items, s, money = names("item", len(cost)), change.unit(len(cost)), change.unit()
    found = ro.backtest_newsvendor(
        change.label(demand / s, DAYS[:15], items),
        price=change.label(10 * s * money, items),
        cost=change.label(cost * s * money, items),
        window=7,
        trim=0.2,
    )
    return [found.value / money, (found.orders[items] * s).iloc[:, :3]]


@case(
    "scarf_rule",
    "gallego_moon_fixed_cost",
    "gallego_moon_yield",
    "littlewood",
    "emsr_b",
    slack=NO_LIMIT,
)
def two_moments(rng, change):
    q, money, classes = change.unit(), change.unit(), names("class", 3)
    mean, std = rng.uniform(50, 90, 3), rng.uniform(5, 20, 3)
    terms = {"price": 10.3 * money, "cost": 6.1 * money, "salvage": 1.7 * money}
    moments, fares = (mean[0] * q, std[0] * q), rng.uniform(50, 400, 3) * money
    found = [ro.scarf_rule(*moments, **terms)] + [
        ro.gallego_moon_fixed_cost(*moments, **terms, fixed_cost=fee * q * money)
        for fee in (9, change.dear() or 1e4)
    ]
    # Units fail one by one here, so only the money may change.
    faulty = ro.gallego_moon_yield(mean[0], std[0], **terms, yield_rate=0.9)
    given = (change.label(values, classes) for values in (mean * q, std * q))
    return [
        [[one.order / q, one.value / q / money] for one in found],
        [faulty.order, faulty.value / money],
        ro.littlewood(*moments, full_fare=3 * money, discount_fare=money) / q,
        ro.emsr_b(*given, fares=change.label(fares, classes))[classes] / q,
    ]


@case("AirlineNetwork", "Resolving", "BidPrices", "simulate_bookings", dear=NO_CHOICE)
def airline(rng, change):
    routes = {"a": ["in"], "b": ["out"], "ab": ["in", "out"]}
    seats = {"in": 6.5, "out": 8.25}
    if slack := change.slack():
        routes, seats = routes | {"ab": ["in", "far", "out"]}, seats | {"far": slack}
    trips, money = list(routes), change.unit()
    network = ro.AirlineNetwork(
        change.label(list(seats.values()), list(seats)),
        routes,
        change.label(rng.uniform(30, 90, 3) * money, trips),
    )
    demand = change.label(rng.gamma(5, 1.5, (8, 3)), DAYS[:8], trips)
    plan, queue = network.allocate(demand, keep=5), list(rng.choice(trips, 25))
    policies = (
        ro.BidPrices(network, plan.shadow_prices),
        ro.Resolving(network, {0: demand, 9: demand / 2}, keep=5),
    )
    return [
        np.r_[plan.value, network.admit(demand, keep=5).value] / money,
        [ro.simulate_bookings(network, queue, one).revenue / money for one in policies],
    ]


@case("plan_perishables", slack=NO_LIMIT)
def perishables(rng, change):
    demand, cost = rng.gamma(3, 3, (40, 3)), rng.uniform(2, 8, 3)
    if dear := change.dear():
        demand, cost = np.c_[demand, demand[:, 0]], np.r_[cost, dear]
    items, s, money = names("item", len(cost)), change.unit(len(cost)), change.unit()
    found = ro.plan_perishables(
        change.label(demand / s, DAYS[:40], items),
        price=change.label(10 * s * money, items),
        cost=change.label(cost * s * money, items),
        sold_out=change.label(demand > 12, DAYS[:40], items),
        trim=0.2,
    )
    return [found.value / money, (found.orders[items] * s).iloc[:, :3]]


@case("plan_replenishment", slack=NO_LIMIT, dear="there is no option to leave unused")
def replenishment(rng, change):
    items, s, money = names("item", 3), change.unit(3), change.unit()
    found = ro.plan_replenishment(
        change.label(rng.gamma(3, 3, (60, 3)) / s, DAYS[:60], items),
        lead_time=change.label([0, 1, 3], items),
        holding_cost=change.label(s * money, items),
        shortage_cost=change.label(9 * s * money, items),
        fixed_cost=20 * money,
        on_hand=change.label(2 / s, items),
        pack=0,
    )
    return [found.order[items] * s, found.levels[items] * s]
