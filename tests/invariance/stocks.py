"""Stations and supply chains."""

import numpy as np
from scipy import stats

import robustops as ro
from invariance import DAYS, case, names
from invariance.programs import NO_CHOICE

WEEKS = DAYS[:5]


def station(rng, change, q, money, fee=0, capacity=None):
    """Return a station's fields. Ordering in the third period never pays."""
    unit_cost, slack = rng.uniform(1, 1.5, 5), change.slack()
    unit_cost[2] = change.dear() or 1e3
    return {
        "unit_cost": change.label(unit_cost * money, WEEKS),
        "holding_cost": change.label(rng.uniform(0.5, 2, 5) * money, WEEKS),
        "shortage_cost": rng.uniform(4, 9) * money,
        "fixed_cost": fee * q * money,
        "initial_stock": 3 * q,
        "order_capacity": capacity * q if capacity else slack,
        "stock_capacity": slack,
    }


def demand(rng, change, q, stores=None):
    """Return the nominal demand, the deviations and the budgets."""
    nominal = rng.uniform(5, 15, (5, len(stores)) if stores else 5) * q
    return (
        change.label(nominal, WEEKS, stores),
        change.label(nominal * rng.uniform(0.1, 0.4, nominal.shape), WEEKS, stores),
        change.label(np.sqrt(np.arange(1, 6)), WEEKS),
    )


@case("plan_station")
def plan_station(rng, change):
    q, money, answer = change.unit(), change.unit(), []
    for fee, capacity in [(0, None), (20, None), (0, 14), (20, 22)]:
        fields = station(rng, change, q, money, fee, capacity)
        plan = ro.plan_station(*demand(rng, change, q), **fields)
        answer += [plan.value / q / money, plan.orders / q, plan.gap]
    return answer


@case("plan_station")
def plan_station_that_is_never_short(rng, change):
    q, money, answer = change.unit(), change.unit(), []
    for fee, capacity in [(0, None), (20, None), (0, 16), (20, 25)]:
        fields = station(rng, change, q, money, fee, capacity)
        fields |= {"unit_cost": money, "shortage_cost": (change.dear() or 1e4) * money}
        plan = ro.plan_station(demand(rng, change, q)[0], 0, 0, **fields)
        answer += [plan.value / q / money, plan.orders / q]
    return answer


def chain(rng, change, q, money, fee, costs="echelon"):
    """Return a depot above two stores, which may also buy from outside."""
    slack, dear = change.slack(), change.dear()
    nodes = [
        ro.Node(
            "depot",
            holding_cost=0.3 * money,
            initial_stock=25 * q,
            stock_capacity=slack,
        )
    ]
    links = [ro.Link(None, "depot", unit_cost=money, fixed_cost=fee * q * money)]
    for store in "ab":
        h, p, c = rng.uniform([0.5, 4, 0.1], [2, 9, 0.5]) * money
        nodes.append(ro.Node(store, holding_cost=h, shortage_cost=p))
        terms = {"unit_cost": c, "fixed_cost": fee * q * money / 2, "capacity": slack}
        links.append(ro.Link("depot", store, **terms))
    if dear:
        links.append(ro.Link(None, "a", unit_cost=dear))
        links.append(ro.Link(None, "b", fixed_cost=dear * 1e3))
    return ro.SupplyChain(nodes, links, costs)


@case("plan_supply_chain")
def plan_supply_chain(rng, change):
    q, money, answer = change.unit(), change.unit(), []
    for fee, costs in [(0, "echelon"), (20, "echelon"), (20, "station")]:
        system = chain(rng, change, q, money, fee, costs)
        plan = ro.plan_supply_chain(system, *demand(rng, change, q, ["a", "b"]))
        answer += [plan.value / q / money, plan.orders.iloc[:, :3] / q, plan.gap]
    return answer


@case("plan_supply_chain")
def stores_in_units_of_their_own(rng, change):
    stores, q, money, answer = names("store", 3), change.unit(3), change.unit(3), []
    for fee in (0, 20):
        nodes, links = [], []
        for store, unit, price in zip(stores, q, money, strict=True):
            own = station(rng, change, unit, price, fee)
            costs = {name: own[name] for name in ("holding_cost", "shortage_cost")}
            nodes.append(ro.Node(store, **costs))
            terms = {name: own[name] for name in ("unit_cost", "fixed_cost")}
            links.append(ro.Link(None, store, **terms, capacity=own["order_capacity"]))
        system = ro.SupplyChain(nodes, links)
        plan = ro.plan_supply_chain(system, *demand(rng, change, q, stores))
        answer.append(plan.orders / q)
    return answer


@case("Replanning", "simulate_inventory")
def replanning(rng, change):
    q, money = change.unit(), change.unit()
    alone = ro.Station(**station(rng, change, q, money, capacity=14))
    policy = ro.Replanning(alone, *demand(rng, change, q))
    paths = change.label(rng.gamma(9, 1.1, (4, 5)) * q, names("path", 4), WEEKS)
    first = ro.simulate_inventory(alone, policy, paths).cost[names("path", 4)]
    system = chain(rng, change, q, money, 0)
    policy = ro.Replanning(system, *demand(rng, change, q, ["a", "b"]))
    second = ro.simulate_inventory(
        system, policy, demand(rng, change, q, ["a", "b"])[0]
    )
    return [np.r_[first, second.cost] / q / money]


@case(
    "inventory_budgets",
    "cumulative_deviation",
    "scarf_policy",
    within=1e-4,
    dear=NO_CHOICE,
)
def budgets(rng, change):
    q, money = change.unit(), change.unit()
    costs = {"unit_cost": money, "holding_cost": 2 * money, "shortage_cost": 5 * money}
    alone = ro.Station(**costs, order_capacity=change.slack())
    mean, width, gamma = demand(rng, change, q)
    return [
        ro.inventory_budgets(alone, mean, width / 2, width),
        ro.cumulative_deviation(width, gamma) / q,
        ro.scarf_policy(alone, mean, width / 2).levels / q,
    ]


@case("dynamic_policy", "myopic_policy")
def baselines(rng, change):
    q, money, answer = change.unit(), change.unit(), []
    laws = [stats.norm(mean * q, 2 * q) for mean in rng.uniform(8, 15, 5)]
    for fee in (0, 20):
        alone = ro.Station(**station(rng, change, q, money, fee))
        best = ro.dynamic_policy(alone, change.label(laws, WEEKS), step=q / 2)
        greedy = ro.myopic_policy(alone, change.label(laws, WEEKS), step=q / 2)
        answer += [best.value / q / money, np.r_[best.levels, greedy.levels] / q]
    return answer
