"""The way in for a model written as arrays."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from robustops._inputs import Floats
from robustops._solve.integer import integer_optimum
from robustops._solve.linear import FORGIVEN, optimum
from robustops._solve.program import AIM, Program, cleaned
from robustops.errors import InfeasibleError, SolveError


@dataclass(frozen=True)
class LinearSolution:
    """A minimizer and its cost.

    `ub_prices` and `eq_prices` say how far the cost falls per unit added to each
    right-hand side, so `ub_prices` is never negative. They mean nothing when some
    variable is integer. The optimum is at least `value - doubt`, and `doubt` is 0
    unless time ran out.
    """

    x: Floats
    value: float
    ub_prices: Floats
    eq_prices: Floats
    doubt: float


def solve_linear(
    c: Floats,
    A_ub: Any = None,
    b_ub: Floats | None = None,
    A_eq: Any = None,
    b_eq: Floats | None = None,
    *,
    bounds: Any = (0, None),
    integrality: Any = None,
    time_limit: float | None = None,
    forgiven: float = FORGIVEN,
    model: str = "the model",
) -> LinearSolution:
    """Minimize, in `scipy.optimize.linprog`'s conventions and in any units.

    An integer program that reaches `time_limit` (seconds) returns its best solution.
    Every other end short of the optimum raises an error naming `model`. Rows that
    conflict by less than the share `forgiven` of their size are not called infeasible.
    """
    program = _program(c, A_ub, b_ub, A_eq, b_eq, bounds)
    deadline = np.inf if time_limit is None else time.monotonic() + time_limit
    integer = np.broadcast_to(np.asarray(integrality, bool), len(c))

    def solve(program: Program) -> tuple[Floats, Floats, float]:
        if integer.any():
            x, doubt = integer_optimum(program, integer, deadline)
            return x, np.zeros(len(program.floor)), doubt
        x, y, _ = optimum(program, deadline, forgiven)
        return x, 0 - y, 0.0

    with naming(model):
        try:
            x, prices, doubt = solve(program)
        except InfeasibleError:
            floor, ceiling = _meant(program.floor), _meant(program.ceiling)
            if np.array_equal(ceiling, program.ceiling):
                raise
            x, prices, doubt = solve(replace(program, floor=floor, ceiling=ceiling))
    inequalities = 0 if b_ub is None else len(b_ub)
    return LinearSolution(
        x=x + 0.0,  # no negative zeros
        value=float(program.c @ x),
        ub_prices=prices[:inequalities],
        eq_prices=prices[inequalities:],
        doubt=float(doubt),
    )


def solve_for_each(
    c: Floats, A_ub: Any, b_ubs: Floats, A_eq: Any, b_eqs: Floats, **options: Any
) -> Floats:
    """Return a minimizer for each row of `b_ubs` and `b_eqs`, with few solver calls.

    The limits that are tight at one optimum often give another. A point found that way
    is kept only if it is feasible, and tight wherever the first has a price.
    """
    program = _program(c, A_ub, b_ubs[0], A_eq, b_eqs[0], options["bounds"])
    A, limits = program.A, np.c_[b_ubs, b_eqs].T
    low, high, equal = program.low, program.high, np.isfinite(program.floor)
    x, waiting = np.empty((len(b_ubs), len(c))), np.arange(len(b_ubs))
    while len(waiting):
        first, waiting = waiting[0], waiting[1:]
        found = solve_linear(c, A_ub, b_ubs[first], A_eq, b_eqs[first], **options)
        x[first], b = found.x, limits[:, first]
        if not len(waiting):
            break
        tight = equal | (b - A @ found.x <= AIM * program.row_sizes(found.x))
        free = (low < found.x) & (found.x < high)
        held = A[tight][:, free]
        try:
            normal = splu((held.T @ held).tocsc())
        except RuntimeError:  # the optimum is no vertex
            continue
        step = np.zeros((len(c), len(waiting)))
        step[free] = normal.solve(held.T @ (limits[tight][:, waiting] - b[tight, None]))
        moved = cleaned(found.x[:, None] + step, np.abs(step), AIM)
        moved = moved.clip(low[:, None], high[:, None])
        room, noise = limits[:, waiting] - A @ moved, AIM * (program.sizes @ abs(moved))
        loose = np.r_[found.ub_prices == 0, np.zeros(len(found.eq_prices), bool)]
        x[waiting] = moved.T
        passes = (room >= -noise) & ((room <= noise) | loose[:, None])
        waiting = waiting[~passes.all(axis=0)]
    return x


@contextmanager
def naming(model: str) -> Iterator[None]:
    """Begin the message of any `SolveError` with the model's name."""
    try:
        yield
    except SolveError as error:
        raise type(error)(f"{model} {error}") from None


def _meant(limits: Floats) -> Floats:
    """Return the limits, with 0 for what rounding left of a sum like 0.3 - 0.1 - 0.2.

    Such a number is tiny and has few binary digits, unlike one in small units.
    """
    digits = np.ldexp(np.frexp(limits)[0], 10)
    return np.where((np.abs(limits) < 1e-11) & (digits == digits.round()), 0, limits)


def _program(
    c: Floats, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any
) -> Program:
    blocks = [
        sparse.csr_array(A, dtype=float, copy=True)
        for A in (A_ub, A_eq)
        if A is not None
    ] or [sparse.csr_array((0, len(c)))]
    A = blocks[0] if len(blocks) == 1 else sparse.vstack(blocks, format="csr")
    A.sum_duplicates()
    A.eliminate_zeros()
    limits, targets = (np.array([] if b is None else b, float) for b in (b_ub, b_eq))
    pairs = np.broadcast_to(np.array(bounds, float), (len(c), 2))
    low, high = np.where(np.isnan(pairs), [-np.inf, np.inf], pairs).T.copy()
    floor = np.r_[np.full(len(limits), -np.inf), targets]
    costs = np.asarray(c, float)
    if not np.isfinite(np.r_[costs, A.data, targets]).all() or np.isnan(limits).any():
        raise ValueError("the model's numbers must be finite, and their products too")
    return Program(
        costs, A, floor, np.r_[limits, targets], low, high, np.zeros(len(floor))
    )
