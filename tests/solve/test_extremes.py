"""Models with extreme numbers, whose right values are known by other means."""

from itertools import product

import cvxpy as cp
import numpy as np
import pytest

import robustops as ro


@pytest.mark.parametrize("s", [1e-9, 1e8])
def test_a_knapsack_in_billions(s):
    v, w = np.array([[115, 117, 87, 77, 109, 15], [87, 84, 63, 87, 79, 11]])
    picks = np.array(list(product([0, 1], repeat=6)))
    best = (picks @ v)[picks @ w + 0.2 * (picks * w).max(axis=1) <= 205].max()
    options = {"budget": 1, "bounds": (0, 1), "integrality": 1}
    found = ro.robust_lp(-v * s, [w * s], [205 * s], deviation=[0.2 * w * s], **options)
    assert found.value / s == pytest.approx(-best) == -247


def test_rows_in_millions():
    A, c = 1e6 * np.array([[5, 1, 7, 7], [7, 8, 8, 4]]), [-5, -3, -2, -3]
    found = ro.robust_lp(c, A, [1e8] * 2, deviation=0.2 * A, budget=1.5)
    assert found.value == pytest.approx(-61.907, abs=5e-4)


def test_a_tiny_deviation_still_counts():
    found = ro.robust_lp([-1], [[5e-9]], [0.01], deviation=[[5e-10]], budget=1)
    assert found.x == pytest.approx([0.01 / 5.5e-9])


@pytest.mark.parametrize("big", [2e7, 1e12, 1e25])
def test_a_closed_plant_makes_nothing(big):
    found = ro.robust_lp(
        [1, 90, 500],
        [[-1, -1, 0], [1, 0, -big]],
        [-10, 0],
        deviation=[[0.1, 0.1, 0], [0, 0, 0]],
        budget=1,
        bounds=[(0, None), (0, None), (0, 1)],
        integrality=[0, 0, 1],
    )
    assert found.x == pytest.approx([10 / 0.9, 0, 1])


def two_plants(penalty, demand=60, limit=10):
    return ro.TwoStage(
        [1, 2],
        [6, 8, penalty],
        technology=[[-1, 0], [0, -1], [0, 0]],
        recourse=[[1, 0, 0], [0, 1, 0], [1, 1, 1]],
        rhs=[[0, 0, 10], [0, 0, 20], [0, 0, demand]],
        sense=["<=", "<=", ">="],
        A_ub=[[1, 1]],
        b_ub=[limit],
    )


@pytest.mark.parametrize("penalty", [1e3, 1e8, 1e15, 1e30])
def test_a_penalty_is_paid_only_where_it_must_be(penalty):
    assert two_plants(penalty, limit=np.inf).solve().value == pytest.approx(60 + 6 * 30)
    short = two_plants(penalty, limit=50).solve()
    assert short.second_stage[:, 2] == pytest.approx([0, 0, 10])


def test_a_second_stage_row_may_have_no_limit():
    given = {"technology": [[-1], [0]], "recourse": [[1], [1]], "sense": "<="}
    plan = ro.TwoStage([1], [-3], rhs=[[0, 4], [0, np.inf], [0, 4], [0, 4]], **given)
    assert plan.solve().value == pytest.approx(4 - 3 * 4)
    with pytest.raises(ValueError, match="rhs may be inf"):
        ro.TwoStage([1], [3], rhs=[0, np.inf], **given | {"sense": ">="})


@pytest.mark.parametrize("name", ["holding_cost", "shortage_cost"])
@pytest.mark.parametrize("huge", [1e9, 1e20])
def test_certain_demand_is_bought_as_it_comes(name, huge):
    costs = {"unit_cost": 1, "holding_cost": 1, "shortage_cost": 2, name: huge}
    plan = ro.plan_from_paths([[10.1, 10.2, 10.3]] * 2, **costs)
    assert [*plan.orders, plan.value] == pytest.approx([10.1, 10.2, 10.3, 30.6])


@pytest.mark.parametrize("s", [1e-9, 1, 100, 1e9])
def test_squares_in_any_units(s):
    x, d = cp.Variable(), s * np.array([1000, 2000, 3000, 7000])
    found = ro.minimize_trimmed(cp.square(x - d), keep=2)
    assert (x.value / s, found.value / s**2) == pytest.approx((4000, 9e6), rel=1e-6)


def test_squares_far_from_the_origin():
    x = cp.Variable()
    found = ro.minimize_trimmed(cp.square(x - 1e9 - np.array([1, 2, 3, 7])), keep=2)
    assert found.value == pytest.approx(9)


DEMAND, STORE = np.array([3, 4, 5, 2, 6]), {"holding_cost": 1, "shortage_cost": 9}


@pytest.mark.parametrize("source", [None, "depot"])
def test_a_small_store_beside_huge_ones_gets_its_own_plan(source):
    sizes = {"a": 1e8, "b": 1, "c": 1e8}
    nodes = [ro.Node(name, **STORE) for name in sizes]
    links = [
        ro.Link(source, k, unit_cost=1, fixed_cost=10 * s) for k, s in sizes.items()
    ]
    if source:
        nodes.append(ro.Node(source, cross_dock=True))
        links.append(ro.Link(None, source))
    nominal = {name: DEMAND * size for name, size in sizes.items()}
    plan = ro.plan_supply_chain(ro.SupplyChain(nodes, links), nominal, 0, 0)
    alone = ro.plan_station(DEMAND, 0, 0, unit_cost=1, fixed_cost=10, **STORE)
    for at, size in enumerate(sizes.values()):
        orders = ro.FixedOrders(plan.orders.iloc[:, at] / size)
        station = ro.Station(unit_cost=1, fixed_cost=10, **STORE)
        run = ro.simulate_inventory(station, orders, DEMAND)
        assert run.value == pytest.approx(alone.value)
    assert plan.gap == 0


@pytest.mark.parametrize("capacity", [500, 1e9, np.inf])
def test_a_capacity_that_does_not_bind_keeps_the_recursion(capacity):
    given = 100 + 30 * np.sin(np.arange(52)), 20, np.sqrt(np.arange(1, 53))
    costs = STORE | {"unit_cost": 1, "fixed_cost": 300}
    plan = ro.plan_station(*given, **costs, order_capacity=capacity)
    assert (plan.method, plan.gap) == ("recursion", 0)
    assert plan.orders.tolist() == ro.plan_station(*given, **costs).orders.tolist()


@pytest.mark.parametrize("stock", [1e6, 1e9, 1e11])
@pytest.mark.parametrize("holding", [0, 0.3])
def test_a_depot_with_plenty_serves_as_a_plant(stock, holding):
    nodes = [ro.Node(0, holding_cost=holding, initial_stock=stock), ro.Node(1, **STORE)]
    links = [ro.Link(None, 0), ro.Link(0, 1, unit_cost=1, fixed_cost=10)]
    plan = ro.plan_supply_chain(
        ro.SupplyChain(nodes, links, "station"), DEMAND[:4], 0, 0
    )
    # A unit that leaves the depot saves its holding cost there until the end.
    unit_cost = 1 + holding * np.arange(4)
    alone = ro.plan_station(
        DEMAND[:4], 0, 0, unit_cost=unit_cost, fixed_cost=10, **STORE
    )
    assert plan.orders.iloc[:, 1].tolist() == pytest.approx(alone.orders)


def test_a_time_limit_on_whole_orders_gives_an_honest_gap():
    rng = np.random.default_rng(0)
    cost = rng.uniform(2, 10, 6)
    given = {
        "price": cost * rng.uniform(1.2, 3, 6),
        "cost": cost,
        "spend": 7 * cost.sum(),
    }
    given |= {"demand": rng.gamma(3, 3, (20, 6)), "trim": 0.2, "integer": True}
    best = ro.product_mix(**given)
    rushed, calm = (ro.product_mix(**given, time_limit=t) for t in (1e-9, 600))
    assert (best.gap, calm.gap, calm.value) == (None, 0, pytest.approx(best.value))
    assert rushed.value < best.value <= rushed.value / (1 - rushed.gap)
    assert cost @ rushed.order <= given["spend"] and not (rushed.order % 1).any()
    with pytest.raises(ValueError, match="time_limit"):
        ro.product_mix(**given, time_limit=0)
