"""General programs: chapters 2 to 4, and readers' own models."""

import cvxpy as cp
import numpy as np

import robustops as ro
from invariance import DAYS, case, names

IN_CVXPY = "cvxpy's expressions have no labels"
NO_CHOICE = "it has no options to choose from"
NO_LIMIT = "it takes no limit"


def by_robust_lp(change, c, A, b, spread, high, integer):
    """Solve with x ≥ 0, after every change. Only continuous variables change units."""
    (m, n), c, high = A.shape, c + 0.0, high + 0.0
    if dear := change.dear():  # buy more of any right-hand side
        A, spread = np.c_[A, -np.eye(m)], np.c_[spread, np.zeros((m, m))]
        c, high = np.r_[c, [dear] * m], np.r_[high, [np.inf] * m]
        integer = np.r_[integer, [0] * m]
    if slack := change.slack():
        A, spread = np.r_[A, np.ones((1, n))], np.r_[spread, np.ones((1, n))]
        b, high = np.r_[b, slack], np.minimum(high, slack)
    rows, items = names("row", len(b)), names("x", len(c))
    r, s, money = change.unit(len(b)), change.unit(len(c)), change.unit()
    s = np.where(integer, 1, s)
    found = ro.robust_lp(
        change.label(c * s * money, items),
        change.label(A * s * r[:, None], rows, items),
        change.label(b * r, rows),
        deviation=change.label(spread * s * r[:, None], rows, items),
        budget=change.label(1 + np.arange(len(b)) / 4, rows),
        bounds=change.label([(0, top) for top in high / s], items),
        integrality=change.label(integer, items),
    )
    answer = [found.value / money, (found.x[items] * s)[:n]]
    if found.shadow_prices is not None:
        answer.append((found.shadow_prices[rows] * r / money)[:m])
    return answer


@case("robust_lp")
def robust_lp(rng, change):
    A = rng.uniform(1, 9, (3, 5)) * (rng.random((3, 5)) < 0.8)
    A[0] += 1
    c, b = -rng.uniform(1, 9, 5), rng.uniform(50, 150, 3)
    return by_robust_lp(change, c, A, b, 0.2 * A, np.full(5, np.inf), np.zeros(5))


@case("robust_lp")
def robust_knapsack(rng, change):
    A, c = rng.uniform(10, 90, (1, 7)), -rng.uniform(10, 120, 7)
    return by_robust_lp(change, c, A, A.sum(1) / 2, 0.2 * A, np.ones(7), np.ones(7))


@case("robust_lp")
def robust_plants_with_a_big_m(rng, change):
    big = change.slack() or 50
    c = np.r_[rng.uniform(1, 9, 3), rng.uniform(20, 90, 3)]
    A = np.block([[-np.ones(3), np.zeros(3)], [np.eye(3), -big * np.eye(3)]])
    spread, opens = np.zeros_like(A), np.repeat([0, 1], 3)
    spread[0, :3] = rng.uniform(0.05, 0.5, 3)
    b = np.r_[-rng.uniform(5, 20), 0, 0, 0]
    return by_robust_lp(change, c, A, b, spread, np.where(opens, 1, np.inf), opens)


@case("BudgetSet", "FittedSet", dear=NO_CHOICE)
def sets(rng, change):
    items, s, q = names("x", 4), change.unit(4), change.unit()
    past, x = rng.gamma(3, 3, (9, 4)), rng.normal(size=4)
    past[:, 2] = past[:, 0] + past[:, 1]
    spread = change.label(past[1] * s, items)
    made = [
        (s, ro.BudgetSet(change.label(past[0] * s, items), spread, 1.5)),
        (
            s,
            ro.BudgetSet(change.label(past[0] * s, items), spread, change.slack() or 4),
        ),
    ]
    for kind, unit in [("symmetric", s), ("asymmetric", s), ("correlated", q)]:
        samples = change.label(past * unit, DAYS[:9], items)
        made.append((unit, ro.FittedSet(samples, 1.5, kind=kind)))
    return [
        np.r_[one.protection(at), one.worst_case(at)[items] / unit]
        for unit, one in made
        for at in [change.label(x / unit, items)]
    ]


def own_model(rng, change, loss, integer=False):
    """Return costs and constraints in cvxpy, the money that is 1, and the decision."""
    s, q, r, money = change.unit(3), change.unit(), change.unit(), change.unit()
    v, limit = cp.Variable(3, nonneg=True), rng.uniform(3, 9)
    x, extra = cp.multiply(s, v), 0
    used = cp.sum(x)
    if dear := change.dear():
        more = cp.Variable(nonneg=True)
        used, extra = used - more, dear * more
    rules = [r * used <= r * q * limit]
    if slack := change.slack():
        rules.append(x <= slack)
    if integer:
        opens = cp.Variable(3, boolean=True)
        rules.append(x <= (slack or limit) * q * opens)
        extra += rng.uniform(0.5, 3, 3) @ opens
    misses = rng.uniform(0, 2, (7, 3)) @ x - q * rng.uniform(5, 20, 7)
    return money * (loss(misses, q) + extra), rules, money, x / q


def hinge(miss, q):
    return cp.maximum(2 * miss, -5 * miss) / q


def square(miss, q):
    return cp.square(miss) / q**2


@case("minimize_trimmed", labels=IN_CVXPY)
def minimize_trimmed(rng, change):
    costs, rules, money, x = own_model(rng, change, hinge)
    found = ro.minimize_trimmed(costs, rules, keep=4)
    return [found.value / money, x.value, found.weights]


@case("minimize_trimmed", within=1e-6, labels=IN_CVXPY)
def minimize_trimmed_curves(rng, change):
    losses = [
        square,
        lambda miss, q: cp.huber(miss, 4 * q) / q**2,
        lambda miss, q: cp.exp(-miss / (9 * q)),
    ]
    return [
        ro.minimize_trimmed(costs, rules, keep=4).value / money
        for costs, rules, money, _ in (own_model(rng, change, loss) for loss in losses)
    ]


@case("solve", "trimmed_mean", labels=IN_CVXPY)
def solve_with_integers(rng, change):
    costs, rules, money, x = own_model(rng, change, hinge, integer=True)
    worst = ro.trimmed_mean(costs, keep=4, worst="high")
    return [ro.solve(cp.Problem(cp.Minimize(worst), rules)) / money, x.value]


@case("solve", within=1e-6, labels=IN_CVXPY)
def solve_least_squares(rng, change):
    costs, rules, money, _ = own_model(rng, change, square)
    return [ro.solve(cp.Problem(cp.Minimize(cp.sum(costs)), rules)) / money]


@case("TwoStage")
def two_stage(rng, change):
    """Build two plants, then run them or buy, to meet demand."""
    B, D = np.r_[-np.eye(2), [[0, 0]]], np.r_[np.eye(2), [[1, 1]]]
    c, f = rng.uniform(1, 3, 2), rng.uniform(5, 9, 2)
    d, sense = np.c_[np.zeros((5, 2)), rng.uniform(10, 90, 5)], ["<=", "<=", ">="]
    B = B * rng.uniform(0.5, 1, (5, 3, 2))
    if (
        dear := change.dear()
    ):  # a trimmed scenario may spend its slack on a sliver of it
        D, f = np.c_[D, [0, 0, 1]], np.r_[f, 1e3 * dear]
    if slack := change.slack():
        B, D = np.pad(B, [(0, 0), (0, 1), (0, 0)]), np.r_[D, [[1, 1]]]
        d, sense = np.c_[d, [slack] * 5], [*sense, "<="]
    rows, xs, ys, ks = map(names, "rxyk", (len(D), 2, len(f), 5))
    r, s, t = (change.unit(len(axis)) for axis in (rows, xs, ys))
    money = change.unit()
    program = ro.TwoStage(
        change.label(c * s * money, xs),
        change.label(f * t * money, ys),
        technology={
            k: change.label(table * s * r[:, None], rows, xs)
            for k, table in zip(ks, B, strict=True)
        },
        recourse=change.label(D * t * r[:, None], rows, ys),
        rhs=change.label(d * r, ks, rows),
        sense=change.label(sense, rows),
        A_ub=change.label([s], ["land"], xs),
        b_ub=slack or np.inf,
    )
    plan = program.solve(keep=3)
    again = program.costs(plan.first_stage)[ks]
    return [plan.value / money, plan.first_stage[xs] * s, again / money]


@case("plan_from_paths", slack=NO_LIMIT)
def plan_from_paths(rng, change):
    q, money, paths = change.unit(), change.unit(), rng.gamma(3, 3, (6, 4))
    demand, answer = change.label(paths * q, names("path", 6), DAYS[:4]), []
    never = change.dear() or 1e4
    for h, p, keep in [(1.1, 3.7, 4), (1.1, never, 6), (never, 3.7, 6)]:
        plan = ro.plan_from_paths(
            demand,
            unit_cost=money / 3,
            holding_cost=h * money,
            shortage_cost=p * money,
            keep=keep,
        )
        answer.append(plan.value / q / money)  # the orders often tie
    return answer


@case("learn", "choose_trim", "keep_by_value_at_risk", dear=NO_CHOICE, slack=NO_LIMIT)
def callbacks(rng, change):
    q, money = change.unit(), change.unit()
    sales = change.label(rng.gamma(3, 3, 12) * q, DAYS[:12])
    prices = {"price": 10 * money, "cost": 6.1 * money}

    def order(seen, keep):
        return ro.newsvendor(seen, **prices, keep=keep).order

    def loss(bought, seen):
        return -ro.newsvendor_profit(bought, seen, **prices)

    updates = list(ro.learn(sales, solve=order, costs=loss, keep=4))
    choice = ro.choose_trim(sales, solve=order, costs=loss, folds=3, forward=True)
    return [
        [update.value / q / money for update in updates],
        choice.scores / q / money,
        ro.keep_by_value_at_risk(lambda keep: -loss(order(sales, keep), sales), 12),
    ]
