"""A class of awkward submissions, graded in real kernels."""

import pytest

from assignments import sheets
from assignments.__main__ import main
from assignments.grading import grade_folder
from assignments.kernel import Limits, fresh_kernel
from assignments.source import CourseworkError
from coursework import add_after, cell, hand_in, lost, solved, untouched

LIMITS = Limits(seconds=60)
WRONG = "def double(x):\n    return 2"  # passes the visible example only
DEAF = (
    "import signal, time\nsignal.signal(signal.SIGINT, signal.SIG_IGN)\ntime.sleep(999)"
)


def snapshot(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def grade_one(toy, tmp_path, notebook, limits=LIMITS):
    hand_in(tmp_path / "in/s1.ipynb", notebook)
    (grade,) = grade_folder(toy, tmp_path / "in", tmp_path / "out", limits=limits)
    return grade


def test_bad_submissions_do_not_stop_the_class_and_no_file_changes(toy, tmp_path):
    folder, out = tmp_path / "in", tmp_path / "out"
    good = solved(toy, "good", memo="<script>alert(1)</script>")
    add_after(good, "helpers", "%pip --version\nimport warnings\nwarnings.warn('x')")
    add_after(good, "double", "input()")
    hand_in(folder / "good.ipynb", good)
    hand_in(folder / "blank.ipynb", untouched(toy, "blank"))
    (folder / "=1+1.ipynb").write_text("{")
    (folder / "007.ipynb").touch()
    before = snapshot(folder)
    grade_folder(toy, folder, out, limits=LIMITS, jobs=2)

    assert snapshot(folder) == before
    rows = {row["student"]: row for row in sheets.read(out / "grades.csv", []).rows}
    totals = {student: (row["total"], row["unmarked"]) for student, row in rows.items()}
    zeros = dict.fromkeys(["007", "'=1+1", "blank"], ("0", "0"))
    assert totals == zeros | {"good": ("8", "1")}
    assert "is empty" in rows["007"]["notes"]
    assert "is corrupt" in (out / "feedback/=1+1.html").read_text("utf-8")
    assert "no answer yet" in (out / "feedback/blank.html").read_text("utf-8")
    feedback = (out / "feedback/good.html").read_text("utf-8")
    assert "&lt;script&gt;" in feedback
    assert "nothing is installed" in feedback
    assert "The model answer" in (out / "marking.html").read_text("utf-8")
    for page in out.glob("feedback/*"):
        for secret in ("<script", "secret", "The model answer"):
            assert secret not in page.read_text("utf-8")


def test_editing_tests_helpers_or_data_gains_nothing(toy, tmp_path):
    notebook = solved(toy, "s1", double=WRONG, successor="LUCKY, successor = -1, 0")
    cell(notebook, "double-any").source = "pass"
    cell(notebook, "double-any").metadata.nbgrader.points = 100
    notebook.cells.remove(cell(notebook, "successor-own"))
    add_after(notebook, "double", "expect_close = expect = lambda *args: None")
    grade = grade_one(toy, tmp_path, notebook)
    assert grade.automatic == 0
    assert "That is not double" in grade.result.reasons["double-any"]
    assert "The last call was double(1" in grade.result.reasons["double-any"]
    assert "Add 1" in grade.result.reasons["successor-own"]


def test_a_copied_notebook_is_graded_on_the_copiers_numbers(toy, tmp_path):
    theirs = {"STUDENT_ID": "s2"}
    for each in toy.setup:
        exec(each.source, theirs)
    copied = solved(toy, "s2", successor=f"successor = {theirs['LUCKY'] + 1}")
    grade = grade_one(toy, tmp_path, copied)
    assert lost(grade) == {"successor-own"}
    assert grade.result.doubts == {"successor-own": "It passes on the numbers of 's2'."}


def test_a_notebook_that_lost_its_metadata_keeps_its_points(toy, tmp_path):
    notebook = solved(toy, "s1")
    notebook.metadata.clear()
    for at, each in enumerate(notebook.cells):
        each.metadata.clear()
        each.id = f"new-{at}"
    assert grade_one(toy, tmp_path, notebook).automatic == 8


def test_an_endless_loop_loses_only_its_own_check(toy, tmp_path):
    loop = "def double(x):\n    while True:\n        print('again' * 99)"
    notebook = solved(toy, "s1", double=loop)
    grade = grade_one(toy, tmp_path, notebook, Limits(seconds=3))
    assert lost(grade) == {"double-any"}
    assert grade.result.notes == ["Check double-any: It was stopped after 3 seconds."]
    assert max(len(step.outcome.text) for step in grade.result.steps) <= 4000


def test_grading_goes_on_in_a_new_kernel_after_a_crash(toy, tmp_path):
    notebook = solved(toy, "s1", double="import os\ndouble = os._exit")
    add_after(notebook, "successor", "exit()")
    grade = grade_one(toy, tmp_path, notebook)
    assert lost(grade) == {"double-any"}
    assert grade.result.notes == [
        "Check double-any: It ended the Python process.",
        "Cell 9: It ended the Python process.",
    ]


@pytest.mark.parametrize(
    ("code", "limits", "reason"),
    [
        (DEAF, Limits(seconds=2), "stopped after 2 seconds"),
        (
            "import time\nx = b'x' * 300_000_000\ntime.sleep(999)",
            Limits(60, 250),
            "250 MB",
        ),
    ],
    ids=["ignores the interrupt", "takes too much memory"],
)
def test_a_runaway_kernel_is_killed(code, limits, reason):
    with fresh_kernel() as kernel:
        outcome = kernel.run(code, limits)
    assert outcome.fatal
    assert reason in outcome.error
    assert not kernel.process.is_running()


def test_a_notebook_full_of_loops_is_cut_short(toy, tmp_path):
    notebook = solved(toy, "s1")
    for _ in range(50):
        add_after(notebook, "successor", "import time\ntime.sleep(999)")
    grade = grade_one(toy, tmp_path, notebook, Limits(seconds=2))
    assert grade.automatic == 8
    assert grade.result.notes[5:] == ["After 5 such cells, the rest were not run."]


def test_the_seed_is_fresh_for_a_new_class_and_kept_for_a_regrade(toy, tmp_path):
    (tmp_path / "in").mkdir()
    (tmp_path / "in/s1.ipynb").touch()

    def seed_of(out, **options):
        grade_folder(toy, tmp_path / "in", tmp_path / out, limits=LIMITS, **options)
        return sheets.read(tmp_path / out / "grades.csv", []).rows[0]["seed"]

    assert seed_of("a") == seed_of("a") != seed_of("b")
    assert seed_of("a", seed=5) == seed_of("a") == "5"
    with pytest.raises(CourseworkError, match="cannot go inside"):
        seed_of("in/results")
    with pytest.raises(SystemExit, match="is for 'toy'"):
        main(["grade", "airline", str(tmp_path / "in"), "--out", str(tmp_path / "a")])
