"""A notebook that ran clean at home scores the same here, or its row says why."""

import pytest
from nbformat.v4 import new_output

from assignments import sheets
from assignments.grading import grade_folder
from assignments.kernel import Limits
from coursework import add_after, cell, hand_in, solved


def graded(toy, folder, notebook):
    hand_in(folder / "in/s1.ipynb", notebook)
    limits = Limits(seconds=120)
    return grade_folder(toy, folder / "in", folder / "out", limits=limits)[0]


def test_colab_s_lines_pip_and_a_self_check_s_variable_cost_nothing(toy, tmp_path):
    double = (
        "from google.colab import files\nfiles.upload()\n"
        "%load_ext google.colab.data_table\ndef double(x):\n    return 2 * x"
    )
    notebook = solved(toy, "s1", double=double, successor="successor = LUCKY + one")
    cell(notebook, "double-any").source += "\none = 1"
    add_after(
        notebook,
        "helpers",
        "import subprocess, sys\n!{sys.executable} -m pip --version\n"
        "subprocess.check_call([sys.executable, '-m', 'pip', 'install', 'absent']);",
    )
    grade = graded(toy, tmp_path, notebook)
    assert (grade.automatic, grade.notes) == (8, [])
    (pip,) = [step.outcome for step in grade.result.steps if "subprocess" in step.code]
    assert pip.error is None
    assert pip.text.startswith("Nothing is installed while grading.")


def test_what_this_machine_lacks_leaves_a_check_unmarked(toy, tmp_path):
    double = "import fancy\ndef double(x):\n    return fancy.twice(x)"
    notebook = solved(toy, "s1", double=double, successor="successor = 0", memo="")
    grade = graded(toy, tmp_path, notebook)
    assert grade.points == {"double-any": None, "successor-own": 0, "memo": 0}
    (row,) = sheets.read(tmp_path / "out/grades.csv", []).rows
    assert (row["unmarked"], row["final"]) == ("1", "0")
    assert "No module named 'fancy'" in row["notes"]

    path = tmp_path / "out/overrides.csv"
    path.write_text(path.read_text("utf-8").replace('any","",', 'any",2,'), "utf-8")
    grade = graded(toy, tmp_path, notebook)
    assert (grade.total, grade.unmarked, grade.is_final) == (2, 0, True)
    assert len(sheets.read(path, []).rows) == 1


@pytest.mark.parametrize("passed_at_home", [True, False])
def test_a_self_check_that_passed_only_at_home_is_unmarked(
    toy, tmp_path, passed_at_home
):
    notebook = solved(toy, "s1", successor="successor = LUCKY + from_a_deleted_cell")
    saved = cell(notebook, "successor-own")
    saved.execution_count = 7
    if not passed_at_home:
        saved.outputs = [new_output("error", ename="E", evalue="", traceback=[])]
    grade = graded(toy, tmp_path, notebook)
    assert grade.points["successor-own"] == (None if passed_at_home else 0)
    assert "name 'from_a_deleted_cell' is not defined" in grade.notes[0]
