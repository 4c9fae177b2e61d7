"""Wrong answers, and other right ones, as edits to the reference solutions.

Each is (question, old text, new text, the checks that it fails). ALL means every check
of the question.
"""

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
        ("bound", "[floor - 1, floor]", "[floor, floor + 1]", ALL),
        (
            "bound",
            "    return",
            "    tails = tails * 2.0**n / 2**n\n    return",
            "large",
        ),
        ("next-week", "late_bound(40, g)", "late_bound(20, g)", "budget"),
        (
            "next-week",
            "next(g for g in range(41) if late_bound(40, g) <= RISK)\n"
            "chosen_plan = safe_plan(PROFIT, NOMINAL, DEVIATION, chosen_budget,",
            "int(ro.budget_for(40, RISK))\n"
            "chosen_plan = safe_plan(PROFIT, NOMINAL, DEVIATION, 40,",
            ALL,
        ),
    ],
    "trimming": [
        ("score", "[:keep]", "[-keep:]", ALL),
        ("score", "Fraction(str(trim))", "trim", "exact"),
        ("plan", "cp.sum(below) / keep", "cp.sum(below) / len(margins)", ALL),
        ("plan", "<= acres", "== acres", "losses"),
        ("weights", ", w <= 1 / keep", "", ALL),
        ("weights", "cp.max(margins.T @ w)", "cp.sum(margins.T @ w)", "ties"),
        ("claim", "[[20, 0], [2, 10]]", "[[20, 10], [2, 0]]", ALL),
        ("held-out", "np.delete(margins, block, axis=0)", "margins", ALL),
        ("held-out", "margins, block, axis=0", "margins, block[0], axis=0", "blocks"),
    ],
    "choosing": [
        ("cushions", "np.sort", "np.array", ALL),
        (
            "cushions",
            "np.abs(history - history.mean(axis=0))",
            "(history - history.mean(axis=0))",
            "budget",
        ),
        (
            "matching",
            "trimmed_cushion(history, x, keep)",
            "np.sort(history @ x)[-keep:].mean()",
            ALL,
        ),
        ("budget-offer", "x.value, problem.value", "x.value, nominal @ x.value", ALL),
        (
            "budget-offer",
            "budget * p + cp.sum(q)",
            "(budget > 0) * deviation @ x",
            "between",
        ),
        (
            "trimmed-offer",
            "cp.sum_largest(history @ x, keep) / keep",
            "np.sort(history, axis=0)[-keep:].mean(axis=0) @ x",
            ALL,
        ),
        ("trimmed-offer", "keep) / keep", "keep)", "several-months"),
        ("contest", "min(safe,", "max(safe,", ALL),
        ("contest", "x > q", "x >= q", "edges"),
    ],
    "inventory": [
        ("drift", "budget - np.arange", "int(budget) - np.arange", ALL),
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
            "on_hand + order - wanted",
            "np.maximum(on_hand + order - wanted, 0)",
            ALL,
        ),
        ("simulate", "np.maximum(level - on_hand, 0)", "level - on_hand", "overstock"),
        ("caution", "worst_drift(DEVIATION, BUDGETS)", "DEVIATION * BUDGETS", ALL),
    ],
    "newsvendor": [
        ("ranked", "np.sort(past)", "past", ALL),
        ("ranked", "if price <= cost:", "if False:", "no-margin"),
        ("profit", '- terms["penalty"]', '+ terms["penalty"]', ALL),
        ("profit", 'np.minimum(left, terms["limit"])', "left", "over-limit"),
        ("order", "cp.sum_smallest(profits, keep)", "cp.sum(profits)", ALL),
        ("order", 'terms["penalty"] * left', "0 * left", "penalty"),
        ("replay", "day - window : day", "day - window + 1 : day + 1", ALL),
        ("replay", "day - window : day", ":day", "window"),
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
        ("prices", "[fit, x <= demand]", "[fit]", ALL),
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
    "cp.cumsum(u - nominal)",
    "np.tril(np.ones((u.size, u.size))) @ (u - nominal)",
)

# Each picks a different optimum from the reference's, or gets there by another solver.
ALSO_RIGHT = {
    "budget-sets": [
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
        ("plan", *solved_by("cp.HIGHS if whole else cp.CLARABEL")),
    ],
    "trimming": [
        ("plan", *solved_by("cp.CLARABEL")),
        ("weights", *solved_by("cp.CLARABEL")),
        ("claim", "[[20, 0], [2, 10]]), 1", "[[90, 0], [0, 30], [10, -5]]), 2"),
    ],
    "choosing": [
        ("budget-offer", *solved_by("cp.CLARABEL")),
        ("trimmed-offer", *solved_by("cp.CLARABEL")),
        ("contest", "min(safe,", "min(safe[::-1],"),
    ],
    "inventory": [("truck", *solved_by("cp.SCIPY"))],
    "newsvendor": [
        (
            "ranked",
            "math.ceil(keep * (price - cost) / (price - salvage))",
            "keep * (price - cost) // (price - salvage) + 1",
        ),
        ("order", *solved_by("cp.CLARABEL")),
    ],
    "airline": [
        ("limits", *solved_by("cp.CLARABEL")),
        ("prices", *solved_by("cp.CLARABEL")),
        ("hindsight", *solved_by("cp.CLARABEL")),
    ],
}
