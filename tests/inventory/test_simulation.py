import numpy as np
import pandas as pd
import pytest

import robustops as ro

COSTS = {"unit_cost": 1, "holding_cost": 2, "shortage_cost": 5}
SHOP = ro.Station(**COSTS)


def test_a_path_worked_by_hand():
    shop = ro.Station(
        **COSTS, fixed_cost=10, initial_stock=3, lead_time=1, order_capacity=6
    )
    run = ro.simulate_inventory(shop, ro.OrderUpTo(10, 6), [4, 1, 1, 9])
    assert run.orders.tolist() == [6, 5, 0, 0]
    assert run.stock.tolist() == [-1, 4, 8, -1]
    assert run.ordering_cost.tolist() == [16, 15, 0, 0]
    assert run.value == 31 + 2 * 12 + 5 * 2


def test_a_policy_sees_only_the_past():
    def repeat_last(state):
        return state.past_demand[:, -1] if state.period else 0

    run = ro.simulate_inventory(SHOP, repeat_last, [[1, 2, 3], [4, 5, 6]])
    assert run.orders.tolist() == [[0, 1, 2], [0, 4, 5]]


def test_labels_come_out():
    demand = pd.DataFrame([[1, 2], [3, 4]], ["low", "high"], ["jan", "feb"])
    run = ro.simulate_inventory(SHOP, ro.OrderUpTo(3), demand)
    assert run.cost.to_dict() == {"low": 4 + 2 * 3, "high": 6 + 5}
    assert run.stock.loc["high", "feb"] == -1
    one = ro.simulate_inventory(SHOP, ro.OrderUpTo(3), demand.loc["low"])
    assert one.orders.to_dict() == {"jan": 3, "feb": 1}


@pytest.mark.parametrize(
    "extra", [{}, {"fixed_cost": 30}, {"order_capacity": 11}, {"stock_capacity": 9}]
)
def test_replanning_is_plan_station_from_each_state(extra):
    rng = np.random.default_rng(2)
    nominal, deviation = rng.integers(5, 15, 4), rng.integers(1, 5, 4)
    budgets, demand = np.array([1, 1.5, 1.75, 2]), rng.uniform(5, 18, (6, 4))
    shop = ro.Station(**COSTS, **extra)
    policy = ro.Replanning(shop, nominal, deviation, budgets)
    run = ro.simulate_inventory(shop, policy, demand)
    for t in range(1, 4):
        rest = nominal[t:], deviation[t:], budgets[t:] - budgets[t - 1]
        expected = [
            ro.plan_station(*rest, **COSTS, **extra, initial_stock=x).orders[0]
            for x in run.stock[:, t - 1]
        ]
        assert run.orders[:, t] == pytest.approx(expected)


@pytest.mark.parametrize("lead", [0, 2])
def test_carried_budgets_give_the_base_stock_policy(lead):
    demand = np.random.default_rng(3).gamma(2, 5, (50, 6))
    data = [10] * 6, 4, np.sqrt(np.arange(1, 7))
    shop = ro.Station(**COSTS, lead_time=lead)
    levels = ro.OrderUpTo.covering(
        ro.plan_station(*data, **COSTS).modified_demand, lead
    )
    again = ro.simulate_inventory(shop, ro.Replanning(shop, *data), demand)
    assert again.cost == pytest.approx(ro.simulate_inventory(shop, levels, demand).cost)


def test_fresh_budgets_protect_every_period_like_the_first():
    policy = ro.Replanning(SHOP, [10] * 3, 7, lambda t: np.ones(3 - t))
    assert ro.simulate_inventory(SHOP, policy, [10] * 3).stock == pytest.approx([3] * 3)


def test_replanning_waits_while_stock_is_over_capacity():
    shop = ro.Station(**COSTS, initial_stock=20, stock_capacity=5)
    run = ro.simulate_inventory(shop, ro.Replanning(shop, [9] * 3, 0, 0), [9] * 3)
    assert run.orders == pytest.approx([0, 0, 7])


def test_published_clark_scarf_cost():
    """stockpyl 1.0.2, `ssm_serial.optimize_base_stock_levels`: cost 47.669.

    Its lead times (1, 1, 2) count the period of delay that is implicit here.
    """
    nodes = [ro.Node(1, holding_cost=3, shortage_cost=37.12 + 4)]
    nodes += [ro.Node(k, holding_cost=2) for k in (2, 3)]
    links = [ro.Link(2, 1), ro.Link(3, 2), ro.Link(None, 3, lead_time=1)]
    chain = ro.SupplyChain(nodes, links)
    policy = ro.EchelonOrderUpTo(chain, {1: 6.5144, 2: 12.0123, 3: 22.7002})
    demand = np.random.default_rng(4).normal(5, 1, (4000, 110))
    run = ro.simulate_inventory(chain, policy, demand)
    steady = (run.holding_cost + run.shortage_cost)[:, 10:]
    assert steady.mean() == pytest.approx(47.669, abs=0.1)


def fork():
    nodes = [ro.Node("depot", initial_stock=10), ro.Node("a"), ro.Node("b")]
    links = [ro.Link(None, "depot"), ro.Link("depot", "a"), ro.Link("depot", "b")]
    return ro.SupplyChain(nodes, links)


@pytest.mark.parametrize(
    ("a", "b", "sent"), [(3, 4, [3, 4]), (9, 5, [7, 3]), (20, 5, [10, 0])]
)
def test_rationing_evens_out_the_shortfall(a, b, sent):
    policy = ro.EchelonOrderUpTo(fork(), {"depot": 0, "a": a, "b": b})
    run = ro.simulate_inventory(fork(), policy, {"a": [1], "b": [1]})
    assert run.orders.iloc[0].tolist() == [0, *sent]


@pytest.mark.parametrize(
    ("system", "policy", "demand", "cause"),
    [
        (fork(), lambda _: [9, 6, 6], np.ones((1, 1, 2)), "12 from 'depot'.*only 10"),
        (fork(), lambda _: 0, [1, 2], "demand needs"),
        (fork(), lambda _: 0, {"a": [1], "b": [1, 2]}, "same length"),
        (fork(), ro.OrderUpTo(3), np.ones((1, 1, 2)), "EchelonOrderUpTo"),
        (SHOP, lambda _: -1, [1], "orders in period 0"),
        (SHOP, lambda _: np.nan, [1], "orders in period 0"),
        (SHOP, lambda _: [1, 2, 3], [[1], [2]], "shape"),
        (SHOP, ro.OrderUpTo([1]), [1, 2], "levels covers 1"),
        (SHOP, ro.OrderUpTo(1), [1, np.nan], "demand"),
        ("shop", ro.OrderUpTo(1), [1], "system"),
    ],
)
def test_bad_input_is_named(system, policy, demand, cause):
    with pytest.raises(ValueError, match=cause):
        ro.simulate_inventory(system, policy, demand)


@pytest.mark.parametrize("bad", [(np.nan,), (5, 6), ([1, 2], [1]), ("high",)])
def test_bad_levels_are_refused(bad):
    with pytest.raises(ValueError, match="levels"):
        ro.OrderUpTo(*bad)


def test_fresh_starts_again_from_the_first_budget():
    budgets, demand = np.sqrt([1, 2, 3]), [[12, 7, 11], [9, 15, 10]]
    by_hand = ro.Replanning(SHOP, [10] * 3, 7, lambda t: budgets[: 3 - t])
    fresh = ro.Replanning(SHOP, [10] * 3, 7, budgets, fresh=True)
    runs = [ro.simulate_inventory(SHOP, x, demand).orders for x in (by_hand, fresh)]
    assert runs[0] == pytest.approx(runs[1])


def test_the_figures_in_the_warning_on_carried_budgets():
    shop = ro.Station(unit_cost=1, holding_cost=1, shortage_cost=19)
    demand = np.random.default_rng(0).normal(100, 20, (1000, 52))
    model = shop, [100] * 52, 40, ro.inventory_budgets(shop, [100] * 52, 20, 40)
    textbook = ro.OrderUpTo(100 + 1.645 * 20)
    policies = [textbook, ro.Replanning(*model), ro.Replanning(*model, fresh=True)]
    runs = [ro.simulate_inventory(shop, policy, demand) for policy in policies]
    in_stock = [(run.stock >= 0).mean() for run in runs]
    assert in_stock == pytest.approx([0.95, 0.6, 0.96], abs=0.01)
    best, carried, fresh = ((x.holding_cost + x.shortage_cost).mean() for x in runs)
    assert carried / best == pytest.approx(3, abs=0.1) and fresh / best < 1.02


@pytest.mark.parametrize("big", [1e8, 1e14])
def test_a_small_store_is_judged_by_its_own_size(big):
    links = [ro.Link(None, "a"), ro.Link(None, "b", fixed_cost=7)]
    chain = ro.SupplyChain([ro.Node("a"), ro.Node("b", stock_capacity=1)], links)
    demand = {"a": [big], "b": [3]}
    assert ro.simulate_inventory(chain, lambda _: [big, 3], demand).value == 7
    with pytest.raises(ValueError, match="negative"):
        ro.simulate_inventory(chain, lambda _: [big, -1], demand)
    with pytest.raises(ro.InfeasibleError, match="stock_capacity of 'b'"):
        ro.plan_supply_chain(chain, demand, {"a": 0, "b": 5}, 1)


def test_a_large_neighbour_does_not_excuse_shipping_what_is_not_there():
    with pytest.raises(ValueError, match="12 from 'depot'"):
        ro.simulate_inventory(fork(), lambda _: [0, 0, 12], {"a": [1e9], "b": [3]})
