"""An integer program as HiGHS should see it, and one search by HiGHS."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from robustops._inputs import Floats
from robustops._solve import scaling
from robustops._solve.highs import FAR, Run, near, run_highs
from robustops._solve.program import AIM, Program, Units, cleaned

_BIG = 1e5  # an integer's coefficient this far above its row's median is a big M
_DEAREST = 2.0**14  # the scaled size of the largest cost in use, for fine resolution
_OFFSET = 2.0**14  # a scaled variable beyond this is measured from where it stands


@dataclass(frozen=True)
class View:
    """A program in scaled units, whose x is `origin + columns * x` to the caller."""

    seen: Program
    integer: Any
    units: Units
    origin: Floats
    constant: float

    @property
    def big(self) -> Any:
        """Which stored coefficients are big Ms."""
        return self.integer[self.seen.A.indices] & (self.seen.sizes.data > _BIG)

    @property
    def uneven(self) -> bool:
        """Whether a continuous variable is all but invisible in some row."""
        entries = self.seen.sizes.data[~self.integer[self.seen.A.indices]]
        return bool(entries.max(initial=1) > _BIG * entries.min(initial=1))

    def search(self, deadline: float) -> Run:
        """Return how HiGHS's search ended, in the caller's units but unchecked."""
        seen, integer = self.seen, self.integer
        low, high = near(seen.low, seen.high)
        floor, ceiling = near(seen.floor, seen.ceiling)
        # Capping the cost of a variable that cannot be negative is a relaxation too.
        c = np.where(seen.low >= 0, np.minimum(seen.c, _DEAREST * FAR), seen.c)
        loose = replace(seen, c=c, floor=floor, ceiling=ceiling, low=low, high=high)
        run = run_highs(loose, deadline, integer=integer)
        if run.status == "optimal":
            now = np.r_[run.x, seen.A @ run.x]
            least, most = np.r_[seen.low, seen.floor], np.r_[seen.high, seen.ceiling]
            if np.r_[least - now, now - most].max() > 1 or run.x[c != seen.c].any():
                run = run_highs(seen, deadline, integer=integer)
        elif run.status != "late":  # presolve can take a program for infeasible
            run = run_highs(seen, deadline, integer=integer, presolve=False)
        x = self.origin + run.x * self.units.columns if run.x.size else run.x
        return run._replace(x=x, bound=self.constant + run.bound * self.units.money)


def view(program: Program, integer: Any, x: Floats, *, by_size: bool = True) -> View:
    """Return a view of the program, given the optimum x of its relaxation.

    A variable's unit follows its size in x, or else its neighbours' units. The second
    suits a huge stock from which little is taken, and the first a huge flow.
    """
    fixed, whole = program.low == program.high, program
    program = program.settled(exact=True)
    rows, columns = scaling.for_integers(program, integer, x, 1 if by_size else 0.02)
    origin = np.where(fixed | (np.abs(x) > _OFFSET * columns), x, 0)
    origin = np.where(integer, origin.round(), origin)
    if origin[~fixed].any():  # rows that are tight at x stay exactly so
        used, size = program.A @ x, program.row_sizes(x)
        limits = cleaned(np.array([program.floor, program.ceiling]) - used, size, AIM)
        floor, ceiling = limits + program.A @ (x - origin)
        program = replace(program, floor=floor, ceiling=ceiling)
    program = replace(program, low=program.low - origin, high=program.high - origin)
    costs = np.abs(program.c) * columns
    dearest = costs[x != 0].max(initial=0) or costs[costs > 0].min(initial=np.inf)
    money = scaling.power_of_two(dearest) / _DEAREST if dearest < np.inf else 1
    units = Units(rows, columns, float(money))
    return View(
        program.in_units(units), integer, units, origin, float(whole.c @ origin)
    )
