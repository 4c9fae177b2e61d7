"""From a course site's download to the file that it imports. No kernel is started."""

import csv
import io
import shutil

import nbformat
import pytest

from assignments import __main__ as command
from assignments import grading, sheets
from assignments.autograde import Result
from assignments.release import student_notebook
from assignments.source import CourseworkError
from assignments.submissions import collect
from classes import GRADEBOOKS, METADATA, download, zipped
from coursework import hand_in, solved


@pytest.fixture
def grade(toy, tmp_path, monkeypatch, capsys):
    """Run the command, with 8 points for al1 and 3 for others. Return its words."""

    def autograde(assignment, submission, seed, limits):
        grade.ran.append(submission.student_id)
        earned = {"double-any": 3, "successor-own": 5 * (submission.typed_id == "al1")}
        reasons = dict.fromkeys(earned, "")
        return Result(submission, earned, reasons, notes=list(submission.notes))

    monkeypatch.setattr(grading, "autograde", autograde)
    monkeypatch.setattr(command, "load", lambda name: toy)

    def grade(files, *options, gradebook="", encoding="utf-8"):
        grade.ran = []
        options = [str(zipped(tmp_path / "class.zip", files)), *options]
        if gradebook:
            (tmp_path / "export.csv").write_text(gradebook, encoding)
            options += ["--gradebook", str(tmp_path / "export.csv")]
        command.main(["grade", "airline", *options, "--out", str(tmp_path / "out")])
        return capsys.readouterr().out

    return grade


def mark_all(out, mark="2"):
    rows = sheets.read(out / "marks.csv", []).rows
    columns = [name for name in rows[0] if name != "format"]
    sheets.write(out / "marks.csv", [row | {"mark": mark} for row in rows], columns)


def totals(out):
    rows = sheets.read(out / "grades.csv", []).rows
    return {row["student_id"]: (row["total"], row["unmarked"]) for row in rows}


def override(out, *lines):
    text = "\n".join(["student,question,mark,comment,format", *lines])
    (out / "overrides.csv").write_text(text, "utf-8")


@pytest.mark.parametrize("packed", ["zip", "folder", "wrapped", "zip in a folder"])
@pytest.mark.parametrize("site", GRADEBOOKS)
def test_each_student_is_found_once_with_their_latest(toy, tmp_path, site, packed):
    source = zipped(tmp_path / "in/class.zip", download(site, toy))
    if packed in ("folder", "wrapped"):
        inner = "a/b" if packed == "wrapped" else ""
        shutil.unpack_archive(source, tmp_path / "folder" / inner)
        source = tmp_path / "folder"
    found = collect(source.parent if packed == "zip in a folder" else source, toy)
    memos = sorted((each.student_id, each.text_of("memo", toy)) for each in found)
    assert memos == [("al1", "Ann's."), ("bn2", "Bo's.")]


@pytest.mark.parametrize(
    ("site", "header", "cells"),
    [
        ("Canvas", "Toy (8)", ["20.00", "20", "10", "EX"]),
        ("Moodle", "Grade", ["20", "10", ""]),
        ("Blackboard", "Toy [Total Pts: 20 Score] |8", ["20", "10", ""]),
        ("Brightspace", "Toy Points Grade <Numeric MaxPoints:20 Weight:5>", None),
        ("Gradescope", "A toy assignment", ["10", "5", ""]),
        ("Classroom", "A toy assignment", ["10", "5", ""]),
    ],
)
def test_the_import_has_the_final_totals(toy, tmp_path, grade, site, header, cells):
    out, files = tmp_path / "out", download(site, toy)
    encoding, delimiter = ("utf-16", "\t") if site == "Blackboard" else ("utf-8", ",")
    export = {"gradebook": GRADEBOOKS[site], "encoding": encoding}
    assert grade(files, **export).count("Held back") == 2
    mark_all(out)
    said = grade(files, **export)

    def table(text):
        return list(csv.DictReader(io.StringIO(text), delimiter=delimiter))

    rows = table((out / "import.csv").read_text(encoding))
    assert [row.pop(header) for row in rows] == (cells or ["20", "10", ""])
    for row, exported in zip(rows, table(GRADEBOOKS[site]), strict=True):
        assert row.items() <= exported.items()
        assert not any(column.startswith(("Quiz", "Final")) for column in row)
    needed = {"Canvas": "Section", "Moodle": "Last modified (grade)"}
    needed |= {"Blackboard": "Username", "Brightspace": "End-of-Line Indicator"}
    assert site not in needed or needed[site] in rows[0]
    (listed,) = sheets.read(out / "not-imported.csv", []).rows
    assert listed["problem"].startswith("Missing:") and "Ray" in listed["problem"]
    assert listed["problem"] in said


def test_a_stranger_s_typed_id_takes_nobody_s_row(toy, tmp_path, grade):
    work = nbformat.writes(solved(toy, "cr3", memo=""))
    said = grade({"doedi_999_1_a.ipynb": work}, gradebook=GRADEBOOKS["Canvas"])
    assert "Unmatched: doedi_999_1_a." in said and "Missing: Ray, Cy" in said
    said = grade({"leeann_101_1_a.ipynb": work}, gradebook=GRADEBOOKS["Canvas"])
    assert "Check: Lee, Ann (0041) typed the id of Ray, Cy (0043)." in said


def test_two_who_type_one_id_are_flagged_and_neither_is_imported(toy, tmp_path, grade):
    work = nbformat.writes(solved(toy, "al1", memo=""))
    files = {"toy.ipynb": work, "toy(1).ipynb": work}
    said = grade(files, gradebook=GRADEBOOKS["Classroom"])
    assert said.count("Another notebook has the id 'al1'") == 2
    assert said.count("Another submission also fits Ann Lee") == 2
    assert "al1@example.edu,\n" in (tmp_path / "out/import.csv").read_text("utf-8")


def test_namesakes_are_told_apart_by_the_typed_id(toy, tmp_path, grade):
    export = GRADEBOOKS["Brightspace"].replace("Ray,Cy", "Lee,Ann")
    work = nbformat.writes(solved(toy, "cr3", memo=""))
    grade({"7-5 - Ann Lee - Oct 9, 2026 914 PM/a.ipynb": work}, gradebook=export)
    lines = (tmp_path / "out/import.csv").read_text("utf-8").splitlines()
    assert lines[1::2] == ["#0041,#al1,Lee,Ann,,#", "#102,#cr3,Lee,Ann,6,#"]


def test_a_worksheet_in_german_needs_its_column_named(toy, tmp_path, grade):
    export = (
        "ID,Vollständiger Name,E-Mail-Adresse,Status,Bewertung,Bestwertung,"
        "Zuletzt geändert (Abgabe),Zuletzt geändert (Bewertung)\n"
        'Teilnehmer/in102,=Bo,bn2@example.edu,Abgegeben,,"15,00",-,-\n'
    )
    work = nbformat.writes(solved(toy, "x", memo=""))
    files = {"Bo_102_assignsubmission_file/a.ipynb": work}
    with pytest.raises(SystemExit, match="give --column"):
        grade(files, gradebook=export)
    grade(files, "--column", "Bewertung", gradebook=export)
    line = (tmp_path / "out/import.csv").read_text("utf-8").splitlines()[1]
    assert (
        line == """Teilnehmer/in102,'=Bo,bn2@example.edu,Abgegeben,"4,5","15,00",-,-"""
    )


@pytest.mark.parametrize(
    ("export", "message"),
    [
        (GRADEBOOKS["Canvas"].replace("Toy", "HW"), r"among 'Quiz \(7\)', 'HW \(8\)'"),
        (GRADEBOOKS["Moodle"].replace("20.00", "Pass Fail"), "not marked in points"),
        ("a,b\n1,2\n", "no column of names"),
        ("Name\n", "lists no students"),
        ("PK\3\4", "is a workbook"),
    ],
)
def test_a_bad_export_stops_the_run_at_once(toy, tmp_path, grade, export, message):
    with pytest.raises(SystemExit, match=message):
        grade(download("Canvas", toy), gradebook=export)
    assert not (tmp_path / "out").exists()


def test_an_unread_file_s_zero_waits_for_the_instructor(tmp_path, grade):
    files, export = {"leeann_101_1_work.pdf": "%PDF"}, GRADEBOOKS["Canvas"]
    assert "Held back: Lee, Ann (0041). 'leeann" in grade(files, gradebook=export)
    override(tmp_path / "out", "101,total,7")
    assert "Held back" not in grade(files, gradebook=export)
    assert "al1,A,14\n" in (tmp_path / "out/import.csv").read_text("utf-8")


@pytest.mark.parametrize(
    "names",
    [
        (
            "leeann_LATE_101_5_toy.ipynb",
            "leeann_101_5_toy.ipynb",
            "leeann_101_9_b.ipynb",
        ),
        ("toy(1).ipynb", "toy(2).ipynb", "toy.ipynb"),
        ("007.ipynb", "007 (1).ipynb", "A B/toy.ipynb"),
        ("submission_1/a.ipynb", "submission_2/a.ipynb", "submission_3/a.ipynb"),
    ],
)
def test_marks_and_overrides_follow_a_renamed_file(toy, tmp_path, grade, names):
    out, work = tmp_path / "out", nbformat.writes(solved(toy, "007"))
    grade({names[0]: work})
    mark_all(out, "1.5")
    override(out, f"{names[0].split('/')[0].removesuffix('.ipynb')},successor-own,4")
    for name in (*names, names[-1]):
        grade({name: work})
        assert totals(out) == {"007": ("8.5", "0")}
        assert len(list(out.glob("feedback/*"))) == 1


def test_a_mark_does_not_pass_to_a_classmate_with_the_same_words(toy, tmp_path, grade):
    grade({"leeann_101_5_a.ipynb": nbformat.writes(solved(toy, "al1"))})
    mark_all(tmp_path / "out")
    grade({"raycy_103_6_a.ipynb": nbformat.writes(solved(toy, "al1"))})
    assert totals(tmp_path / "out") == {"al1": ("8", "1")}


def test_numbered_files_that_change_places_keep_their_own_scores(toy, tmp_path, grade):
    out, files = tmp_path / "out", download("Classroom", toy)
    grade(files)
    mark_all(out)
    override(out, "bn2,double-any,1")
    for _ in range(2):
        grade(dict(zip(files, reversed(files.values()), strict=True)))
        assert totals(out) == {"al1": ("10", "0"), "bn2": ("3", "0")}


def test_one_student_is_regraded_and_the_other_row_stays(toy, tmp_path, grade):
    out, files = tmp_path / "out", download("Canvas", toy)
    grade(files)
    before = (out / "grades.csv").read_text("utf-8").splitlines()
    override(out, "bn2,double-any,0.5,Too <b>slow</b>")
    grade(files, "--only", "bn2")
    after = (out / "grades.csv").read_text("utf-8").splitlines()
    assert (grade.ran, after[:2]) == (["bn2"], before[:2])
    assert totals(out)["bn2"] == ("0.5", "1")
    (feedback,) = out.glob("feedback/nunez*")
    assert "Too &lt;b&gt;slow" in feedback.read_text("utf-8")
    with pytest.raises(SystemExit, match="no student is called 'zz'"):
        grade(files, "--only", "zz")


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["zz,total,1"], "no student is called 'zz'"),
        (["al1,treble,1"], "'treble' is none of double-any"),
        (["al1,double-any,4"], "from 0 to 3"),
        (["al1,total,4", "101,total,5"], "given twice"),
        (["al1,,4"], "a mark with no question"),
    ],
)
def test_a_faulty_override_is_refused(toy, tmp_path, grade, lines, message):
    (tmp_path / "out").mkdir()
    override(tmp_path / "out", *lines)
    with pytest.raises(SystemExit, match=message):
        grade(download("Canvas", toy))


@pytest.mark.parametrize("name", ["Ann Lee", '"Lee, Ann"', "0041", "al1", "101"])
def test_a_student_answers_to_the_gradebook_s_names(toy, tmp_path, grade, name):
    (out := tmp_path / "out").mkdir()
    override(out, f"{name},successor-own,2,,1")
    only = ["--only", name.strip('"')]
    said = grade(download("Canvas", toy), *only, gradebook=GRADEBOOKS["Canvas"])
    assert grade.ran == ["al1"]
    assert "set successor-own to 2, though the tests give 5" in said
    assert "less than the tests" in (out / "not-imported.csv").read_text("utf-8")
    assert "Lee, Ann" in next(out.glob("feedback/*")).read_text("utf-8")


def test_a_blank_beside_the_work_in_canvas_draws_no_note(toy, tmp_path):
    files = {
        "leeann_101_7_al1.ipynb": nbformat.writes(solved(toy, "al1")),
        "leeann_101_8_toy.ipynb": nbformat.writes(student_notebook(toy)),
    }
    (found,) = collect(zipped(tmp_path / "class.zip", files), toy)
    assert (found.student_id, found.notes) == ("al1", [])


def test_the_same_answers_are_flagged_to_the_instructor_alone(toy, tmp_path, grade):
    memo = "Twice is better than once, as any shopkeeper will tell you."
    disguised = 'def double(y):\n    """Mine."""\n    return 2*y  # easy'
    other = "def double(x):\n    return x + x"
    files = {
        "a.ipynb": nbformat.writes(solved(toy, "a", memo=memo)),
        "b.ipynb": nbformat.writes(solved(toy, "b", double=disguised)),
        "c.ipynb": nbformat.writes(solved(toy, "c", double=other, memo=memo.upper())),
    }
    grade(files)
    rows = sheets.read(tmp_path / "out/grades.csv", []).rows
    assert [row["notes"] for row in rows] == [
        "The same code for double as 'b'. The same written answer as 'c'.",
        "The same code for double as 'a'.",
        "The same written answer as 'a'.",
    ]
    assert "The same" not in (tmp_path / "out/feedback/a.html").read_text("utf-8")


def test_each_member_of_a_gradescope_group_gets_a_row(toy, tmp_path):
    files = download("Gradescope", toy)
    pair = METADATA + "  - :name: Cy Ray\n    :sid: 43\n"
    files["assignment_9_export/submission_metadata.yml"] = pair
    found = collect(zipped(tmp_path / "a.zip", files), toy)
    assert [each.origin.name for each in found] == ["Ann Lee", "Bo Núñez", "Cy Ray"]


def test_dated_names_are_not_taken_for_canvas_s(toy, tmp_path):
    for student in "ab":
        hand_in(tmp_path / f"hw_2026_10_09_{student}.ipynb", solved(toy, student))
    assert [each.student_id for each in collect(tmp_path, toy)] == ["a", "b"]


def test_a_later_attempt_with_no_notebook_loses_nothing(toy, tmp_path):
    files = download("Brightspace", toy)
    files["101-55 - Ann Lee - Nov 1, 2026 100 AM/memo.md"] = "More."
    ann, _ = collect(zipped(tmp_path / "a.zip", files), toy)
    assert ann.text_of("memo", toy) == "Ann's."
    assert [each.text for each in ann.attachments] == ["More."]


def test_a_zip_with_nothing_to_grade_is_an_error(toy, tmp_path):
    with pytest.raises(CourseworkError, match="holds no submissions"):
        collect(zipped(tmp_path / "a.zip", {"index.html": ""}), toy)


def test_canvas_s_row_of_points_is_found_in_any_language(toy, tmp_path, grade):
    settings = ",,,,,,Manual Posting,\nMögliche Punkte"
    export = GRADEBOOKS["Canvas"].replace("    Points Possible", settings)
    work = nbformat.writes(solved(toy, "x", memo=""))
    said = grade({"a_101_1_x.ipynb": work}, gradebook=export.replace("101", "101.0"))
    assert "al1,A,6\n" in (tmp_path / "out/import.csv").read_text("utf-8")
    assert said.count("Missing") == 2
