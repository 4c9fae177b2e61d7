"""The solver layer against exact arithmetic, and against a solver that lies."""

import cvxpy as cp
import numpy as np
import pytest

import robustops as ro
from oracles import exact
from robustops._solve import conic, integer, linear, search, solve_linear


def program(rng, kind, binaries):
    """Return c, A and b in small whole numbers, with ties and some huge entries."""
    m, n = rng.integers(1, 5, 2) + np.array([0, binaries])
    A = np.r_[rng.integers(-3, 6, (m, n)) * (rng.random((m, n)) < 0.7), [[1.0] * n]]
    b, c = np.r_[rng.integers(-3, 12, m), 20.0], rng.integers(-5, 6, n) + 0.0
    huge = 10.0 ** rng.choice([6, 8, 10] if binaries else [6, 9, 12, 15, 20])
    if kind == "open":
        A, b = A[:-1], b[:-1]
    if kind == "dear":
        A, c = np.c_[A, -np.eye(m + 1)], np.r_[c, huge * rng.integers(1, 4, m + 1)]
    if kind == "slack":
        A, b = np.r_[A, np.eye(n)], np.r_[b, [huge] * n]
    if kind == "switch":  # each binary turns a row off, at 0 or at 1
        signs = rng.choice([-1, 1], binaries)
        rows = np.c_[
            np.diag(huge * signs), rng.integers(-3, 4, (binaries, n - binaries))
        ]
        A, b = (
            np.r_[A, rows],
            np.r_[b, rng.integers(-4, 5, binaries) + huge * (signs > 0)],
        )
    return c, A, b


@pytest.mark.parametrize(
    ("kind", "binaries"),
    [("open", 0), ("dear", 0), ("slack", 0), ("dear", 2), ("slack", 2), ("switch", 3)],
)
@pytest.mark.parametrize("reach", [0, 9], ids=["as given", "in other units"])
def test_the_optimum_or_the_reason_for_none_is_exact(kind, binaries, reach):
    for seed in range(25):
        rng = np.random.default_rng(seed)
        c, A, b = program(rng, kind, binaries)
        rows, s, money = (10 ** rng.uniform(-reach, reach, n) for n in (*A.shape, 1))
        s[:binaries], whole = 1, np.arange(len(c)) < binaries
        try:
            value = solve_linear(
                c * s * money,
                A * s * rows[:, None],
                b * rows,
                bounds=[(0, 1 if flag else None) for flag in whole],
                integrality=whole,
            ).value
        except ro.InfeasibleError:
            value = np.inf
        except ro.UnboundedError:
            value = -np.inf
        right = float(exact.least_with_binaries(c, A, b, binaries))
        assert value / money[0] == pytest.approx(right, rel=1e-9, abs=1e-7), seed


PLAIN = np.array([-3.0, -2.0]), [[1, 1], [1, 3], [1, 0]], [4, 9, 3]


@pytest.mark.parametrize(
    "lie",
    [
        {"x": np.array([3.0, 1.01])},  # infeasible
        {"x": np.array([1.0, 1.0])},  # not optimal
        {"y": np.zeros(3)},  # no proof
        {"status": "infeasible"},
        {"status": "unbounded"},
    ],
    ids=str,
)
def test_one_false_answer_from_highs_is_repaired(monkeypatch, lie):
    run_highs, lies = linear.run_highs, [lie]

    def liar(*given, **named):
        return run_highs(*given, **named)._replace(**(lies.pop() if lies else {}))

    monkeypatch.setattr(linear, "run_highs", liar)
    found = solve_linear(*PLAIN)
    assert [found.value, *found.x, *found.ub_prices] == pytest.approx(
        [-11, 3, 1, 2, 0, 1]
    )


def test_a_solver_that_is_always_wrong_gets_a_refusal(monkeypatch):
    run_highs = linear.run_highs

    def idle(*given, **named):
        run = run_highs(*given, **named)
        return run._replace(x=0 * run.x)

    monkeypatch.setattr(linear, "run_highs", idle)
    with pytest.raises(ro.SolveError, match="not solved") as error:
        solve_linear(*PLAIN)
    assert type(error.value) is ro.SolveError


def test_a_false_integer_optimum_is_repaired(monkeypatch):
    run_highs, lies = search.run_highs, [True]

    def liar(program, *given, **named):  # as highspy 1.14 does on this program
        run = run_highs(program, *given, **named)
        if lies and lies.pop():
            return run._replace(x=program.high, bound=program.c @ program.high)
        return run

    monkeypatch.setattr(search, "run_highs", liar)
    bounds = [(0, 4), (0, 4 / 3), (0, 8 / 3)]
    found = solve_linear(
        np.array([6, -6, -1.5]), [[-1, 1, 1]], [0], bounds=bounds, integrality=[1, 0, 0]
    )
    assert not lies and found.value == pytest.approx(0)


def test_a_false_answer_from_clarabel_gets_a_refusal(monkeypatch):
    solve = conic._clarabel

    def off(*given):
        status, x, s, z = solve(*given)
        return status, 1.001 * x, s, z

    monkeypatch.setattr(conic, "_clarabel", off)
    x = cp.Variable()
    with pytest.raises(ro.SolveError, match="not solved"):
        ro.solve(cp.Problem(cp.Maximize(x), [cp.square(x) <= 4]))


def test_a_conflict_in_a_small_row_is_not_lost_beside_a_large_one():
    with pytest.raises(ro.InfeasibleError):
        solve_linear(np.ones(2), [[1, 0], [-1, 0]], [1, -1.001], [[0, 1]], [1e12])


@pytest.mark.parametrize("whole", [0, 1])
def test_rounding_alone_makes_nothing_infeasible(whole):
    def solve(*rows):
        return solve_linear(np.ones(2), *rows, integrality=[0, whole]).value

    assert solve([[1, 1]], [0.3 - 0.1 - 0.2]) == 0
    assert solve([[1, 0], [-1, 0]], [0.3, -0.1 - 0.2]) == pytest.approx(0.3)
    assert solve(None, None, [[0.1, 0], [0.3, 0]], [0.7, 2.1]) == pytest.approx(7)


def plants(size, big):
    """Return a program that opens plants to serve as many towns, with a big M."""
    rng, each = np.random.default_rng(0), np.eye(size)
    c = np.r_[rng.uniform(50, 150, size), rng.uniform(1, 9, size * size)]
    A = np.block(
        [[0 * each, -np.tile(each, size)], [-big * each, each.repeat(size, 1)]]
    )
    b, whole = (
        np.r_[-rng.uniform(5, 15, size), np.zeros(size)],
        np.arange(len(c)) < size,
    )
    bounds = [(0, 1 if flag else None) for flag in whole]
    return solve_linear(c, A, b, bounds=bounds, integrality=whole)


def test_big_ms_are_tightened_and_not_just_branched_on(monkeypatch):
    monkeypatch.setattr(integer, "_MOST_BRANCHES", 10)
    assert plants(15, 1e12).value == pytest.approx(plants(15, 15 * 15).value)


def test_a_search_that_cannot_end_names_the_big_m(monkeypatch):
    monkeypatch.setattr(integer, "_MOST_BRANCHES", 10)
    monkeypatch.setattr(
        integer._Search, "_tightened", lambda self, program, big: program
    )
    with pytest.raises(ro.SolveError, match="big M"):
        plants(15, 1e12)
