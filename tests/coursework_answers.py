"""Wrong answers, and other right ones, as edits to the reference solutions.

A wrong one is (question, old text, new text, the checks that it fails), for the current
format. ALL means every check of the question.
"""

import math

import numpy as np
import pandas as pd
from scipy import optimize, special

ALL = ""

WRONG = {
    "budget-sets": [
        ("worst", "-deviation * np.abs(x)", "-deviation", ALL),
        ("worst", " * np.sign(x)", "", "any-budget"),
        ("proof", "p = ranked[min(int(budget), len(x))]", "p = ranked[0]", ALL),
        (
            "proof",
            "min(int(budget), len(x))",
            "min(int(budget), len(x)) - 1",
            "any-budget",
        ),
        ("plan", "budget * p + cp.sum(q)", "cp.sum(q) + p", ALL),
        ("plan", ", boolean=whole", "", "whole-jobs"),
        ("plan", "p + q[0] >= upkeep", "p + q[0] >= 0", ALL),
        ("bound", "pmf(k, n, stray)", "pmf(k, n, 1)", ALL),
        ("bound", "[floor - 1, floor]", "[floor, floor + 1]", ALL),
        (
            "bound",
            "    return",
            "    tails = tails * 2.0**n / 2**n\n    return",
            "large",
        ),
        ("next-week", "late_bound(41, g,", "late_bound(20, g,", "budget"),
        ("next-week", "False, UPKEEP", "False, 0", "plan"),
        (
            "next-week",
            "### END SOLUTION",
            "chosen_budget, chosen_plan = chosen_budget + 1, chosen_plan / 2",
            ALL,
        ),
    ],
    "trimming": [
        ("score", "[:keep]", "[-keep:]", ALL),
        ("score", "Fraction(str(trim))", "trim", "exact"),
        ("plan", "cp.sum(below) / keep", "cp.sum(below) / len(margins)", ALL),
        ("plan", "<= acres", "== acres", "losses"),
        ("plan", "level - orchard", "level - orchard.mean()", ALL),
        ("weights", "orchard @ w + ", "", ALL),
        ("weights", ", w <= 1 / keep", "", ALL),
        ("weights", "cp.max(margins.T @ w)", "cp.sum(margins.T @ w)", "ties"),
        ("claim", "[[20, 0], [2, 10]]", "[[20, 10], [2, 0]]", ALL),
        ("held-out", "margins[seen]", "margins", ALL),
        ("held-out", "block[-1] + gap", "block[-1]", ALL),
        ("held-out", "block[-1] + gap", "block[0] + gap", "blocks"),
    ],
    "choosing": [
        ("cushions", "np.sort", "np.array", ALL),
        ("cushions", "(x - locked)", "x", ALL),
        ("matching", "### BEGIN SOLUTION", "locked = 0 * locked", ALL),
        ("budget-offer", "x - locked", "x", ALL),
        ("trimmed-offer", "history.mean(axis=0) @ locked + ", "", ALL),
        (
            "cushions",
            "np.abs(history - history.mean(axis=0))",
            "(history - history.mean(axis=0))",
            "budget",
        ),
        (
            "matching",
            "trimmed_cushion(history, x, keep, locked)",
            "np.sort(history @ x)[-keep:].mean()",
            ALL,
        ),
        ("budget-offer", "x.value, problem.value", "x.value, nominal @ x.value", ALL),
        (
            "budget-offer",
            "budget * p + cp.sum(q)",
            "(budget > 0) * deviation @ (x - locked)",
            "between",
        ),
        (
            "trimmed-offer",
            "+ history @ (x - locked)",
            "+ np.sort(history, axis=0) @ (x - locked)",
            ALL,
        ),
        ("trimmed-offer", "keep) / keep", "keep)", "several-months"),
        ("contest", "min(safe,", "max(safe,", ALL),
        ("contest", "x > q", "x >= q", "edges"),
    ],
    "inventory": [
        ("drift", "budget - reach", "int(budget) - reach", ALL),
        ("drift", "### BEGIN SOLUTION", "reach = 1", ALL),
        ("plan", " / (1 - broken)", " * (1 + broken)", ALL),
        ("truck", "(1 - broken) * u", "u", ALL),
        ("simulate", " / (1 - broken)", "", ALL),
        ("caution", "### BEGIN SOLUTION", "BROKEN = 0", ALL),
        ("drift", "np.sort(deviation[: t + 1])", "deviation[: t + 1]", "seasonal"),
        ("plan", "(p - h) / (p + h)", "p / (p + h)", ALL),
        (
            "plan",
            "np.diff(np.maximum(wanted - stock, 0), prepend=0)",
            "np.maximum(np.diff(wanted - stock, prepend=0), 0)",
            "opening-stock",
        ),
        ("truck", "(drift - level)", "(-drift - level)", ALL),
        ("truck", "boolean=True", "bounds=[0, 1]", "fee"),
        (
            "simulate",
            "on_hand + sound - wanted",
            "np.maximum(on_hand + sound - wanted, 0)",
            ALL,
        ),
        ("simulate", "np.maximum(level - on_hand, 0)", "level - on_hand", "overstock"),
        (
            "caution",
            "worst_drift(DEVIATION, BUDGETS, REACH)",
            "DEVIATION * BUDGETS",
            ALL,
        ),
    ],
    "newsvendor": [
        ("ranked", "np.sort(past)", "past", ALL),
        ("ranked", "if price <= cost:", "if False:", "no-margin"),
        ("ranked", " - iced, 0.0)", ", 0.0)", ALL),
        ("ranked", " - iced, 0.0)", " - iced, -np.inf)", ALL),
        ("profit", '- terms["penalty"]', '+ terms["penalty"]', ALL),
        ("profit", 'np.minimum(left, terms["limit"])', "left", "over-limit"),
        ("order", "cp.sum_smallest(profits, keep)", "cp.sum(profits)", ALL),
        ("order", 'terms["penalty"] * left', "0 * left", "penalty"),
        ("replay", "end - window : end", "end - window + 1 : end + 1", ALL),
        ("replay", "end - window : end", "end - window + delay : end + delay", ALL),
        ("replay", "end - window : end", ":end", "window"),
        ("tonight", "trim=0.2", "trim=0.8", ALL),
    ],
    "airline": [
        ("limits", "sold <= demand,", "sold <= demand.mean(axis=0)[None],", ALL),
        (
            "limits",
            "cp.sum_smallest(sold @ fares, keep)",
            "cp.sum(sold @ fares)",
            "trimmed",
        ),
        ("prices", "return fit", "return -fit", ALL),
        ("limits", "x >= promised", "x >= 0", ALL),
        ("prices", "[fit, owed, x <= demand]", "[fit, owed]", ALL),
        ("prices", "np.minimum(promised, demand)", "0", ALL),
        ("hindsight", "np.minimum(promised, asked)", "0", ALL),
        ("sell", "np.all(left >= usage[:, j])", "left @ usage[:, j] > 0", ALL),
        ("sell", "fares >= prices @ usage - 1e-4", "fares > prices @ usage", "prices"),
        ("hindsight", "usage @ x <= seats", "cp.sum(x) <= seats.sum()", ALL),
        ("hindsight", ", minlength=len(fares)", "", "missing-products"),
        ("plane", "np.argmax", "np.argmin", ALL),
    ],
}


def solved_by(solver):
    """Return the old and new text that swap `ro.solve` for cvxpy's own method."""
    return "ro.solve(", f"(lambda problem: problem.solve(solver={solver}))("


# A right model for which cvxpy 1.9 infers wrong bounds.
DENSE_SUMS = (
    "truck",
    "cp.cumsum(",
    "np.tril(np.ones((u.size, u.size))) @ (",
)


# The functions below follow the questions' words by other routes than the references.
# Their last arguments have defaults, so that each one answers every format.


def lowest(cost, rows, limits, bounds=(0, None), whole=False):
    """Return the x that minimizes `cost @ x` subject to `rows @ x <= limits`."""
    return optimize.linprog(cost, rows, limits, bounds=bounds, integrality=whole).x


def spent(gains, budget, reach=1):
    return lowest(-gains, [np.ones(len(gains))], [budget], (0, reach))


def best_trimmed(base, gains, keep, rows, limits, bounds):
    """Maximize the mean of the `keep` least of `base + gains @ x`. Return x."""
    count, n = gains.shape
    scenarios = np.c_[-gains, np.ones(count), -np.eye(count)]
    return lowest(
        np.r_[np.zeros(n), -1, np.ones(count) / keep],
        np.r_[scenarios, np.c_[rows, np.zeros((len(rows), count + 1))]],
        np.r_[base + np.zeros(count), limits],
        [*bounds, (None, None)] + [(0, None)] * count,
    )[:n]


def worst_week(nominal, deviation, budget, x):
    z = spent(deviation * np.abs(x), budget)
    return list(nominal + np.where(x < 0, -z, z) * deviation)


def proof(deviation, budget, x):
    rows = np.c_[np.ones(len(x)), np.eye(len(x))]
    p, *q = lowest(np.r_[budget, np.ones(len(x))], -rows, -deviation * np.abs(x))
    return p, q


def safe_plan(profit, nominal, deviation, budget, capacity, whole, upkeep=0):
    n = len(profit)
    covers = np.c_[np.eye(n + 1, n) * deviation, -np.ones(n + 1), -np.eye(n + 1)]
    return lowest(
        np.r_[-profit, np.zeros(n + 2)],
        np.vstack([covers, np.r_[nominal, budget, np.ones(n + 1)]]),
        np.r_[np.zeros(n), -upkeep, capacity],
        [(0, 1)] * n + [(0, None)] * (n + 2),
        np.arange(2 * n + 2) < n * whole,
    )[:n]


def late_bound(n, budget, stray=None):
    def given(k):
        nu = (budget + k) / 2
        tails = special.bdtrc([math.floor(nu) - 1, math.floor(nu)], k, 0.5)
        return np.interp(nu % 1, [0, 1], tails)

    if stray is None:
        return given(n)
    chances = np.diff(special.bdtr(np.arange(n + 1), n, stray), prepend=0)
    return sum(w * given(k) for k, w in enumerate(chances) if k > budget and w > 1e-12)


def bank_score(profits, trim):
    hundredths = round(100 * trim)
    keep = (len(profits) * (100 - hundredths) + hundredths) // 100
    return sum(sorted(profits)[:keep]) / keep


def best_plan(margins, keep, acres, orchard=0):
    n = margins.shape[1]
    return best_trimmed(orchard, margins, keep, np.ones((1, n)), acres, [(0, None)] * n)


def season_weights(margins, keep, acres=1, orchard=0):
    count, n = margins.shape
    total = np.r_[np.ones(count), 0]
    return lowest(
        np.r_[orchard + np.zeros(count), acres],
        np.vstack([np.c_[margins.T, -np.ones(n)], total, -total]),
        np.r_[np.zeros(n), 1, -1],
        [(0, 1 / keep)] * count + [(0, None)],
    )[:count]


def held_out_profits(margins, planner, folds, gap=0):
    size, profits = len(margins) // folds, []
    for season, row in enumerate(margins):
        first = season - season % size
        hidden = range(first - gap, first + size + gap)
        seen = [each for k, each in enumerate(margins) if k not in hidden]
        profits.append(row @ planner(np.array(seen)))
    return profits


def widths(history):
    mean = history.mean(axis=0)
    return np.maximum(history.max(axis=0) - mean, mean - history.min(axis=0))


def budget_cushion(history, x, budget, locked=0):
    gains = widths(history) * (x - locked)
    return gains @ spent(gains, budget)


def trimmed_cushion(history, x, keep, locked=0):
    bills = pd.Series(history @ (x - locked))
    return bills.nlargest(keep).mean() - bills.mean()


def matching_budget(history, x, keep, locked=0):
    gains = widths(history) * (x - locked)
    cushion = trimmed_cushion(history, x, keep, locked)
    return lowest(np.ones(len(x)), [-gains], [-cushion], (0, 1)).sum()


def largest_matching_budget(history, x, keep, locked=0):
    gains = np.sort(widths(history) * (x - locked))[::-1]
    cushion, low, high = trimmed_cushion(history, x, keep, locked), 0, len(x)
    while high - low > 1e-6:
        middle = (low + high) / 2
        fits = gains @ np.clip(middle - np.arange(len(x)), 0, 1) <= cushion + 1e-9
        low, high = (middle, high) if fits else (low, middle)
    return high


def budget_offer(history, tonnes, need, budget, locked=0):
    n, mean = len(tonnes), history.mean(axis=0)
    locked = locked + np.zeros(n)
    covers = np.c_[np.diag(widths(history)), -np.ones(n), -np.eye(n)]
    cost = np.r_[mean, budget, np.ones(n)]
    found = lowest(
        cost,
        np.vstack([covers, np.r_[-tonnes, np.zeros(n + 1)]]),
        np.r_[np.zeros(n), tonnes @ locked - need],
        [(0, 1 - share) for share in locked] + [(0, None)] * (n + 1),
    )
    return locked + found[:n], mean @ locked + cost @ found


def trimmed_offer(history, tonnes, need, keep, locked=0):
    locked = locked + np.zeros(len(tonnes))
    saved = (history - history.mean(axis=0)) @ locked
    bounds = [(share, 1) for share in locked]
    x = best_trimmed(saved, -history, keep, -tonnes[None], -need, bounds)
    return x, np.sort(history @ x - saved)[-keep:].mean()


def cheapest_safe(offers, trial, risk):
    for at in np.argsort([quote for _, quote in offers]):
        x, quote = offers[at]
        if sum(month @ x > quote + 1e-9 for month in trial) <= risk * len(trial):
            return at
    return -1


def worst_drift(deviation, budgets, reach=1):
    so_far = [deviation[: t + 1] for t in range(len(budgets))]
    return [d @ spent(d, g, reach) for d, g in zip(so_far, budgets, strict=True)]


def truck_plan(nominal, drift, stock, costs, capacity, fee, broken=0):
    n, h, p = len(nominal), costs["holding"], costs["shortage"]
    sums, one, none = (1 - broken) * np.tri(n), np.eye(n), np.zeros((n, n))
    level = stock - np.cumsum(nominal)
    return lowest(
        np.repeat([costs["unit"], 1, fee], n),
        np.block(
            [
                [h * sums, -one, none],
                [-p * sums, -one, none],
                [one, none, -capacity * one],
            ]
        ),
        np.r_[-h * (level + drift), p * (level - drift), np.zeros(n)],
        [(0, None)] * 2 * n + [(0, 1)] * n,
        np.repeat([False, False, fee > 0], n),
    )[:n]


def season_plan(nominal, drift, stock, costs, broken=0):
    return truck_plan(nominal, drift, stock, costs, 1000, 0, broken)


def season_costs(levels, demand, stock, costs, broken=0):
    totals = []
    for season in demand:
        held, owed, total = max(stock, 0), max(-stock, 0), 0
        for level, wanted in zip(levels, season, strict=True):
            order = max(level + owed - held, 0) / (1 - broken)
            held, owed = held + (1 - broken) * order, owed + wanted
            held, owed = max(held - owed, 0), max(owed - held, 0)
            total += np.dot(list(costs.values()), [order, held, owed])
        totals.append(total)
    return totals


def robust_cost_and_pumps(nominal, drift, stock, costs, broken=0):
    orders = season_plan(nominal, drift, stock, costs, broken)
    level = stock + np.cumsum((1 - broken) * orders - nominal)
    sides = costs["holding"] * (drift + level), costs["shortage"] * (drift - level)
    plain = season_plan(nominal, 0 * level, stock, costs, broken)
    cost = costs["unit"] * orders.sum() + np.maximum(*sides).sum()
    return cost, orders.sum() - plain.sum()


def ranked_order(past, keep, price, cost, salvage, iced=0):
    terms = {"price": price, "cost": cost, "salvage": salvage, "limit": 1000}
    return contract_order(past, keep, terms | {"dump": 0, "penalty": 0}, iced) - iced


def contract_profit(order, demand, terms):
    profits = []
    for wanted in demand:
        sold = min(order, wanted)
        plant = min(order - sold, terms["limit"])
        pounds = {"price": sold, "salvage": plant, "cost": -order}
        pounds |= {"dump": sold + plant - order, "penalty": sold - wanted}
        profits.append(sum(terms[key] * pounds[key] for key in pounds))
    return profits


def contract_order(past, keep, terms, least=0):
    """The variables are the order, and each day's pounds sold and pounds salvaged."""
    n = len(past)
    gains = np.c_[
        np.full(n, -terms["cost"] - terms["dump"]),
        (terms["price"] + terms["penalty"] + terms["dump"]) * np.eye(n),
        (terms["salvage"] + terms["dump"]) * np.eye(n),
    ]
    rows = np.c_[-np.ones(n), np.eye(n), np.eye(n)]
    bounds = [(least, None)] + [(0, d) for d in past] + [(0, terms["limit"])] * n
    base = -terms["penalty"] * past
    return best_trimmed(base, gains, keep, rows, np.zeros(n), bounds)[0]


def replay(sales, window, rule, delay=0):
    books = [sales[: day - delay] for day in range(delay, len(sales))]
    return [rule(known[-window:]) for known in books if len(known) >= window]


def best_boxes(past, terms):
    keep = (4 * len(past) + 1) // 5
    scores = [sorted(contract_profit(250 * n, past, terms))[:keep] for n in range(80)]
    return max(enumerate(np.mean(scores, axis=1)), key=lambda pair: pair[1])


def booking_limits(demand, fares, usage, seats, keep, promised=0):
    count, n = demand.shape
    gains = np.c_[np.zeros((count, n)), np.kron(np.eye(count), fares)]
    within = np.c_[-np.tile(np.eye(n), (count, 1)), np.eye(count * n)]
    rows = np.r_[within, np.c_[usage, np.zeros((len(seats), count * n))]]
    bounds = [(least, None) for least in promised + np.zeros(n)]
    bounds += [(0, most) for most in demand.flat]
    return best_trimmed(
        0, gains, keep, rows, np.r_[np.zeros(count * n), seats], bounds
    )[:n]


def best_revenue(demand, fares, usage, seats, promised=0):
    bounds = np.c_[np.minimum(promised, demand), demand]
    return fares @ lowest(-fares, usage, seats, bounds)


def bid_prices(demand, fares, usage, seats, promised=0):
    owed = np.minimum(promised, demand)
    cost = np.r_[seats - usage @ owed, demand - owed]
    return lowest(cost, -np.c_[usage.T, np.eye(len(fares))], -fares)[: len(seats)]


def one_more_seat(demand, fares, usage, seats, promised=0, step=1):
    fleets = [seats, *(seats + step * np.eye(len(seats)))]
    now, *more = (best_revenue(demand, fares, usage, f, promised) for f in fleets)
    return (np.array(more) - now) / step


def a_sliver_more(*arguments):
    return one_more_seat(*arguments, step=1e-3)


def sell(requests, fares, usage, seats, prices):
    aboard = []
    for j in requests:
        fits = np.all(usage[:, [*aboard, j]].sum(axis=1) <= seats)
        if fits and prices[usage[:, j] == 1].sum() - fares[j] < 1e-4:
            aboard.append(j)
    return fares[aboard].sum()


def hindsight(requests, fares, usage, seats, promised=0):
    asked = [list(requests).count(j) for j in range(len(fares))]
    return best_revenue(asked, fares, usage, seats, promised)


def best_lease(past, fares, usage, seats, promised=0):
    def score(fleet):
        x = booking_limits(past, fares, usage, fleet, 30, promised)
        return np.sort(np.minimum(x, past) @ fares)[:30].mean()

    gains = np.array([score(fleet) for fleet in seats + 12 * np.eye(4)]) - score(seats)
    return gains.argmax(), gains.max()


def rewritten(question, *functions, called=None):
    """Return an entry that puts functions from above in place of a whole answer."""
    lines = [f"{called or f.__name__} = other.{f.__name__}" for f in functions]
    return worked_out(question, *lines)


def worked_out(question, *lines):
    return question, None, "\n".join(["import coursework_answers as other", *lines])


def by_format(question, lines, *fillings):
    """Return an entry for each format, which fills the gaps in `lines` its own way."""
    return [
        (*worked_out(question, "\n".join(lines).format(*filling)), number)
        for number, filling in enumerate(fillings, 1)
    ]


# Each is (question, old text or None for all of it, new text), and then a format if it
# suits only one. It picks another optimum, takes another route or reads the words
# another way.
ALSO_RIGHT = {
    "budget-sets": [
        rewritten("worst", worst_week),
        rewritten("proof", proof),
        rewritten("plan", safe_plan),
        rewritten("bound", late_bound),
        *by_format(
            "next-week",
            [
                "chosen_budget = sum(other.late_bound({}) > RISK for g in range(30))",
                "shop = PROFIT, NOMINAL, DEVIATION, chosen_budget, CAPACITY, False",
                "chosen_plan = other.safe_plan(*shop, {})",
            ],
            ("40, g", "0"),
            ("41, g, STRAY", "UPKEEP"),
        ),
        (
            "worst",
            "np.argsort(-deviation * np.abs(x))",
            "np.argsort(deviation * np.abs(x))[::-1]",
        ),
        (
            "proof",
            "min(int(budget), len(x))",
            "min(max(int(np.ceil(budget)) - 1, 0), len(x))",
        ),
    ],
    "trimming": [
        rewritten("score", bank_score),
        rewritten("plan", best_plan),
        rewritten("weights", season_weights),
        ("claim", None, "example, example_keep = [[90, 0], [0, 30], [10, -5]], 2"),
        rewritten("held-out", held_out_profits),
    ],
    "choosing": [
        rewritten("cushions", budget_cushion, trimmed_cushion),
        rewritten("matching", matching_budget),
        rewritten("budget-offer", budget_offer),
        rewritten("trimmed-offer", trimmed_offer),
        rewritten("contest", cheapest_safe),
        rewritten("matching", largest_matching_budget, called="matching_budget"),
        ("contest", "min(safe,", "min(safe[::-1],"),
    ],
    "inventory": [
        rewritten("drift", worst_drift),
        rewritten("plan", season_plan),
        rewritten("truck", truck_plan),
        rewritten("simulate", season_costs),
        *by_format(
            "caution",
            [
                "drift = np.array(other.worst_drift(DEVIATION, BUDGETS, {}))",
                "station = NOMINAL, drift, STOCK, COSTS, {}",
                "robust_cost, extra_pumps = other.robust_cost_and_pumps(*station)",
            ],
            ("1", "0"),
            ("REACH", "BROKEN"),
        ),
    ],
    "newsvendor": [
        rewritten("ranked", ranked_order),
        rewritten("profit", contract_profit),
        rewritten("order", contract_order),
        rewritten("replay", replay),
        worked_out(
            "tonight", "boxes, score = other.best_boxes(SALES[-WINDOW:], TERMS)"
        ),
        (
            "ranked",
            "math.ceil(keep * (price - cost) / (price - salvage))",
            "keep * (price - cost) // (price - salvage) + 1",
        ),
    ],
    "airline": [
        rewritten("limits", booking_limits),
        rewritten("prices", bid_prices),
        rewritten("sell", sell),
        rewritten("hindsight", hindsight),
        *by_format(
            "plane",
            ["best_leg, gain = other.best_lease(PAST, FARES, USAGE, SEATS, {})"],
            ("0",),
            ("PROMISED",),
        ),
        rewritten("prices", one_more_seat, called="bid_prices"),
        rewritten("prices", a_sliver_more, called="bid_prices"),
    ],
}
