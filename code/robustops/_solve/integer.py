"""Integer programs: HiGHS searches, and each answer is rounded and solved again.

HiGHS lets an integer be off by a little, which a big M makes into a lot. So a big M is
first tightened. If that fails, or the rounded answer misses HiGHS's bound, we branch.
"""

import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from robustops._inputs import Floats
from robustops._solve.linear import OutOfTime, optimum
from robustops._solve.program import AIM, Program
from robustops._solve.search import view
from robustops.errors import InfeasibleError, SolveError, UnboundedError

_MOST_BRANCHES = 2000


class Outcome(NamedTuple):
    """The best decision found, and by how much its cost may pass the optimum."""

    x: Floats
    doubt: float


def integer_optimum(program: Program, integer: Any, deadline: float) -> Outcome:
    """Return a checked optimum or, at `deadline`, the best decision so far."""
    program = _with_bounds(program, integer)
    try:
        x = _relaxed(program, deadline)
    except UnboundedError:  # then so is the integer program, if it has any solution
        integer_optimum(replace(program, c=0 * program.c), integer, deadline)
        raise
    # Parts that share no row are solved apart, so that a large one hides no small one.
    program, rows = program.settled(exact=True), len(program.floor)
    graph = sparse.block_array([[None, program.A], [program.A.T, None]])
    labels = connected_components(graph, directed=False)[1]
    broken = _fixed(program, integer, x).settled(exact=True).broken(x)
    parts, doubt = np.unique(labels[np.r_[broken, integer & (x != x.round())]]), 0.0
    for done, part in enumerate(parts):
        inside = labels[rows:] == part
        now = time.monotonic()
        search = _Search(integer[inside], now + (deadline - now) / (len(parts) - done))
        x[inside], more = search.run(
            program.part(labels[:rows] == part, inside), x[inside]
        )
        doubt += more
    return Outcome(x, doubt)


class _Node(NamedTuple):
    """A part of the search, and the best cost known when its Ms were last tightened."""

    program: Program
    bound: float
    tightened_at: float


@dataclass
class _Search:
    """Depth-first branch and bound, which leaves to HiGHS any node with no big M."""

    integer: Any
    deadline: float
    best: Floats | None = None
    cost: float = np.inf
    size: float = 0.0  # of the terms that add up to the cost
    slack: float = 0.0  # a bound this close to the cost proves it

    def run(self, program: Program, relaxed: Floats) -> Outcome:
        self.program = program
        waiting = self._visit(_Node(program, -np.inf, np.inf), relaxed)
        for _ in range(_MOST_BRANCHES):
            waiting = [node for node in waiting if self._open(node.bound)]
            if not waiting or time.monotonic() >= self.deadline:
                break
            node = waiting.pop()
            with suppress(InfeasibleError):
                waiting += self._visit(node, _relaxed(node.program))
        else:
            if self.deadline == np.inf:
                raise SolveError(
                    "was not solved: some integer variables have coefficients far "
                    "larger than the rest of their rows. Make each big M smaller"
                )
        if self.best is None:
            raise OutOfTime() if waiting else InfeasibleError("is infeasible")
        bound = min((node.bound for node in waiting), default=self.cost)
        return Outcome(self.best, self.cost - bound)

    def _open(self, bound: float) -> bool:
        return bound < self.cost - self.slack

    def _visit(self, node: _Node, relaxed: Floats) -> list[_Node]:
        """Settle a node, given its relaxation's optimum, or return its branches."""
        program, integer = node.program, self.integer
        node = node._replace(bound=max(node.bound, float(program.c @ relaxed)))
        if self._open(node.bound) and (relaxed == relaxed.round())[integer].all():
            self._try(relaxed)
        if not self._open(node.bound):
            return []
        seen = view(program, integer, relaxed)
        if (big := seen.big).any():
            if self.best is None:
                self._try(np.ceil(relaxed))
            if self.cost < node.tightened_at:
                return [_Node(self._tightened(program, big), node.bound, self.cost)]
            at = seen.seen.A.indices[big]
            return _branches(node, relaxed, np.bincount(at, minlength=len(integer)) > 0)

        runs = [seen.search(self.deadline)]
        if seen.uneven:
            runs.append(
                view(program, integer, relaxed, by_size=False).search(self.deadline)
            )
        if all(run.status == "infeasible" for run in runs):
            return []
        found = [run.x for run in runs if run.x.size]
        for x in [*found, relaxed] if found else [np.ceil(relaxed), np.floor(relaxed)]:
            self._try(x.round())
        # A bound that some checked answer of this node beats is false.
        reached = self.cost if self._holds_best(program) else np.inf
        bounds = [run.bound for run in runs if run.status in ("optimal", "late")]
        bounds = [bound for bound in bounds if bound <= reached + self.slack]
        node = node._replace(bound=max([node.bound, *bounds]))
        if not self._open(node.bound):
            return []
        if any(run.status == "late" for run in runs):
            self.deadline = -np.inf
            return [node]
        return _branches(node, [*found, relaxed][0], integer)

    def _holds_best(self, program: Program) -> bool:
        x = self.best
        return x is not None and bool(((program.low <= x) & (x <= program.high)).all())

    def _try(self, whole: Floats) -> None:
        """Fix the integers, solve for the rest, and keep the result if it is best."""
        program, integer = self.program, self.integer
        with suppress(InfeasibleError):
            x = _relaxed(_fixed(program, integer, whole))
            if program.c @ x < self.cost:
                terms = np.abs(program.c * x)
                self.best, self.cost = x, float(program.c @ x)
                self.size = float(terms.sum())
                # The gap must be small beside the least cost that is paid, too.
                least = terms[terms > AIM * self.size].min(initial=np.inf)
                self.slack = min(1e-8 * self.size, 1e-3 * least) + 1e-13 * self.size

    def _tightened(self, program: Program, big: Any) -> Program:
        """Cut each binary's big M to what an answer as good as the best could need."""
        c, program = program.c, program.settled(exact=True)
        A, data, floor = program.A, program.A.data.copy(), program.floor
        ceiling = program.ceiling.copy()
        good = program.with_row(c, self.cost + 1e-9 * self.size)
        binary = (program.low == 0) & (program.high == 1)
        alone = np.bincount(program.owner[big], minlength=len(floor)) == 1
        usable = big & binary[A.indices] & (alone & np.isinf(floor))[program.owner]
        for at in np.flatnonzero(usable):
            if time.monotonic() >= self.deadline:
                break
            row = program.owner[at]
            rest = A[[row]].toarray()[0]
            rest[A.indices[at]] = 0
            try:
                x = _relaxed(replace(good, c=-rest))
            except SolveError:
                continue
            most = rest @ x + 0.01 * np.abs(rest * x).sum()
            if data[at] < 0:  # the row is switched off at 1
                data[at] = np.clip(ceiling[row] - most, data[at], 0)
            elif most < ceiling[row]:  # and here at 0
                on = min(ceiling[row] - data[at], most)
                data[at], ceiling[row] = most - on, most
        A = program.with_entries(data).copy()
        A.eliminate_zeros()
        return replace(program, c=c, A=A, ceiling=ceiling)


def _relaxed(program: Program, deadline: float = np.inf) -> Floats:
    """Return the optimum when integers may take any value within their bounds."""
    return optimum(program.settled(exact=True), deadline).x


def _fixed(program: Program, integer: Any, x: Floats) -> Program:
    """Return the program with each integer held at its value in x."""
    x = np.clip(x, program.low, program.high)
    low, high = np.where(integer, x, [program.low, program.high])
    return replace(program, low=low, high=high)


def _with_bounds(program: Program, integer: Any) -> Program:
    """Return the program with rows of one entry as bounds, whole for an integer."""
    A, low, high = program.A, program.low.copy(), program.high.copy()
    single = np.diff(A.indptr) == 1
    at = A.indptr[:-1][single]
    with np.errstate(over="ignore"):
        ends = np.sort([program.floor[single], program.ceiling[single]] / A.data[at], 0)
    np.maximum.at(low, A.indices[at], ends[0])
    np.minimum.at(high, A.indices[at], ends[1])
    crossed = np.isclose(low, high, rtol=AIM, atol=0)
    low[crossed] = high[crossed]
    for limit, whole in ((low, np.ceil), (high, np.floor)):
        close = np.isclose(limit, nearest := np.rint(limit), rtol=AIM, atol=0)
        limit[integer] = np.where(close, nearest, whole(limit))[integer]
    return replace(program, low=low, high=high).part(~single, slice(None))


def _branches(node: _Node, x: Floats, among: Any) -> list[_Node]:
    """Split on the variable that is least whole. The last branch is searched first."""
    program = node.program
    free = among & (program.low < program.high)
    if not free.any():
        return []
    j = int(np.argmax(np.where(free, np.abs(x - x.round()), -1)))
    value = np.clip(x[j].round(), program.low[j], program.high[j])
    ranges = [(program.low[j], value - 1), (value + 1, program.high[j]), (value, value)]
    found = []
    for ends in ranges:
        low, high = program.low.copy(), program.high.copy()
        low[j], high[j] = ends
        if low[j] <= high[j]:
            found.append(node._replace(program=replace(program, low=low, high=high)))
    return found
