"""Curved programs, by Clarabel: scaled, checked, and scaled again around the answer.

The program is to minimize x'Px / 2 + c'x, with s = b - Ax in the cones.
"""

from dataclasses import dataclass, replace
from typing import Any

import clarabel
import numpy as np
from cvxpy.reductions.solvers.conic_solvers.clarabel_conif import dims_to_solver_cones
from scipy import sparse

from robustops._inputs import Floats
from robustops._solve.cones import Cones
from robustops._solve.linear import UNSOLVED, optimum
from robustops._solve.program import Program, Units, cleaned, largest_share
from robustops._solve.scaling import Terms, fit_logs
from robustops.errors import InfeasibleError, SolveError, UnboundedError

_AIM, _ACCEPTED = 1e-7, 1e-6  # errors, as shares of a row's or of the cost's size
_FLOOR = 1e-2  # the least size, in scaled units, of a sum that has no constant term
_STEP = 1e8  # the most by which a unit shrinks from one try to the next
_NIL = 1e-36  # a cost this far below the data's own is zero


@dataclass(frozen=True)
class _Conic:
    """The program, with its cones turned."""

    P: Any
    c: Floats
    A: Any
    b: Floats
    cones: Cones
    dims: Any

    def in_units(self, units: Units) -> "_Conic":
        rows, columns = self.cones.into(units.rows), sparse.diags_array(units.columns)
        return replace(
            self,
            P=columns @ self.P @ columns / units.money,
            c=self.c * units.columns / units.money,
            A=rows @ self.A @ columns,
            b=rows @ self.b,
        )

    def row_sizes(self, x: Floats) -> Floats:
        return abs(self.A) @ np.abs(x) + np.abs(self.b)

    def spent(self, x: Floats) -> float:
        return float(np.abs(x) @ (np.abs(self.c) + np.abs(self.P @ x)))


def conic_optimum(
    P: Any, c: Floats, A: Any, b: Floats, dims: Any
) -> tuple[Floats, Floats]:
    """Return a checked minimizer and the rows' prices."""
    A, limited = sparse.csr_array(A), np.isfinite(b)
    if (b == -np.inf).any():
        raise InfeasibleError("is infeasible")
    A, b = sparse.diags_array(limited * 1.0) @ A, np.where(limited, b, 1)
    cones = Cones(dims, sparse.hstack([A, sparse.csr_array(b[:, None])], format="csr"))
    P = sparse.csr_array((len(c), len(c)) if P is None else P)
    x, z = _optimum(_Conic(P, c, cones.turn @ A, cones.turn @ b, cones, dims))
    return x, z @ cones.turn


def _optimum(program: _Conic) -> tuple[Floats, Floats]:
    fitted = _fitted(program)
    raw = Units(np.ones(len(program.b)), np.ones(len(program.c)), 1.0)
    least, best = np.inf, (program.c, program.b)
    for units in (_levelled(program, fitted.columns, fitted.money), fitted, raw):
        last = np.zeros(len(program.c))
        for tolerance in (1e-10, 1e-8, 1e-9) * 3:  # Clarabel stalls on some
            seen = program.in_units(units)
            # A small step from a large x needs digits of its own.
            origin = np.where(
                np.abs(last) > 1e3 * units.columns, last / units.columns, 0
            )
            status, x, s, z = _clarabel(seen, tolerance, origin)
            if "PrimalInfeasible" in status:
                if not (doubts := _against_conflict(seen, z)).any():
                    raise InfeasibleError("is infeasible")
                _meet_linear_rows(program)
                units = _grown(program, units, np.where(doubts, _STEP, 1))
            elif "DualInfeasible" in status:
                if _is_ray(seen, x, s):
                    _optimum(replace(program, P=0 * program.P, c=0 * program.c))
                    raise UnboundedError("is unbounded")
                units = _grown(program, units, np.abs(x) / np.abs(x).max() * _STEP)
            elif np.abs(np.r_[x, s, z]).max() < 1e30:
                error = _error(seen, origin, x, s, z, _NIL * fitted.money / units.money)
                last = x * units.columns
                if error < least:
                    prices = units.money * z @ program.cones.into(units.rows)
                    least, best = error, (last, prices)
                if error <= _AIM:
                    return best
                units = _around(program, units, last)
            else:
                break
        if least <= _ACCEPTED:
            return best
    raise SolveError(f"{UNSOLVED}, or no decision attains its optimum")


def _clarabel(
    seen: _Conic, tolerance: float, origin: Floats
) -> tuple[str, Floats, Floats, Floats]:
    """Return the status, x, and s and z in turned rows. Nothing is checked."""
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = tolerance
    turn = seen.cones.turn
    back = sparse.diags_array(1 / (turn @ turn).diagonal()) @ turn
    found = clarabel.DefaultSolver(
        sparse.triu(seen.P, format="csc"),
        seen.c + seen.P @ origin,
        sparse.csc_array(back @ seen.A),
        back @ (seen.b - seen.A @ origin),
        dims_to_solver_cones(seen.dims),
        settings,
    ).solve()
    x, s, z = (np.array(part) for part in (found.x, found.s, found.z))
    return str(found.status), origin + x, turn @ s, z @ back


def _error(
    seen: _Conic, origin: Floats, x: Floats, s: Floats, z: Floats, nil: float
) -> float:
    """Return the worst of each row's, each variable's and the cost's relative error.

    An interior method keeps s and z inside their cones, so the residuals say it all.
    """
    residual, pull = seen.A @ x + s - seen.b, seen.P @ x + seen.c
    over = np.abs(residual)
    limits = slice(seen.dims.zero, seen.dims.zero + seen.dims.nonneg)
    over[limits] = np.maximum(residual - s, 0)[limits]
    sizes = seen.row_sizes(x) + _FLOOR * (seen.b == 0)
    unpaid = np.abs(pull + z @ seen.A)
    terms = abs(seen.P) @ np.abs(x) + np.abs(seen.c) + np.abs(z) @ abs(seen.A)
    doubt = abs(z @ s) + np.abs(z) @ np.abs(residual) + np.abs(x - origin) @ unpaid
    # An optimum of zero has no size of its own, but the constants that cancel in it do.
    # Twelve of their digits are sought, and nine will do when every try has been made.
    constants = float(seen.cones.tied(np.abs(z)) @ np.abs(seen.b))
    sought, enough = doubt / (seen.spent(x) + nil + np.array([1e-6, 1e-3]) * constants)
    has_cost = seen.c.any() or seen.P.count_nonzero()
    return max(
        largest_share(over, np.maximum(sizes, seen.cones.tied(sizes))),
        largest_share(unpaid, terms + _FLOOR * (seen.c == 0)),
        min(sought, enough + 2 * _AIM) if has_cost else 0,
    )


def _against_conflict(seen: _Conic, z: Floats) -> Any:
    """Say which variables, if large enough, could undo the conflict that z shows."""
    constant = abs(seen.A).sum(axis=1) == 0
    kept = np.where(constant, z, cleaned(z, np.abs(z).max(), 1e-7))
    # An entry is no noise if its cone needs it, for the sake of another that is kept.
    cones = seen.cones
    needed = ((kept != 0) * 1.0 @ cones.ties > 0)[cones.leader] & (cones.leader >= 0)
    needed[cones.exponents + 2] = kept[cones.exponents] != 0
    kept = np.where(needed, z, kept)
    sizes = np.maximum(np.abs(kept), cones.tied(np.abs(kept))) @ abs(seen.A)
    return (np.abs(kept @ seen.A) > 1e-5 * sizes) | (kept @ seen.b >= 0)


def _meet_linear_rows(program: _Conic) -> None:
    """Raise an `InfeasibleError` if the linear rows alone conflict."""
    equal, width = program.dims.zero, len(program.c)
    b, free = program.b[: equal + program.dims.nonneg], np.full(width, np.inf)
    floor = np.where(np.arange(len(b)) < equal, b, -np.inf)
    A = sparse.csr_array(program.A[: len(b)])
    optimum(Program(np.zeros(width), A, floor, b, -free, free, 0 * b), np.inf)


def _is_ray(seen: _Conic, x: Floats, s: Floats) -> bool:
    """Say whether the cost falls for ever along x, which s is meant to show."""
    x = cleaned(x, np.abs(x).max(), 1e-7)
    cones, sizes = seen.cones, abs(seen.A) @ np.abs(x)
    room, allowed = -seen.A @ x, cones.tied(sizes)
    # With its leaders at rest, a follower may not move, but for an exponent downward.
    moves = (cones.leader < 0) & (np.abs(room) > 1e-5 * sizes) & (allowed < 1e-100)
    moves[cones.exponents] &= room[cones.exponents] > 0
    sizes = np.maximum(sizes, allowed)
    astray = np.abs(room - s * (sizes > 1e-100)) > 1e-5 * sizes
    limits = slice(seen.dims.zero, seen.dims.zero + seen.dims.nonneg)
    astray[limits] = (room < -1e-5 * sizes)[limits]
    bends = np.abs(seen.P @ x) > 1e-5 * (abs(seen.P) @ np.abs(x))
    return bool(seen.c @ x < 0 and not np.r_[moves, astray, bends].any())


def _fitted(program: _Conic) -> Units:
    """Return the units that fit the program's own numbers best."""
    A, (height, width) = program.A.tocoo(), program.A.shape
    columns, money = height + np.arange(width), height + width
    terms = [
        Terms(A.data, columns[A.col], A.row, 1),
        Terms(program.b, -1, np.arange(height), 0.1),
        Terms(program.c, columns, money, 0.1),
        Terms(np.sqrt(np.abs(program.P.diagonal())), columns, money + 1, 0.1),
    ]
    ties = [program.cones.ties, sparse.eye_array(width), np.array([[1], [0.5]])]
    units = np.exp2(fit_logs(terms, money + 2, sparse.block_diag(ties, format="csr")))
    return Units(units[:height], units[height:money], float(units[money]))


def _around(program: _Conic, units: Units, x: Floats) -> Units:
    """Return units in which the cost and each row have size 1 at x.

    Each variable gets the largest unit that swamps none of them, so that one which is
    idle now can still be seen to pay.
    """
    A, dims = abs(sparse.coo_array(program.A)), program.dims
    sizes, curved = program.row_sizes(x), slice(dims.zero + dims.nonneg, None)
    sizes[curved] = np.maximum(np.abs(program.b - program.A @ x), 1e-7 * sizes)[curved]
    sizes = np.maximum(sizes, units.rows / _STEP)
    money = max(program.spent(x), units.money / _STEP)
    bound = np.bincount(A.row, minlength=len(sizes)) == 1
    bound[: dims.zero], bound[curved] = False, False
    reach = np.maximum(np.abs(program.c), 1e-300) / money
    reach = np.maximum(reach, np.sqrt(np.abs(program.P.diagonal()) / money))
    rows = program.cones.tied(sizes)
    np.maximum.at(reach, A.col, A.data / rows[A.row] * ~bound[A.row])
    columns = np.minimum(1 / reach, np.maximum(units.columns * _STEP, np.abs(x)))
    return Units(np.where(bound, program.row_sizes(columns), rows), columns, money)


def _grown(program: _Conic, units: Units, factors: Floats) -> Units:
    """Return larger units for some variables, and a unit of money to match."""
    columns = units.columns * np.maximum(factors, 1)
    return _levelled(program, columns, max(program.spent(columns), units.money))


def _levelled(program: _Conic, columns: Floats, money: float) -> Units:
    """Return units in which no cost is far above 1, and each row has size 1."""
    columns = columns / np.maximum(np.abs(program.c) * columns / money / 100, 1)
    sizes = program.row_sizes(columns)
    return Units(program.cones.tied(np.where(sizes > 0, sizes, 1)), columns, money)
