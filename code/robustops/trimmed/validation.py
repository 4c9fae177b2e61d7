"""Choosing the trimming factor on held-out scenarios, which goes beyond section 3.5."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from robustops import _inputs, _labels
from robustops._results import Result
from robustops.errors import InfeasibleError
from robustops.trimmed._callbacks import Costs, Solve, costs_of
from robustops.trimmed.mean import kept_count


@dataclass(frozen=True, repr=False, eq=False)
class TrimChoice(Result):
    """The trimming factor that did best on scenarios it had not seen.

    Attributes
    ----------
    trim
        The winner, or the smallest of the winners (α).
    value
        Its score. Being the least of several, it is a little optimistic.
    scores
        Each candidate's trimmed mean, at `target`, of all its held-out costs. It is
        infinite if the candidate's decision was infeasible in some held-out scenario.
    decision
        What `solve` returns for the winner on all the scenarios.
    """

    trim: float
    value: float
    scores: pd.Series
    decision: Any


def choose_trim(
    scenarios: ArrayLike,
    *,
    solve: Solve,
    costs: Costs,
    trims: ArrayLike = (0, 0.1, 0.2, 0.3, 0.5, 0.7, 0.9),
    target: float = 0,
    folds: int = 5,
    forward: bool = False,
) -> TrimChoice:
    """Return the candidate α whose decisions cost least on held-out scenarios.

    The scenarios are cut, in their given order, into consecutive blocks. Each block is
    priced with a decision that was made without it.

    Parameters
    ----------
    scenarios
        A row per scenario. `solve` and `costs` receive pandas objects if this is one.
    solve, costs
        As in `learn`.
    trims
        The candidates.
    target
        The trimming factor at which held-out costs are judged: 0 for their mean, 0.9
        for their worst tenth. It states a preference, so no data can choose it.
    folds
        The number of blocks.
    forward
        Whether a decision may use only the blocks before the one that prices it, as
        suits a time series. The first block is then never priced, and dated rows are
        first put in time order.

    Examples
    --------
    >>> from robustops import newsvendor, newsvendor_profit
    >>> def order(sales, keep):
    ...     return newsvendor(sales, price=10, cost=6, keep=keep).order
    >>> def loss(order, sales):
    ...     return -newsvendor_profit(order, sales, price=10, cost=6)
    >>> falling = range(40, 20, -1)
    >>> choose_trim(falling, solve=order, costs=loss, trims=[0, 0.5], forward=True).trim
    0.5
    """
    scenarios = _labels.as_series(scenarios)
    if forward:
        scenarios = _labels.in_time_order("scenarios", scenarios)
    values = _inputs.array("scenarios", _labels.as_table("scenarios", scenarios))
    if values.ndim == 0 or len(values) < 2:
        raise ValueError("scenarios needs at least two rows, to hold one out")
    table = scenarios if isinstance(scenarios, pd.Series | pd.DataFrame) else values
    rows: Any = getattr(table, "iloc", table)
    candidates = np.unique(_inputs.array("trims", trims, 1, 0, 1)).tolist()
    _inputs.number("target", target, 0, 1)
    every = np.arange(len(values))
    blocks = np.array_split(every, _inputs.count("folds", folds, 2, len(values)))
    splits = [
        (every[: held[0]] if forward else np.delete(every, held), held)
        for held in (blocks[1:] if forward else blocks)
    ]

    def decide(known: Any, trim: float) -> Any:
        return solve(rows[known], kept_count(len(known), trim))

    def score(trim: float) -> float:
        pooled = np.concatenate(
            [costs_of(costs, decide(known, trim), rows[held]) for known, held in splits]
        )
        return float(np.sort(pooled)[-kept_count(len(pooled), target) :].mean())

    scores = pd.Series({trim: score(trim) for trim in candidates}).rename_axis("trim")
    least = float(scores.min())
    if np.isinf(least):
        raise InfeasibleError("every candidate is infeasible in some held-out scenario")
    best = float(scores.index[scores <= least + 1e-9 * abs(least)][0])
    return TrimChoice(best, float(scores[best]), scores, decide(every, best))
