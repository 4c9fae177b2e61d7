"""Making the notebooks that students would hand in, and looking for leaked answers."""

import html
import re
from functools import cache

import nbformat
from nbformat.v4 import new_code_cell

from assignments import source
from assignments.checking import Checker
from assignments.release import student_notebook

load = cache(source.load)


def cell(notebook, name):
    return next(each for each in notebook.cells if each.id == name)


def add_after(notebook, name, code):
    at = notebook.cells.index(cell(notebook, name))
    notebook.cells.insert(at + 1, new_code_cell(code))


def untouched(assignment, student):
    notebook = student_notebook(assignment)
    cell(notebook, "student-id").source = f'STUDENT_ID = "{student}"'
    return notebook


def solved(assignment, student, **answers):
    """Return the student's notebook with the reference answers, or those given."""
    notebook = untouched(assignment, student)
    for each in assignment.notebook.cells:
        if each.metadata.nbgrader.solution:
            cell(notebook, each.id).source = answers.get(each.id, each.source)
    return notebook


def edited(assignment, edits, student="s1", evidence=False):
    """Return the solved notebook with each (question, old text, new text) applied."""
    notebook = solved(assignment, student)
    if not evidence:  # it is slow, and earns nothing
        notebook.cells.remove(cell(notebook, "evidence"))
    for question, old, new in edits:
        answer = cell(notebook, question)
        assert old is None or old in answer.source
        answer.source = new if old is None else answer.source.replace(old, new)
    return notebook


def checks_of(assignment, *questions):
    starts = tuple(f"{question}-" for question in questions)
    return {each.id for each in assignment.checks if each.id.startswith(starts)}


def run_here(notebook, until=None):
    """Run a notebook's cells, without the self-checks, and return its variables."""
    scope = {"__name__": "__main__"}
    for each in notebook.cells:
        if each.cell_type == "code" and not each.metadata.nbgrader.get("points"):
            exec(each.source, scope)
        if each.id == until:
            break
    return scope


def failures(assignment, answers, checks, seed=1, part=None):
    """Run the grader's checks in this process, which is far quicker than a kernel.

    `part` is "visible" or "hidden" to run only that part of each.
    """
    setup = [each.source for each in assignment.setup]
    checker = Checker(setup, assignment.answers, answers["STUDENT_ID"], seed)
    failed = {}
    for check in checks:
        code = cell(assignment.notebook, check).source
        parts = code.split("### BEGIN HIDDEN TESTS")
        code = {None: code, "visible": parts[0], "hidden": parts[-1]}[part]
        try:
            checker.run(check, code, answers)
        except AssertionError as error:
            failed[check] = str(error)
    return failed


def hand_in(path, notebook):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook), encoding="utf-8")


def lost(grade):
    return {name for name, got in grade.result.earned.items() if not got}


def leaks(folder):
    """Return (file, assignment, cell) for each solution, hidden test or guide found."""
    secrets = {}
    for name in source.names():
        for edition in load(name).editions:
            for each in edition.notebook.cells:
                parts = [found["body"] for found in source.REGION.finditer(each.source)]
                if each in edition.written:
                    parts = each.source.split("\n\n")
                secrets |= {_squeezed(part): (name, each.id) for part in parts}
    found = set()
    for path in folder.rglob("*"):
        if path.suffix == ".ipynb":
            text = "".join(each.source for each in nbformat.read(path, 4).cells)
        elif path.suffix == ".html":
            text = html.unescape(re.sub(r"<[^>]*>", "", path.read_text("utf-8")))
        elif path.suffix in (".md", ".py", ".txt"):
            text = path.read_text("utf-8")
        else:
            continue
        text = _squeezed(text)
        found |= {(path.name, *at) for secret, at in secrets.items() if secret in text}
    return found


def _squeezed(text):
    return "".join(text.replace("*", "").split())
