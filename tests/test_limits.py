"""Infinity is no limit, and an absurd size is answered or refused at once."""

import numpy as np
import pytest
from pytest import approx
from scipy import sparse, stats

import robustops as ro

COSTS = {"unit_cost": 1, "holding_cost": 1, "shortage_cost": 3, "fixed_cost": 4}
DEMAND = [10, 20, 5], 2, [1, 1.5, 2]
DAYS = [[4, 2], [12, 6], [7, 9]]


@pytest.mark.parametrize("name", ["order_capacity", "stock_capacity", "time_limit"])
def test_an_infinite_limit_on_a_station_is_none(name):
    plan = ro.plan_station(*DEMAND, **COSTS, **{name: np.inf})
    assert repr(plan) == repr(ro.plan_station(*DEMAND, **COSTS))


def test_dynamic_programming_takes_infinite_capacities():
    free = ro.Station(**COSTS, order_capacity=np.inf, stock_capacity=[np.inf] * 2)
    found, plain = (
        ro.dynamic_policy(x, stats.poisson(4), 2) for x in (free, ro.Station(**COSTS))
    )
    assert found.value == plain.value


@pytest.mark.parametrize("name", ["order_capacity", "stock_capacity"])
@pytest.mark.parametrize("none", [np.inf, None])
def test_single_periods_may_have_no_limit(name, none):
    found = ro.plan_station(*DEMAND, **COSTS, **{name: [none, 4, none]})
    slack = ro.plan_station(*DEMAND, **COSTS, **{name: [99, 4, 99]})
    assert found.value == approx(slack.value)


def test_an_infinite_budget_is_the_whole_box():
    assert ro.cumulative_deviation([2, 6, 3], [np.inf] * 3).tolist() == [2, 8, 11]
    assert ro.remaining_budgets([1, np.inf, np.inf], 2).tolist() == [np.inf]
    assert ro.BudgetSet([0, 0], [1, 2], np.inf).protection([1, 1]) == 3
    assert ro.violation_bound(3, np.inf) == 1 / 8
    found = ro.robust_lp([-1, -1], [[2, 2]], [9], deviation=[[1, 1]], budget=np.inf)
    assert found.value == approx(-3)


def test_a_row_with_no_limit_is_no_row():
    found = ro.robust_lp([-1], [[5], [2]], [np.inf, 9], deviation=[[1], [1]], budget=1)
    assert found.x == approx([3]) and found.shadow_prices == approx([0, 1 / 3])
    stages = {"technology": [[1]], "recourse": [[1]], "rhs": [[6]], "sense": ">="}
    program = ro.TwoStage([2], [5], **stages, A_ub=[[1], [1]], b_ub=[np.inf, 4])
    assert program.solve().value == approx(2 * 4 + 5 * 2)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array, sparse.coo_matrix])
def test_a_resource_with_no_limit_is_free(form):
    both = {"prices": [5, 2], "usage": form([[3, 1], [1, 1]]), "capacity": [np.inf, 10]}
    one = {"prices": [5, 2], "usage": [[1, 1]], "capacity": 10}
    for model in (ro.allocate, ro.admit):
        assert model(DAYS, **both).value == approx(model(DAYS, **one).value)
    for ties in ("low", "high"):
        expected = np.c_[np.zeros(3), ro.hindsight_prices(DAYS, **one, ties=ties)]
        assert ro.hindsight_prices(DAYS, **both, ties=ties) == approx(expected)
    with pytest.raises(ValueError, match="no limit"):
        ro.admit(DAYS, **both, shadow_prices=np.ones((3, 2)))


def test_a_large_allocation_with_no_limit_meets_all_demand():
    demand = np.random.default_rng(0).uniform(0, 9, (400, 3))
    found = ro.allocate(demand, prices=1, usage=np.ones((1, 3)), capacity=np.inf)
    assert found.value == approx(demand.sum(axis=1).mean())


def test_spend_seats_and_booking_limits_may_be_infinite():
    mix = ro.product_mix(DAYS, price=5, cost=1, spend=np.inf)
    assert mix.order == approx([12, 9])
    flight = ro.AirlineNetwork({"leg": np.inf}, {"A": ["leg"]}, {"A": 60})
    for policy in (ro.BookingLimits(flight, np.inf), ro.Resolving(flight, {0: [3]})):
        assert ro.simulate_bookings(flight, ["A"] * 5, policy).revenue == 300


@pytest.mark.parametrize("lead", [10**9, 10**30])
def test_an_absurd_lead_time(lead):
    shop = ro.Station(**COSTS, lead_time=lead)
    links = [ro.Link(None, "depot", lead_time=lead), ro.Link("depot", "shop")]
    chain = ro.SupplyChain([ro.Node("depot"), ro.Node("shop", shortage_cost=3)], links)
    backlog = 3 * (10 + 30 + 35)
    assert ro.plan_station(DEMAND[0], 0, 0, **COSTS, lead_time=lead).value == backlog
    assert ro.plan_supply_chain(chain, DEMAND[0], 0, 0).value == backlog
    for policy in (
        ro.scarf_policy(shop, DEMAND[0], 1),
        ro.dynamic_policy(shop, stats.poisson(4), 3),
        ro.myopic_policy(shop, stats.poisson(4), 3),
        ro.OrderUpTo.covering(DEMAND[0], lead),
    ):
        assert np.isneginf(policy.levels).all()
    with pytest.raises(ValueError, match="lead_time must be at most"):
        ro.simulate_inventory(shop, ro.Replanning(shop, *DEMAND), DEMAND[0])


def test_other_absurd_sizes_name_their_limit():
    with pytest.raises(ValueError, match=r"1e\+18"):
        ro.budget_for(10**30, 0.1)
    with pytest.raises(ValueError, match="1e308"):
        ro.Station(**COSTS, lead_time=10**400)


@pytest.mark.parametrize("bad", [-np.inf, np.nan, [1, np.nan]])
def test_only_plus_infinity_is_no_limit(bad):
    with pytest.raises(ValueError, match="inf for no limit"):
        ro.Station(**COSTS, order_capacity=bad)
