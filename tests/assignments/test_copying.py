"""Code from the book answered these questions in format 1, and must not do so now.

Each wrapper takes the book's own function, and ignores what format 2 added.
"""

import ast
import math
from functools import cache

import cvxpy as cp
import jupytext
import numpy as np
import pandas as pd
import pytest

import robustops as ro
from assignments.kernel import ROOT
from coursework import checks_of, edited, failures, load, run_here

pytestmark = [
    pytest.mark.coursework,
    pytest.mark.filterwarnings("ignore::RuntimeWarning:cvxpy"),
]


@cache
def functions_on(page):
    (path,) = ROOT.glob(f"chapters/*/{page}.md")
    cells = jupytext.read(path, fmt="md:myst").cells
    code = "\n".join(each.source for each in cells if each.cell_type == "code")
    found = [n for n in ast.parse(code).body if isinstance(n, ast.FunctionDef)]
    return {node.name: ast.unparse(node) for node in found}


def book(page, name, swap=("", ""), **given):
    """Return a page's function. `given` stands in for the page's other names."""
    scope = {"cp": cp, "math": math, "np": np, "pd": pd, "ro": ro} | given
    exec(functions_on(page)[name].replace(*swap), scope)
    return scope[name]


def safe_plan(profit, nominal, deviation, budget, capacity, whole, *_):
    swap = "bounds=bounds", f"bounds=bounds, integer={whole}"
    counterpart = book("linear-programs", "counterpart", swap)
    row = nominal[None], [capacity], deviation[None], [budget]
    return counterpart(-profit, *row, [0, 1])[0]


def late_bound(n, budget, *_):
    return book("guarantees", "B")(n, budget)


def next_week(case):
    shop = [
        case[key]
        for key in ["PROFIT", "NOMINAL", "DEVIATION", "chosen_budget", "CAPACITY"]
    ]
    return {"chosen_plan": safe_plan(*shop, False)}


def knapsack(name, weights, need):
    given = {"weights": lambda n: weights, "NEED": {len(weights): need}}
    return book("knapsack", name, sweep=book("knapsack", "sweep", **given))


def best_plan(margins, keep, acres, *_):
    by_trimming = knapsack("by_trimming", -np.ones(margins.shape[1]), -1)
    return acres * by_trimming(-margins, [keep])[0][0]


def season_weights(margins, keep, *_):
    one = np.ones(margins.shape[1])
    return book("product-mix", "solve")(margins, keep, one, one, 0 * one, 1000)[3]


def held_out_profits(margins, planner, folds, *_):
    given = {"best_split": lambda rest, keep: planner(rest), "score": np.array}
    given["bill"] = book("validation", "bill")
    swap = "5):\n", f"{folds}):\n"
    counting = type("Package", (), {"kept_count": max})
    return book("validation", "held_out", swap, ro=counting, **given)(margins, 0)


def budget_cushion(history, x, budget, *_):
    return np.interp(
        budget, range(len(x) + 1), book("protection", "beta_u")(history, x)
    )


def trimmed_cushion(history, x, keep, *_):
    return book("protection", "beta_v")(history, x)[-keep]


def matching_budget(history, x, keep, *_):
    return book("equivalence", "matching_budget", beta_v=trimmed_cushion)(
        history, x, keep
    )


def budget_offer(history, tonnes, need, budget, *_):
    intervals = book("knapsack", "intervals")(history)
    (x,), (quote,) = knapsack("by_budget", tonnes, need)(*intervals, [budget])
    return x, quote


def trimmed_offer(history, tonnes, need, keep, *_):
    (x,), (quote,) = knapsack("by_trimming", tonnes, need)(history, [keep])
    return x, quote


def worst_drift(deviation, budgets, *_):
    return book("suppliers", "worst_total")(deviation, budgets)


def season_plan(nominal, drift, stock, costs, *_):
    return truck_plan(nominal, drift, stock, costs, 200, 0)


def truck_plan(nominal, drift, stock, costs, capacity, fee, *_):
    # A budget of 1 picks the largest deviation so far, which is that week's drift.
    demand = nominal, drift, np.ones(len(drift))
    solve_model = book("station", "solve_model")
    return solve_model(*demand, *costs.values(), fee, stock, capacity)[1]


def season_costs(levels, demand, stock, costs, *_):
    run = book("base-stock", "run")
    return [run(levels, levels, row, *costs.values(), 0, stock) for row in demand]


def caution(case):
    solve_model = book("station", "solve_model")
    (cost, orders), (_, plain) = (
        solve_model(
            case["NOMINAL"],
            case["DEVIATION"],
            budgets,
            *case["COSTS"].values(),
            0,
            case["STOCK"],
        )
        for budgets in (case["BUDGETS"], np.zeros(12))
    )
    return {"robust_cost": cost, "extra_pumps": orders.sum() - plain.sum()}


def ranked_order(past, keep, price, cost, salvage, *_):
    return book("newsvendor", "solve_model")(past, price, cost, salvage, keep)[0]


def replay(sales, window, rule, *_):
    swap = "ro.newsvendor_profit", "lambda orders, demand: orders"
    backtest = book(
        "fulton-market", "backtest", swap, WINDOW=window, sales=pd.Series(sales)
    )
    return backtest({"": lambda past, terms: rule(past.to_numpy())}, {})[0]


def booking_limits(demand, fares, usage, seats, keep, *_):
    return book("seat-allocation", "solve_model")(demand, fares, usage, seats, keep)[1]


def bid_prices(demand, fares, usage, seats, *_):
    return book("allocation", "solve_dual")(demand[None], fares, usage, seats, 1)[1]


def hindsight(requests, fares, usage, seats, *_):
    demand = np.bincount(requests, minlength=len(fares))[None]
    return book("seat-allocation", "solve_model")(demand, fares, usage, seats, 1)[0]


def functions(*copies):
    return lambda case: {copy.__name__: copy for copy in copies}


# Each is (assignment, question or its one check that the copy answers, the copy).
COPIES = [
    ("budget-sets", "plan", functions(safe_plan)),
    ("budget-sets", "bound", functions(late_bound)),
    ("budget-sets", "next-week-plan", next_week),
    ("trimming", "plan", functions(best_plan)),
    ("trimming", "weights", functions(season_weights)),
    ("trimming", "held-out", functions(held_out_profits)),
    ("choosing", "cushions", functions(budget_cushion, trimmed_cushion)),
    ("choosing", "matching", functions(matching_budget)),
    ("choosing", "budget-offer", functions(budget_offer)),
    ("choosing", "trimmed-offer", functions(trimmed_offer)),
    ("inventory", "drift", functions(worst_drift)),
    ("inventory", "plan", functions(season_plan)),
    ("inventory", "truck", functions(truck_plan)),
    ("inventory", "simulate", functions(season_costs)),
    ("inventory", "caution", caution),
    ("newsvendor", "ranked", functions(ranked_order)),
    ("newsvendor", "replay", functions(replay)),
    ("airline", "limits", functions(booking_limits)),
    ("airline", "prices", functions(bid_prices)),
    ("airline", "hindsight", functions(hindsight)),
]
NEVER_ANSWERED = {"weights-ties"}  # the book's model has no crops to mix


@cache
def reference(name, number):
    return run_here(edited(load(name).editions[number - 1], []))


@pytest.mark.parametrize(
    ("name", "question", "copy"), COPIES, ids=["-".join(each[:2]) for each in COPIES]
)
def test_the_books_code_passed_format_1_and_fails_now(name, question, copy):
    old, new = load(name).earlier[0], load(name)
    checks = checks_of(new, question) or {question}
    answers = reference(name, 1) | copy(reference(name, 1))
    assert failures(old, answers, checks).keys() == checks & NEVER_ANSWERED

    answers = reference(name, new.format) | copy(reference(name, new.format))
    advice = failures(new, answers, checks, part="visible")
    assert advice.keys() == checks
    assert not [words for words in advice.values() if "Error" in words]
