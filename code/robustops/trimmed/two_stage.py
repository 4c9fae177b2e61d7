"""Two-stage linear programs with a trimmed second stage (section 3.4.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from robustops import _inputs, _labels
from robustops._inputs import Floats, Labelled, PerItem
from robustops._results import Result
from robustops._solve import LinearSolution, solve_linear
from robustops.errors import InfeasibleError
from robustops.trimmed._stages import (
    Stages,
    checked_stages,
    first_stage_labels,
    first_stage_rows,
)
from robustops.trimmed.mean import _kept, trimmed_mean


@dataclass(frozen=True, repr=False, eq=False)
class TwoStagePlan(Result):
    """The best first-stage decision, and what follows it.

    Attributes
    ----------
    first_stage
        The decision taken before the scenario is known (x).
    value
        The trimmed mean of the total cost.
    second_stage
        The cheapest response in each scenario, a row each (y_k).
    costs
        The total cost of each scenario.
    weights
        The worst-case weight of each scenario (w).
    """

    first_stage: Labelled
    value: float
    second_stage: Floats | pd.DataFrame
    costs: Labelled
    weights: Labelled


class TwoStage:
    """The program (3.40): choose x ≥ 0, see scenario k, then choose y_k ≥ 0.

    The total cost is c'x + f'y_k, and the response must satisfy B_k x + D y_k = d_k.
    Scenarios are equally likely; repeat one to make it more so.

    Parameters
    ----------
    first_cost, second_cost
        The unit costs c and f. A revenue is a negative cost.
    technology
        The matrix B, or one per scenario: in a list, or in a dict by the rows of `rhs`.
    recourse
        The matrix D.
    rhs
        The vector d, or a row per scenario. In a "<=" row, inf is no limit.
    sense
        "<=", "==" or ">=": how B_k x + D y_k stands to d_k, in all rows or in each.
    A_ub, b_ub, A_eq, b_eq
        Constraints on x alone, as in `scipy.optimize.linprog`. In `b_ub`, inf is no
        limit.

    Examples
    --------
    Buy at 2 now, or at 5 once demand is known:

    >>> program = TwoStage(
    ...     [2], [5], technology=[[1]], recourse=[[1]], rhs=[[1], [2], [6]], sense=">="
    ... )
    >>> program.solve().first_stage, program.solve(keep=1).first_stage
    (array([2.]), array([6.]))
    >>> program.costs([2])
    array([ 4.,  4., 24.])
    """

    def __init__(
        self,
        first_cost: PerItem,
        second_cost: PerItem,
        *,
        technology: ArrayLike,
        recourse: ArrayLike,
        rhs: ArrayLike,
        sense: str | Sequence[str] = "==",
        A_ub: ArrayLike | None = None,
        b_ub: ArrayLike | None = None,
        A_eq: ArrayLike | None = None,
        b_eq: ArrayLike | None = None,
    ) -> None:
        self._items = items = first_stage_labels(first_cost, technology, A_ub, A_eq)
        self._stages = checked_stages(
            first_cost, second_cost, technology, recourse, rhs, sense, items
        )
        size = len(self._stages.c)
        self._ub = first_stage_rows("ub", A_ub, b_ub, size, items)
        self._eq = first_stage_rows("eq", A_eq, b_eq, size, items)
        self._x_labels = _labels.rows(first_cost)
        self._y_labels = _labels.rows(second_cost)
        listed = isinstance(rhs, pd.DataFrame) and len(rhs) == len(self._stages.d)
        self._scenarios = _labels.rows(rhs) if listed else None

    def solve(
        self, *, trim: float | None = None, keep: int | None = None
    ) -> TwoStagePlan:
        """Return the plan with the least trimmed mean cost: (3.41).

        Every scenario must be met, even one whose cost is trimmed. If that cannot be
        done, the `InfeasibleError` says which stage or scenario is at fault.
        """
        stages = self._stages
        n = len(stages.d)
        kept = _kept(n, trim, keep)
        try:
            found = self._extensive_form(stages, kept)
        except InfeasibleError:
            raise InfeasibleError(self._why_infeasible()) from None
        x = found.x[: len(stages.c)]
        # (3.41) gives a trimmed scenario no reason to respond cheaply, so ask again.
        y = _respond(stages, x)
        costs = stages.c @ x + y @ stages.f
        plain = self._scenarios is None and self._y_labels is None
        return TwoStagePlan(
            _inputs.labelled(x, self._x_labels),
            trimmed_mean(costs, keep=kept, worst="high"),
            y if plain else pd.DataFrame(y, self._scenarios, self._y_labels),
            _inputs.labelled(costs, self._scenarios),
            _inputs.labelled(found.ub_prices[:n], self._scenarios),
        )

    def costs(self, first_stage: PerItem) -> Labelled:
        """Return each scenario's total cost after `first_stage` and the best response.

        A scenario with no feasible response costs infinity. The constraints on x alone
        are not checked.
        """
        stages = self._stages
        x = _inputs.per_item("first_stage", first_stage, len(stages.c), self._items)
        return _inputs.labelled(stages.c @ x + _later(stages, x), self._scenarios)

    def _extensive_form(self, stages: Stages, keep: int) -> LinearSolution:
        """Solve (3.41). The variables are x, each y_k, phi and psi."""
        n, size = len(stages.d), len(stages.c)
        each, rest = sparse.eye_array(n), n * len(stages.f)
        A_ub, b_ub, A_eq, b_eq = stages.rows()
        spent = sparse.kron(each, stages.f[None])
        covered = sparse.hstack([np.zeros((n, size)), spent, -np.ones((n, 1)), -each])

        def stacked(*blocks: Any) -> Any:
            wide = [sparse.csr_array(block, copy=True) for block in blocks]
            for block in wide:
                block.resize(block.shape[0], covered.shape[1])
            return sparse.vstack(wide)

        return solve_linear(
            np.r_[stages.c, np.zeros(rest), 1, np.full(n, 1 / keep)],
            stacked(covered, A_ub, self._ub[0]),
            np.r_[np.zeros(n), b_ub, self._ub[1]],
            stacked(A_eq, self._eq[0]),
            np.r_[b_eq, self._eq[1]],
            bounds=[(0, None)] * (size + rest) + [(None, None)] + [(0, None)] * n,
            model="the two-stage program",
        )

    def _why_infeasible(self) -> str:
        stages = self._stages
        free = replace(stages, c=0 * stages.c, f=0 * stages.f)
        try:
            solve_linear(free.c, *self._ub, *self._eq)
        except InfeasibleError:
            return "the first stage is infeasible"
        for at in range(len(free.d)):
            try:
                self._extensive_form(free.only(at), 1)
            except InfeasibleError:
                name = at if self._scenarios is None else self._scenarios[at]
                return (
                    f"the second stage of scenario {name} is infeasible, "
                    "whatever the first stage"
                )
        return (
            "the second stage is infeasible: each scenario can be met, "
            "but no one first-stage decision meets them all"
        )


def _respond(stages: Stages, x: Floats) -> Floats:
    """Return the cheapest y_k for every scenario, from one linear program."""
    n = len(stages.d)
    found = solve_linear(
        np.r_[0 * x, np.tile(stages.f, n)],
        *stages.rows(),
        bounds=np.r_[np.c_[x, x], np.tile([0, np.inf], (n * len(stages.f), 1))],
        forgiven=1e-7,  # x may come from a reader's own solver
        model="the second stage",
    )
    return found.x[len(x) :].reshape(n, -1)


def _later(stages: Stages, x: Floats) -> Floats:
    """Return each scenario's second-stage cost, or infinity if it has no response."""
    try:
        return _respond(stages, x) @ stages.f
    except InfeasibleError:
        n = len(stages.d)
        if n == 1:
            return np.array([np.inf])
        return np.concatenate([_later(stages.only(at), x) for at in range(n)])
