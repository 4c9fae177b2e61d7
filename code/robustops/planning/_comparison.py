"""Setting a plan's backtest beside those of simpler rules."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from robustops._inputs import Floats
from robustops._resampling import bootstrap

_RESAMPLES = 400
_COLUMNS = ["value", "low", "high", "plan_less_rule", "less_low", "less_high"]


def first_scored(periods: int) -> int:
    """Return the first row that counts. Before it, every rule is still learning."""
    return max(min(30, periods // 3), 1)


def compare(
    rules: list[str],
    records: Floats,
    measures: dict[str, Callable[[Floats], Floats]],
    block: int = 7,
) -> pd.DataFrame:
    """Return each rule's measures and the plan's lead in them, with 95% intervals.

    `records` has periods on its last axis, and a measure turns it into one number per
    rule. The plan is the first rule. All are resampled alike, in runs of `block`.
    """
    index = pd.MultiIndex.from_product([measures, rules], names=["measure", "rule"])
    if not (size := records.shape[-1]):
        return pd.DataFrame(np.nan, index, _COLUMNS)
    picks = bootstrap(size, _RESAMPLES, block)
    found = np.array([[f(records[..., at]) for f in measures.values()] for at in picks])
    columns = []
    for each in (found, found[..., :1] - found):
        ends = np.quantile(each[1:], [0.025, 0.975], axis=0)
        columns += [each[0], *(ends if size >= 8 else ends * np.nan)]
    return pd.DataFrame(np.reshape(columns, (6, -1)).T, index, _COLUMNS)
