"""The two functions by which a caller describes a model of its own."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from robustops import _labels
from robustops._inputs import Floats

Solve = Callable[[Any, int], Any]  # (scenarios, keep) -> decision
Costs = Callable[[Any, Any], ArrayLike]  # (decision, scenarios) -> one cost each


def costs_of(costs: Costs, decision: Any, scenarios: Any) -> Floats:
    """Return one cost per scenario. Infinity marks a scenario that cannot be met."""
    given, rows = costs(decision, scenarios), _labels.rows(scenarios)
    found = np.asarray(_labels.aligned("costs", given, rows, strict=False), dtype=float)
    found = found[:, 0] if found.shape[1:] == (1,) else found
    if found.shape != (len(scenarios),):
        raise ValueError(
            f"costs gave shape {found.shape} for {len(scenarios)} scenarios, "
            "but must give one number for each"
        )
    if not (found > -np.inf).all():
        raise ValueError("costs gave NaN or minus infinity")
    return found


def rounding(size: float, outcomes: Floats) -> float:
    """Return how far one of `outcomes` may be from a level of this `size`, and tie.

    Near zero, a typical outcome sets the scale. No outlier does.
    """
    typical = np.quantile(np.abs(outcomes), 0.5, method="lower")
    return float(1e-9 * abs(size) + 1e-14 * typical)
