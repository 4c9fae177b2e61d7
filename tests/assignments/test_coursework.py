"""All six assignments, from the released notebook to the grade."""

import os
import re
import subprocess
import sys

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.reductions.solvers import defines
from nbgrader.api import Gradebook

import coursework_answers
from assignments.checking import drop_inferred_bounds
from assignments.grading import grade_folder
from assignments.kernel import Limits
from assignments.release import write_solutions
from assignments.source import names
from coursework import (
    checks_of,
    edited,
    failures,
    hand_in,
    load,
    lost,
    run_here,
    solved,
    untouched,
)
from coursework_answers import ALL, ALSO_RIGHT, DENSE_SUMS, WRONG, lowest, solved_by

pytestmark = [
    pytest.mark.coursework,
    pytest.mark.filterwarnings("ignore::RuntimeWarning:cvxpy"),
]
MISTAKES = [
    pytest.param(name, *edit, id=f"{name}-{edit[0]}-{edit[3] or 'all'}")
    for name, edits in WRONG.items()
    for edit in edits
]
EDITIONS = [
    pytest.param(edition, id=f"{name}-format-{edition.format}")
    for name in names()
    for edition in load(name).editions
]


def graded(name, notebook, folder):
    hand_in(folder / "in/s1.ipynb", notebook)
    limits = Limits(seconds=300)
    return grade_folder(
        load(name), folder / "in", folder / "out", limits=limits, seed=1
    )[0]


@pytest.mark.parametrize("name", names())
def test_the_reference_earns_every_point(name, tmp_path):
    grade = graded(name, solved(load(name), "s1"), tmp_path)
    assert not any(step.outcome.error for step in grade.result.steps), grade.result
    assert (grade.automatic, grade.unmarked, grade.result.notes) == (80, 1, [])


@pytest.mark.parametrize("name", names())
def test_the_untouched_notebook_earns_none(name, tmp_path):
    grade = graded(name, untouched(load(name), "s1"), tmp_path)
    assert (grade.total, grade.unmarked) == (0, 0)


@pytest.mark.parametrize("name", names())
def test_a_notebook_with_a_mistake_in_every_question_earns_none(name, tmp_path):
    edits = {edit[0]: edit[:3] for edit in WRONG[name] if edit[3] == ALL}
    grade = graded(name, edited(load(name), edits.values()), tmp_path)
    assert grade.automatic == 0
    assert not [s for s in grade.result.steps if not s.check and s.outcome.error]


@pytest.mark.parametrize(("name", "question", "old", "new", "fails"), MISTAKES)
def test_one_mistake_loses_its_own_checks(name, question, old, new, fails):
    assignment = load(name)
    answers = run_here(edited(assignment, [(question, old, new)]), until=question)
    checks = checks_of(assignment, question)
    due = checks if fails == ALL else {f"{question}-{fails}"}
    assert failures(assignment, answers, checks).keys() == due
    assert failures(assignment, answers, due, part="hidden").keys() == due


def other_answers(edition):
    """Return ALSO_RIGHT in rounds, each with at most one entry for a question."""
    rounds = []
    for question, old, new, *formats in ALSO_RIGHT[edition.name]:
        if edition.format in (formats or [edition.format]):
            if all(question in each for each in rounds):
                rounds.append({})
            free = next(each for each in rounds if question not in each)
            free[question] = question, old, new
    return rounds


def lost_by(edition, edits, student, seed):
    """Return the failures among the checks of the questions that were edited."""
    answers = run_here(edited(edition, edits, student))
    checks = checks_of(edition, *(edit[0] for edit in edits))
    return failures(edition, answers, checks, seed)


@pytest.mark.parametrize("edition", [e for e in EDITIONS if not e.values[0].earlier])
def test_the_reference_passes_in_an_earlier_format(edition):
    answers = run_here(edited(edition, []))
    assert failures(edition, answers, [each.id for each in edition.checks]) == {}


@pytest.mark.parametrize("edition", EDITIONS)
def test_other_right_answers_pass(edition):
    rounds = other_answers(edition)
    assert len(rounds[0]) == 5
    for edits in rounds:
        assert lost_by(edition, edits.values(), "ab123", 2) == {}


@pytest.mark.parametrize("edition", load("airline").editions, ids=lambda e: e.format)
def test_the_gain_from_one_more_seat_passes_where_it_is_no_dual(edition):
    answers = {"STUDENT_ID": "s1"}
    exec("\n".join(each.source for each in edition.setup), answers)
    usage = answers["random_network"](np.random.default_rng(0))[1]
    # Only the product that flies every leg sells, so a seat on one leg gains nothing.
    flight = 9 * np.eye(6)[5], np.full(6, 90.0), usage, np.full(3, 4.0)
    flight += (np.zeros(6),) * (edition.format > 1)
    for prices in ([0, 0, 0], [90, 0, 0], [20, 30, 40]):
        answers["expect_prices"](lambda *_, prices=prices: prices, *flight)
    for prices in ([90, 90, 90], [45, 0, 0], [100, -10, 0]):
        with pytest.raises(AssertionError, match="neither"):
            answers["expect_prices"](lambda *_, prices=prices: prices, *flight)


@pytest.fixture
def as_in_grading(monkeypatch):
    """Drop cvxpy's inferred bounds, and put them back after the test."""
    for solvers in (defines.SOLVER_MAP_CONIC, defines.SOLVER_MAP_QP):
        for name in solvers.keys() & {"HIGHS", "SCIPY"}:
            bounded = solvers[name].BOUNDED_VARIABLES
            monkeypatch.setattr(solvers[name], "BOUNDED_VARIABLES", bounded)
    drop_inferred_bounds()


# With no solver named, cvxpy gives a linear program to Clarabel.
@pytest.mark.parametrize("solver", ["None", "cp.HIGHS", "cp.SCIPY"])
@pytest.mark.parametrize("name", names())
def test_the_reference_passes_with_any_solver(name, solver, as_in_grading):
    assignment = load(name)
    answers = [c for c in assignment.notebook.cells if c.metadata.nbgrader.solution]
    edits = [(c.id, *solved_by(solver)) for c in answers if "ro.solve(" in c.source]
    assert edits
    from_case = {"next-week", "plane"}  # their numbers come from the edited functions
    checks = checks_of(assignment, *from_case, *(edit[0] for edit in edits))
    assert failures(assignment, run_here(edited(assignment, edits)), checks, 3) == {}


def by_interior_point(cost, rows, limits, bounds=(0, None), whole=False):
    if np.any(whole):
        return lowest(cost, rows, limits, bounds, whole)
    low, high = np.broadcast_to(np.array(bounds, float), (len(cost), 2)).T
    x = cp.Variable(len(cost), bounds=[np.fmax(low, -np.inf), np.fmin(high, np.inf)])
    rules = [np.array(rows) @ x <= np.array(limits)]
    cp.Problem(cp.Minimize(cost @ x), rules).solve(solver=cp.CLARABEL)
    return x.value


@pytest.mark.parametrize("name", names())
def test_other_routes_pass_with_an_interior_point_solver(name, monkeypatch):
    monkeypatch.setattr(coursework_answers, "lowest", by_interior_point)
    edits = other_answers(load(name))[0].values()
    assert lost_by(load(name), edits, "20260042", 4) == {}


@pytest.mark.parametrize("solver", ["ro.solve", "cp.HIGHS", "cp.SCIPY", "None"])
def test_cvxpy_s_wrong_bounds_cost_no_points(solver, tmp_path):
    edits = [DENSE_SUMS]
    if solver != "ro.solve":
        edits.append(("truck", *solved_by(solver)))
    notebook = edited(load("inventory"), edits)
    assert graded("inventory", notebook, tmp_path).automatic == 80


@pytest.mark.parametrize("name", names())
def test_the_instructors_notebook_runs_from_top_to_bottom(name):
    scope = {"__name__": "__main__"}
    for each in load(name).notebook.cells:
        if each.cell_type == "code":
            exec(each.source, scope)
        if each.id == "helpers":
            scope["rng"] = np.random.default_rng(4)
    globals()["true_of_" + name.replace("-", "_")](scope["table"], scope)


def test_calling_the_package_loses_the_question(tmp_path):
    call = "ro.newsvendor(past, keep=keep, price=price, cost=cost, salvage=salvage)"
    edit = ("ranked", "### BEGIN SOLUTION", f"return {call}.order")
    grade = graded("newsvendor", edited(load("newsvendor"), [edit]), tmp_path)
    assert lost(grade) == checks_of(load("newsvendor"), "ranked")
    assert "calls robustops" in grade.result.reasons["ranked-usual"]


def true_of_budget_sets(table, scope):
    chosen = table.loc[scope["chosen_budget"]]
    assert table["profit ($)"].is_monotonic_decreasing
    assert chosen["own coins"] < chosen["bound"] <= 100 * scope["RISK"]
    assert chosen["shared steel"] > 11


def true_of_trimming(table, scope):
    assert table.loc["maize", "trim 0"] == scope["ACRES"]
    assert table.loc["sorghum", "trim 0.8"] > 0
    bad = table.loc["worst fifth, held out"]
    assert (
        bad["trim 0"] < bad["trim 0.8"] < table.loc["worst fifth, fitted", "trim 0.8"]
    )


def true_of_choosing(table, scope):
    book = table.xs("by the book", level=2)
    breached, matched = book["breached (%)"], book["as a budget"]
    assert breached["scattered", "budget"] < 5 < breached["scattered", "trimming"]
    assert breached["one valley", "budget"] > 10
    assert matched["one valley", "trimming"] > 3 * matched["scattered", "trimming"]


def true_of_inventory(table, scope):
    own, high = (table / table.loc["informed levels"]).T.to_dict("records")
    assert own["robust levels"] < 1.04 < 1.1 < own["fixed orders"]
    assert high["robust levels"] > 1.2


def true_of_newsvendor(table, scope):
    assert table["mean order"].is_monotonic_decreasing
    assert table["worst tenth"][:4].is_monotonic_increasing
    gaps = (table["mean profit"] - table.loc["habit", "mean profit"]).abs()
    assert (gaps < 2 * table["standard error"])[["trim 0", "trim 0.2"]].all()


def true_of_airline(table, scope):
    assert table["mean"].drop("hindsight").idxmax() == "limits, keep 60"
    spread = table["standard deviation"]
    assert spread["limits, keep 6"] < spread["limits, keep 60"]
    case = scope["PAST"], *scope["airline"]
    few, every = (scope["booking_limits"](*case, k, scope["PROMISED"]) for k in (6, 60))
    assert few[8:].sum() < every[8:].sum()


@pytest.mark.parametrize("name", names())
def test_the_marking_guide_is_true_of_different_students_tables(name):
    tables = set()
    for student in ("s1", "ab123", "20260042"):
        scope = run_here(solved(load(name), student))
        globals()["true_of_" + name.replace("-", "_")](scope["table"], scope)
        tables.add(scope["table"].to_csv())
    assert len(tables) == 3


def test_nbgraders_own_commands_take_the_solutions(tmp_path, monkeypatch):
    # nbgrader runs alembic, which it looks for on the PATH.
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable), prepend=os.pathsep)

    def nbgrader(*arguments):
        command = [sys.executable, "-m", "nbgrader", *arguments, "trimming"]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)

    write_solutions(tmp_path)
    nbgrader("generate_assignment")
    released = (tmp_path / "release/trimming/trimming.ipynb").read_text("utf-8")
    assert not re.search("BEGIN|true_best", released)
    notebook = edited(load("trimming"), [("plan", "<= acres", "== acres")])
    hand_in(tmp_path / "submitted/s1/trimming/trimming.ipynb", notebook)
    nbgrader("autograde", "--Execute.timeout=300")
    with Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as gradebook:
        assert gradebook.find_submission("trimming", "s1").code_score == 80 - 6
