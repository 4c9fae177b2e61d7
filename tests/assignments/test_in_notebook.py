import contextlib

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

import robustops as ro
from assignments.checking import Checker
from assignments.in_notebook import ask, case_rng, expect_close, numbers
from robustops.trimmed.mean import kept_count as renamed


def test_numbers_follow_the_id_and_the_assignment_but_not_capitals():
    def draw(*key):
        return case_rng(*key).random()

    assert draw("ab12", "airline") == draw(" AB12 ", "airline")
    assert draw(12, "airline") == draw("12", "airline")
    assert draw("ab12", "airline") != draw("ab13", "airline")
    assert draw("ab12", "airline") != draw("ab12", "inventory")


def quietly():
    with contextlib.suppress(Exception):
        return ro.kept_count(4, 0.5)
    return 2


@pytest.mark.parametrize(
    "answer",
    [lambda: ro.newsvendor([1], price=2, cost=1), lambda: renamed(4, 0.5), quietly],
)
def test_calling_the_package_earns_nothing(answer):
    with pytest.raises(AssertionError, match="calls robustops"):
        ask(answer)


def test_an_answer_cannot_change_the_inputs_of_its_check():
    values = np.array([2, 1])
    assert ask(lambda v: v.sort() or v[0], values) == 1
    assert values.tolist() == [2, 1]


@pytest.mark.parametrize("answer", [[1, 2], (1, 2), pd.Series([1, 2]), [[1], [2]]])
def test_any_container_will_do(answer):
    assert numbers(answer, 2).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (None, "no answer yet"),
        ([1, np.nan], "NaN"),
        (1, "has shape"),
        ("two", "but it is"),
        ([1, 1.1], "Hint"),
    ],
)
def test_a_wrong_answer_is_told_why(answer, message):
    with pytest.raises(AssertionError, match=message):
        expect_close(answer, [1, 1], "Hint.")


def test_hidden_inputs_follow_the_seed(toy):
    def seen(seed):
        inputs = []
        checker = Checker([c.source for c in toy.setup], toy.answers, "s1", seed)
        answer = {"double": lambda x: inputs.append(x) or 2 * x}
        checker.run("double-any", toy.checks[0].source, answer)
        return inputs

    assert seen(1) == seen(1) != seen(2)


def test_an_answer_may_call_solve_but_nothing_else():
    def least(score):
        x = cp.Variable(2, nonneg=True)
        return ro.solve(cp.Problem(cp.Minimize(score(x)), [cp.sum(x) == 4]))

    assert ask(least, cp.max) == pytest.approx(2)
    with pytest.raises(AssertionError, match=r"calls robustops \(trimmed_mean\)"):
        ask(least, lambda x: ro.trimmed_mean(x, keep=1, worst="high"))
    with pytest.raises(AssertionError, match=r"calls robustops \(kept_count\)"):
        ask(lambda: least(cp.max) + ro.kept_count(5, 0.2))
