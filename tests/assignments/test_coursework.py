"""All six assignments, from the released notebook to the grade."""

import os
import re
import subprocess
import sys

import numpy as np
import pytest
from nbgrader.api import Gradebook

from assignments.checking import Checker
from assignments.grading import grade_folder
from assignments.kernel import Limits
from assignments.release import write_solutions
from assignments.source import names
from coursework import cell, hand_in, load, lost, solved, untouched
from coursework_answers import ALL, ALSO_RIGHT, DENSE_SUMS, WRONG, solved_by

pytestmark = [
    pytest.mark.coursework,
    pytest.mark.filterwarnings("ignore::RuntimeWarning:cvxpy"),
]
MISTAKES = [
    pytest.param(name, *edit, id=f"{name}-{edit[0]}-{edit[3] or 'all'}")
    for name, edits in WRONG.items()
    for edit in edits
]


def edited(name, edits, student="s1"):
    notebook = solved(load(name), student)
    notebook.cells.remove(cell(notebook, "evidence"))  # it is slow, and earns nothing
    for question, old, new in edits:
        answer = cell(notebook, question)
        assert old in answer.source
        answer.source = answer.source.replace(old, new)
    return notebook


def graded(name, notebook, folder):
    hand_in(folder / "in/s1.ipynb", notebook)
    limits = Limits(seconds=300)
    return grade_folder(
        load(name), folder / "in", folder / "out", limits=limits, seed=1
    )[0]


def checks_of(name, question, which=ALL):
    ids = {each.id for each in load(name).checks if each.id.startswith(f"{question}-")}
    return {f"{question}-{which}"} if which else ids


def run_here(notebook, until=None):
    """Run a notebook's cells, without the self-checks, and return its variables."""
    scope = {"__name__": "__main__"}
    for each in notebook.cells:
        if each.cell_type == "code" and not each.metadata.nbgrader.get("points"):
            exec(each.source, scope)
        if each.id == until:
            break
    return scope


def failures(name, answers, checks, seed=1, hidden_only=False):
    """Run the grader's checks in this process, which is far quicker than a kernel."""
    assignment = load(name)
    setup = [each.source for each in assignment.setup]
    checker = Checker(setup, assignment.answers, answers["STUDENT_ID"], seed)
    failed = {}
    for check in checks:
        code = cell(assignment.notebook, check).source
        if hidden_only:
            code = code.split("### BEGIN HIDDEN TESTS")[-1]
        try:
            checker.run(check, code, answers)
        except AssertionError as error:
            failed[check] = str(error)
    return failed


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
    grade = graded(name, edited(name, edits.values()), tmp_path)
    assert grade.automatic == 0
    assert not [s for s in grade.result.steps if not s.check and s.outcome.error]


@pytest.mark.parametrize(("name", "question", "old", "new", "fails"), MISTAKES)
def test_one_mistake_loses_its_own_checks(name, question, old, new, fails):
    answers = run_here(edited(name, [(question, old, new)]), until=question)
    due = checks_of(name, question, fails)
    assert failures(name, answers, checks_of(name, question)).keys() == due
    assert failures(name, answers, due, hidden_only=True).keys() == due


@pytest.mark.parametrize("name", names())
def test_other_optimal_answers_pass(name):
    answers = run_here(edited(name, ALSO_RIGHT[name], "ab123"))
    checks = [each.id for each in load(name).checks]
    for seed in (2, 3):
        assert failures(name, answers, checks, seed) == {}


@pytest.mark.parametrize("name", names())
def test_the_reference_passes_with_plain_highs(name):
    solutions = [c for c in load(name).notebook.cells if c.metadata.nbgrader.solution]
    edits = [
        (c.id, *solved_by("cp.HIGHS")) for c in solutions if "ro.solve(" in c.source
    ]
    assert edits
    checks = [check for edit in edits for check in checks_of(name, edit[0])]
    assert failures(name, run_here(edited(name, edits)), checks) == {}


@pytest.mark.parametrize("solver", ["ro.solve", "cp.HIGHS", "cp.SCIPY", "None"])
def test_cvxpy_s_wrong_bounds_cost_no_points(solver, tmp_path):
    edits = [DENSE_SUMS]
    if solver != "ro.solve":
        edits.append(("truck", *solved_by(solver)))
    assert graded("inventory", edited("inventory", edits), tmp_path).automatic == 80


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
    grade = graded("newsvendor", edited("newsvendor", [edit]), tmp_path)
    assert lost(grade) == checks_of("newsvendor", "ranked")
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
    plan, past, airline = scope["booking_limits"], scope["PAST"], scope["airline"]
    assert plan(past, *airline, 6)[8:].sum() < plan(past, *airline, 60)[8:].sum()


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
    notebook = edited("trimming", [("plan", "<= acres", "== acres")])
    hand_in(tmp_path / "submitted/s1/trimming/trimming.ipynb", notebook)
    nbgrader("autograde", "--Execute.timeout=300")
    with Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as gradebook:
        assert gradebook.find_submission("trimming", "s1").code_score == 80 - 6
