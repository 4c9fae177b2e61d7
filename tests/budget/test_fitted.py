import itertools

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest

from oracles import fitted_sets as oracle
from robustops.budget.fitted import FittedSet

kinds = pytest.mark.parametrize("kind", ["symmetric", "asymmetric", "correlated"])


@kinds
@pytest.mark.parametrize("seed", range(15))
def test_protection_matches_the_linear_program(seed, kind):
    rng = np.random.default_rng(seed)
    samples = rng.integers(-2, 4, rng.integers(1, [8, 5]))  # often singular
    n = samples.shape[1]
    budget, x = rng.integers(0, 2 * n + 2) / 2, rng.integers(-2, 3, n)
    fitted = FittedSet(samples, budget, kind=kind)
    expected = pytest.approx(oracle.protection(samples, budget, kind, x), abs=1e-7)
    assert fitted.protection(x) == expected
    assert (fitted.worst_case(x) - fitted.nominal) @ x == expected
    y = cp.Variable(n)
    problem = cp.Problem(cp.Minimize(fitted.protection(y)), [y == x])
    assert problem.solve(solver=cp.HIGHS) == expected


@kinds
def test_a_sample_is_in_the_set_once_the_budget_covers_it(kind):
    rng = np.random.default_rng(0)
    samples = rng.exponential(size=(9, 3)) @ rng.normal(size=(3, 3))
    scaled = FittedSet(samples, 0, kind=kind).scaled
    assert abs(scaled).max(axis=0) == pytest.approx(1)
    for sample, z in zip(samples, scaled, strict=True):
        fitted = FittedSet(samples, abs(z).sum(), kind=kind)
        for x in rng.normal(size=(20, 3)):
            assert (sample - fitted.nominal) @ x <= fitted.protection(x) + 1e-9


@kinds
def test_an_integer_model_matches_enumeration(kind):
    samples = np.random.default_rng(1).exponential(size=(12, 4))
    fitted, worth = FittedSet(samples, 1.5, kind=kind), np.array([3, 4, 5, 6])
    x = cp.Variable(4, boolean=True)
    fits = fitted.nominal @ x + fitted.protection(list(x)) <= 6.5
    allowed = [
        pick
        for pick in itertools.product([0, 1], repeat=4)
        if samples.mean(0) @ pick + oracle.protection(samples, 1.5, kind, pick) <= 6.5
    ]
    assert 1 < len(allowed) < 16
    found = cp.Problem(cp.Maximize(worth @ x), [fits]).solve(solver=cp.HIGHS)
    assert found == pytest.approx(max(allowed @ worth))


def test_a_singular_covariance_gives_a_flat_set():
    moves = np.array([0.1, -0.3, 0.7, -0.5])
    samples = np.c_[1e3 + moves, 1e3 + moves, np.full(4, 0.1)]
    fitted = FittedSet(samples, 3, kind="correlated")
    assert fitted.protection([1, -1, 0]) == pytest.approx(0, abs=1e-9)
    assert fitted.protection([0, 0, 1]) == pytest.approx(0, abs=1e-9)
    assert fitted.protection([1, 1, 0]) == pytest.approx(1.4)


def test_one_shared_shock_uses_one_unit_of_budget():
    fitted = FittedSet([[1] * 25, [-1] * 25], 1, kind="correlated")
    assert fitted.protection(np.ones(25)) == pytest.approx(25)


def test_redundant_columns_leave_the_set_as_it_was():
    rng = np.random.default_rng(2)
    samples = rng.normal(50, 1, (30, 3))
    mix = np.c_[np.zeros(3), np.eye(3), [1, 1, 1], [0, -2, 0]]
    plain = FittedSet(samples, 1.5, kind="correlated")
    padded = FittedSet(samples @ mix, 1.5, kind="correlated")
    for x in rng.normal(size=(10, 6)):
        assert padded.protection(x) == pytest.approx(plain.protection(mix @ x))


@pytest.mark.parametrize("shape", [(40, 5), (6, 5), (5, 5), (4, 30)])
def test_factors_are_uncorrelated_whatever_the_rank(shape):
    samples = np.random.default_rng(3).normal(100, 1, shape)
    scaled = FittedSet(samples, 1, kind="correlated").scaled
    rank = min(shape[0] - 1, shape[1])
    factors = scaled[:, scaled.any(axis=0)]
    assert np.corrcoef(factors.T) == pytest.approx(np.eye(rank), abs=1e-9)


PARTS = np.random.default_rng(4).exponential(size=(20, 2))


@pytest.mark.parametrize(
    "samples",
    [
        np.c_[PARTS, PARTS.sum(axis=1)],
        np.c_[PARTS, PARTS[:, 0], -PARTS[:, 1]],
        np.tile(np.eye(4), (2, 1)),  # shares of equal size that sum to 1
        np.array([[0.1, 0.2, 0.3], [0.2, 0.3, 0.1], [0.3, 0.1, 0.2]]),
        np.random.default_rng(5).normal(size=(3, 4)),
    ],
)
def test_the_order_of_the_columns_does_not_matter(samples):
    x = np.array([3, -1, 2, 5])[: samples.shape[1]]
    found = [
        FittedSet(samples[:, order], 1.3, kind="correlated").protection(x[order])
        for order in map(list, itertools.permutations(range(len(x))))
    ]
    assert found == pytest.approx([found[0]] * len(found))


def test_a_total_follows_its_parts_wherever_it_stands():
    fitted = FittedSet(np.c_[PARTS.sum(axis=1), PARTS], 1, kind="correlated")
    expected = oracle.protection(PARTS, 1, "correlated", np.array([5, 1]))
    assert fitted.protection([2, 3, -1]) == pytest.approx(expected)


def test_a_column_in_tiny_units_is_not_taken_for_rounding_error():
    samples = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]]) * [1e9, 1e-9]
    fitted = FittedSet(samples, 1, kind="correlated")
    assert fitted.protection([0, 1e9]) == pytest.approx(1)


@kinds
def test_one_sample_gives_a_point(kind):
    assert FittedSet([[1, 2]], 2, kind=kind).worst_case([1, -1]).tolist() == [1, 2]


def test_labels_are_matched_and_returned():
    samples = pd.DataFrame({"a": [0, 0, 3], "b": [5, 5, 5]}, index=list("xyz"))
    fitted = FittedSet(samples, 1, kind="asymmetric")
    assert fitted.worst_case({"b": 9, "a": -1}).to_dict() == {"a": 0, "b": 5}
    assert fitted.scaled["a"].to_dict() == {"x": -1, "y": -1, "z": 1}
    assert repr(fitted) == "FittedSet(2 coefficients, budget 1, asymmetric)"


def test_a_labelled_table_works_in_a_model():
    fitted, x = FittedSet(pd.DataFrame({"a": [1, 3], "b": [4, 4]}), 1), cp.Variable(2)
    problem = cp.Problem(
        cp.Minimize(x @ fitted.nominal + fitted.protection(x)), [x >= 1]
    )
    assert problem.solve(solver=cp.HIGHS) == pytest.approx(3 + 4)


@pytest.mark.parametrize(
    "change",
    [{"samples": [1, 2]}, {"samples": [[1, np.nan]]}, {"budget": -1}, {"kind": "oval"}],
)
def test_bad_input_is_named(change):
    with pytest.raises(ValueError, match=next(iter(change))):
        FittedSet(**{"samples": [[1, 2]], "budget": 1} | change)


@pytest.mark.parametrize("x", [[1, 2, 3], cp.Variable(3), cp.Variable((2, 2))])
def test_a_decision_of_the_wrong_size_is_named(x):
    with pytest.raises(ValueError, match="x has"):
        FittedSet([[1, 2], [2, 1]], 1).protection(x)
