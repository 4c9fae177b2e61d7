import json

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from assignments.source import CourseworkError
from assignments.submissions import collect
from coursework import add_after, cell, hand_in, solved, untouched


def only(folder, toy):
    (submission,) = collect(folder, toy)
    return submission


def stamped(**stamp):
    return json.dumps({"metadata": {"robustops": stamp}, "cells": []}).encode()


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "is empty"),
        (b'{"cells": [{"cell_type": "co', "is corrupt"),
        (b"%PDF-1.7\xff\xfe", "is corrupt"),
        (b"[1, 2]", "is corrupt"),
        (b'{"cells": [7]}', "is corrupt"),
        (b"[" * 100_000, "is corrupt"),
        (b'{"cells": []}', "has no code"),
        (stamped(assignment="airline"), "is the assignment 'airline'"),
        (stamped(assignment="toy", format=2), "has format 2"),
        (json.dumps(new_notebook(cells=[new_code_cell("1")])).encode(), "answers none"),
    ],
    ids=range(10),
)
def test_an_unusable_file_is_given_its_reason(toy, tmp_path, content, reason):
    (tmp_path / "s1.ipynb").write_bytes(content)
    submission = only(tmp_path, toy)
    assert not submission.cells
    assert reason in submission.notes[0]


@pytest.mark.parametrize(
    ("path", "note"),
    [
        ("s1.ipynb", None),
        ("s1/toy.ipynb", None),
        ("s1/unzipped/toy.ipynb", None),
        ("late_S1_final.ipynb", None),
        ("Full Name_4711_file/S1.ipynb", None),
        ("s1/Untitled (2).ipynb", "Graded 'Untitled (2).ipynb'"),
        ("s1.ipynb.txt", "Graded 's1.ipynb.txt'"),
        ("toy.ipynb", "not named for a student"),
    ],
)
def test_a_notebook_is_found_under_any_name(toy, tmp_path, path, note):
    hand_in(tmp_path / path, solved(toy, "s1"))
    hand_in((tmp_path / path).parent / ".ipynb_checkpoints/toy.ipynb", solved(toy, "x"))
    submission = only(tmp_path, toy)
    assert submission.cells
    assert submission.student_id == "s1"
    assert note in submission.notes[0] if note else not submission.notes


@pytest.mark.parametrize("typed", ["s1", "guest", ""])
def test_the_file_name_overrules_another_id(toy, tmp_path, typed):
    hand_in(tmp_path / "s12.ipynb", solved(toy, typed))
    submission = only(tmp_path, toy)
    assert submission.student_id == "s12"
    assert f"gives the id {typed!r}" in submission.notes[0]


def test_a_folder_s_other_files_are_named(toy, tmp_path):
    (tmp_path / "empty").mkdir()
    for path in ("one/work.ipynb", "two/a.ipynb", "two/b.ipynb"):
        hand_in(tmp_path / path, solved(toy, path[:3]))
    (tmp_path / "one/notes.pdf").write_text("notes")
    empty, one, two = collect(tmp_path, toy)
    assert empty.notes == ["The folder is empty."]
    assert one.cells
    assert [each.path for each in one.attachments] == ["one/notes.pdf"]
    assert two.cells


def test_a_second_file_does_not_displace_the_notebook(toy, tmp_path):
    hand_in(tmp_path / "s1.ipynb", solved(toy, "s1"))
    (tmp_path / "s1.html").write_text("<html>")
    assert only(tmp_path, toy).cells


@pytest.mark.parametrize("folder", ["", "s1/", "A B_7_assignsubmission_file/"])
def test_the_finished_notebook_is_taken_over_a_blank_or_a_draft(toy, tmp_path, folder):
    draft = solved(toy, "s1", double=cell(untouched(toy, "s1"), "double").source)
    hand_in(tmp_path / f"{folder}toy.ipynb", untouched(toy, "guest"))
    hand_in(tmp_path / f"{folder}s1-Copy1.ipynb", draft)
    hand_in(tmp_path / f"{folder}s1.ipynb", solved(toy, "s1"))
    submission = only(tmp_path, toy)
    assert any("2 * x" in each.source for each in submission.cells)
    assert submission.student_id == "s1"
    assert "and not" in submission.notes[0] and "s1-Copy1" in submission.notes[0]

    hand_in(tmp_path / f"{folder}s1-Copy1.ipynb", solved(toy, "s1"))
    hand_in(tmp_path / f"{folder}s1.ipynb", draft)
    assert any("2 * x" in each.source for each in only(tmp_path, toy).cells)


def test_the_id_is_the_one_in_force_when_the_numbers_are_drawn(toy, tmp_path):
    notebook = solved(toy, "guest")
    add_after(notebook, "student-id", "STUDENT_ID = 's1'  # mine")
    add_after(notebook, "successor", "STUDENT_ID = 'later'")
    hand_in(tmp_path / "A B.ipynb", notebook)
    assert only(tmp_path, toy).student_id == "s1"


def test_a_shared_id_is_pointed_out(toy, tmp_path):
    for name in ("a_2026", "b_2026"):
        hand_in(tmp_path / f"{name}.ipynb", solved(toy, "2026"))
    assert [each.notes for each in collect(tmp_path, toy)] == [
        ["Another notebook has the id '2026'."]
    ] * 2


def test_a_written_answer_may_run_on_into_new_cells(toy, tmp_path):
    notebook = untouched(toy, "s1")
    notebook.cells += [new_markdown_cell("One."), new_code_cell("2")]
    notebook.cells += [new_markdown_cell("Three.")]
    cell(notebook, "memo").metadata.clear()
    hand_in(tmp_path / "s1.ipynb", notebook)
    assert only(tmp_path, toy).text_of("memo", toy) == "One.\n\nThree."


def test_a_missing_or_empty_folder_is_an_error(toy, tmp_path):
    with pytest.raises(CourseworkError, match="is not a folder"):
        collect(tmp_path / "absent", toy)
    with pytest.raises(CourseworkError, match="holds no submissions"):
        collect(tmp_path, toy)


def test_of_two_finished_downloads_the_later_is_taken(toy, tmp_path):
    for name in ("s1", "s1 (1)", "s1 (2)"):
        hand_in(tmp_path / f"{name}.ipynb", solved(toy, "s1", memo=name))
    assert only(tmp_path, toy).text_of("memo", toy) == "s1 (2)"
