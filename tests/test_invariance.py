"""No public solver's answer depends on units, label order, or what plays no part.

`INVARIANCE_SEEDS=200 pytest tests/test_invariance.py` searches further than usual.
"""

import inspect
import os
import re
from functools import cache

import numpy as np
import pytest

import robustops as ro
from invariance import CASES, HOOKS, Change, programs, sales, stocks  # noqa: F401
from robustops._results import Result

SEEDS = range(int(os.environ.get("INVARIANCE_SEEDS", 3)))
NO_SOLVERS = {
    "counts, which have no units": "budget_for kept_count violation_bound",
    "data and files": "chicago_riders fulton_fish m3_shipments read_demand "
    "resort_stays safe_csv",
    "descriptions": "BookingRequest Link Node Station SupplyChain remaining_budgets",
    "rules that are given": "BookingLimits EchelonOrderUpTo FixedOrders OpenProducts "
    "NestedLimits ProtectionLevels first_come_first_served",
}


def answer(case, kind, seed):
    change = Change(kind, seed)
    found = case(np.random.default_rng(seed), change)
    return [np.asarray(part, float) for part in found], change.asked


@cache
def unchanged(case, seed):
    return answer(case, None, seed)


@pytest.mark.parametrize(
    ("case", "kind"),
    [(case, kind) for case in CASES for kind in HOOKS if kind not in case.lacks],
    ids=lambda value: getattr(value, "__name__", value),
)
@pytest.mark.parametrize("seed", SEEDS)
def test_the_answer_stays(case, kind, seed):
    (before, _), (after, asked) = unchanged(case, seed), answer(case, kind, seed)
    assert kind in asked, "the case must use this hook, or say why it lacks it"
    for old, new in zip(before, after, strict=True):
        size = np.abs(old[np.isfinite(old)]).max(initial=0)
        np.testing.assert_allclose(new, old, rtol=0, atol=case.within * size)


def test_every_public_solver_has_a_case():
    public = {
        name
        for name, value in vars(ro).items()
        if callable(value) and not name.startswith("_")
        if not (inspect.isclass(value) and issubclass(value, Result | Exception))
    }
    covered = {name for case in CASES for name in case.covers}
    assert public == covered | set(" ".join(NO_SOLVERS.values()).split())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.__name__)
def test_a_case_calls_what_it_covers_and_waives_only_what_it_may(case, monkeypatch):
    assert "units" not in case.lacks
    called = set()
    for name in case.covers:
        solver = getattr(ro, name)
        if "slack" in case.lacks:
            arguments = " ".join(inspect.signature(solver).parameters)
            assert not re.search("capacity|spend|b_ub|bounds|constraints", arguments)

        def spy(*given, name=name, solver=solver, **named):
            called.add(name)
            return solver(*given, **named)

        monkeypatch.setattr(ro, name, spy)
    answer(case, None, 0)
    assert called == set(case.covers)
