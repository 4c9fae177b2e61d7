"""Linear programs: an optimum that passes the check, or a proof that there is none."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from robustops._inputs import Floats
from robustops._solve import scaling
from robustops._solve.highs import FAR, Run, near, run_highs, with_slacks
from robustops._solve.program import (
    ACCEPTED,
    AIM,
    ROUNDING,
    Point,
    Program,
    Units,
    cleaned,
)
from robustops.errors import InfeasibleError, SolveError, UnboundedError

FORGIVEN = 1e-10  # rows that conflict by a smaller share of their size do not conflict
UNSOLVED = "was not solved: its numbers differ too much in size"


class OutOfTime(SolveError):
    """The time limit passed before any answer was found."""

    def __init__(self, message: str = "was not solved: time_limit ran out") -> None:
        super().__init__(message)


def optimum(program: Program, deadline: float, forgiven: float = FORGIVEN) -> Point:
    """Return a checked optimum. An error's message lacks only the model's name."""
    if (program.low > program.high).any() or (program.ceiling == -np.inf).any():
        raise InfeasibleError("is infeasible")
    program = program.settled()
    found = _best(program, deadline, patient=False)
    if found is None or found.error > AIM:
        x = _feasible_point(program, deadline, forgiven)
        if _has_ray(program, deadline):
            raise UnboundedError("is unbounded")
        used = program.A @ x
        program = replace(
            program,
            floor=np.minimum(program.floor, used),
            ceiling=np.maximum(program.ceiling, used),
        )
        if found is None or found.error > ACCEPTED:
            found = _best(program, deadline, start=x)
    return _accepted(found)


def _accepted(found: Point | None) -> Point:
    if found is None or found.error > ACCEPTED:
        raise SolveError(UNSOLVED)
    return found


def _best(
    program: Program, deadline: float, start: Floats | None = None, patient: bool = True
) -> Point | None:
    """Solve in one set of units after another, until an answer passes the check."""

    def choices() -> Iterator[tuple[Units, bool]]:
        yield scaling.first_units(program), True
        if patient:
            yield scaling.balanced(program, dear_in_use=True), True
            if start is not None:
                yield scaling.around(program, start), True
            yield scaling.balanced(program), False

    best = None
    for units, presolve in choices():
        for _ in range(4):
            found = _refined(program.in_units(units), deadline, presolve)
            if found is None:
                break
            x, y = found.x * units.columns, found.y * (units.money / units.rows)
            found = Point(x, y, found.error)
            if found.error <= AIM and _sharp(program, found):
                return found
            if best is not None and max(best.error, found.error) <= AIM:
                return min(best, found, key=lambda point: program.c @ point.x)
            best = found if best is None or found.error < best.error else best
            units = scaling.around(program, x)
        if best is not None and best.error <= AIM:
            break
    return best


def _sharp(program: Program, point: Point) -> bool:
    """Say whether the dual bound is free of huge terms that cancel.

    With such terms, as when a penalty that is not paid sets a price, an error that
    passes the check could still matter beside the cost.
    """
    spent = np.abs(program.c * point.x).sum()
    priced = np.abs(point.y) @ (program.sizes @ np.abs(point.x))
    return bool(spent == 0 or AIM * priced <= 1e-7 * spent)


def _refined(program: Program, deadline: float, presolve: bool) -> Point | None:
    """Solve, and while the check fails, solve for the correction under a magnifier.

    This is iterative refinement. The correction's program is the same one, with x as
    its origin and the reduced costs as its costs, so what is wrong can be made large.
    """
    needed = np.r_[program.low, program.floor, -program.high, -program.ceiling].max()
    unit = max(float(scaling.power_of_two(max(needed, 1) / FAR)), 1)
    run, unit, money = _solved(program, unit, 1.0, deadline, None, presolve)
    if run.status != "optimal":
        return None
    best, x, y = None, run.x * unit, run.y * money
    basis, wider = None, None
    for _ in range(8):
        for noise in (1e-11, 0, 1e-14):  # a solver's zeros are not always exact
            found = program.checked(cleaned(x, unit, noise), cleaned(y, money, noise))
            best = found if best is None or found.error < best.error else best
            if found.error <= AIM:
                return found
        if wider is None:
            slacks = -sparse.eye_array(len(y), format="csr")
            wider = sparse.hstack([program.A, slacks], format="csr")
            basis = with_slacks(run.basis)
        x = np.clip(x, program.low, program.high)
        correction, unit, money = _correction(program, wider, x, y, unit, money)
        run, unit, money = _solved(correction, unit, money, deadline, basis, False)
        if run.status != "optimal":
            break
        x = cleaned(x + run.x[: len(x)] * unit, np.abs(x), 1e-11)
        y, basis = cleaned(y + run.y * money, np.abs(y), 1e-11), run.basis
    return best


def _correction(
    program: Program, wider: Any, x: Floats, y: Floats, unit: float, money: float
) -> tuple[Program, float, float]:
    """Return the program for a step in x and in the rows' totals, and its units."""
    used, size = program.A @ x, program.row_sizes(x)
    now, size = np.r_[x, used], np.r_[np.abs(x), size]
    low = cleaned(np.r_[program.low, program.floor] - now, size, 10 * ROUNDING)
    high = cleaned(np.r_[program.high, program.ceiling] - now, size, 10 * ROUNDING)
    terms = np.abs(program.c) + np.abs(y) @ program.sizes
    c = np.r_[cleaned(program.c - y @ program.A, terms, 10 * ROUNDING), y] * (
        low < high
    )

    # A cost that pulls toward a limit is at fault, unless the limit is all but reached.
    way = np.select([c > 0, c < 0], [-low, high])
    there = way <= 1e-6 * size
    quantities = np.r_[low, -high, way[there | (way < 1e-6 * unit)]].max(initial=0)
    prices = np.abs(c[~there]).max(initial=0)
    none = np.zeros(len(y))
    return (
        Program(c, wider, none, none, low, high, none),
        float(scaling.power_of_two(quantities)) if quantities else unit,
        float(scaling.power_of_two(prices)) if prices else money,
    )


def _solved(
    program: Program,
    unit: float,
    money: float,
    deadline: float,
    basis: Any,
    presolve: bool,
) -> tuple[Run, float, float]:
    """Run HiGHS without far limits and with costs capped, in units that may grow."""
    while True:
        with np.errstate(over="ignore"):
            c = program.c / money
            lows = np.r_[program.low, program.floor] / unit
            highs = np.r_[program.high, program.ceiling] / unit
        (low, high), n = near(lows, highs), len(c)
        limits = low[n:], high[n:], low[:n], high[:n]
        seen = Program(c.clip(-FAR, FAR), program.A, *limits, program.moved)
        run = run_highs(seen, deadline, basis=basis, presolve=presolve)
        if run.status == "late":
            raise OutOfTime
        if run.status != "unbounded":
            return run, unit, money
        if (dropped := np.r_[-lows[low != lows], highs[high != highs]]).size:
            unit *= float(scaling.power_of_two(dropped.min()))
        elif (seen.c != c).any():
            money *= FAR
        else:
            return run, unit, money


def _feasible_point(program: Program, deadline: float, forgiven: float) -> Floats:
    """Return a point that meets the rows, or prove that they conflict.

    Breaking a row is allowed, at a cost. That program always has an optimum, and its
    prices add the rows up to a contradiction if there is one.
    """
    rows, columns = program.A.shape
    free = replace(program, c=np.zeros(columns))
    units = scaling.first_units(free).rows
    each = sparse.diags_array(units, shape=(rows, rows), format="csr")
    elastic = replace(
        program,
        c=np.r_[free.c, np.ones(2 * rows)],
        A=sparse.hstack([program.A, each, -each], format="csr"),
        low=np.r_[program.low, np.zeros(2 * rows)],
        high=np.r_[program.high, np.full(2 * rows, np.inf)],
    )
    size = np.zeros(rows)
    for share in (0, ROUNDING, forgiven):  # each row gives way by its own size alone
        limits = {
            "floor": program.floor - share * size,
            "ceiling": program.ceiling + share * size,
        }
        found = _accepted(_best(replace(elastic, **limits), deadline))
        x, size = found.x[:columns], elastic.row_sizes(found.x)
        if not replace(program, **limits).broken(x, max(found.error, AIM)).any():
            return x
        if elastic.c @ found.x > forgiven * (np.abs(found.y) @ size):
            break
    raise InfeasibleError("is infeasible")


def _has_ray(program: Program, deadline: float) -> bool:
    """Say whether the cost falls for ever in some direction that no limit stops."""
    reach = scaling.first_units(program).columns
    directions = replace(
        program,
        floor=np.where(np.isfinite(program.floor), 0, -np.inf),
        ceiling=np.where(np.isfinite(program.ceiling), 0, np.inf),
        low=np.where(np.isfinite(program.low), 0, -reach),
        high=np.where(np.isfinite(program.high), 0, reach),
        moved=0 * program.moved,
    )
    found = _best(directions.settled(), deadline)
    if found is None or found.error > ACCEPTED:
        return False
    return bool(program.c @ found.x < -FORGIVEN * np.abs(program.c * found.x).sum())
