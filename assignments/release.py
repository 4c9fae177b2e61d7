"""Writing the students' notebooks, and the instructor's."""

import copy
import re
from functools import cache
from pathlib import Path

import nbformat
from nbformat import NotebookNode

import addresses
from assignments.source import (
    HERE,
    REGION,
    ROOT,
    Assignment,
    CourseworkError,
    is_grade,
    is_solution,
    load,
    names,
)
from setup_cell import setup_cell

TEXT_STUB = "YOUR ANSWER HERE"
CODE_STUB = ("# YOUR CODE HERE", "raise NotImplementedError()")
_PAGE_LINK = re.compile(r"\]\(\.\./\.\./(chapters/[\w/-]+)\.md\)")


def student_notebook(assignment: Assignment) -> NotebookNode:
    """Return the assignment as nbgrader would release it: no solution or hidden test.

    Links lead to the site, or else to the pages' notebooks beside it in `_build`.
    """
    where = published()
    page = rf"]({where.site}\1.html)" if where.site else r"](../notebooks/\1.ipynb)"
    notebook = copy.deepcopy(assignment.notebook)
    for cell in notebook.cells:
        if is_solution(cell) and "### BEGIN SOLUTION" not in cell.source:
            is_code = cell.cell_type == "code"
            cell.source = "\n".join(CODE_STUB) if is_code else TEXT_STUB
        cell.source = REGION.sub(_stub, cell.source).removesuffix("\n")
        cell.source = _PAGE_LINK.sub(page, cell.source)
        locked = is_grade(cell) or cell.metadata.nbgrader.locked
        if locked or is_solution(cell):
            cell.metadata.deletable = False
        if locked and not is_solution(cell):
            cell.metadata.editable = False
    first = setup_cell(notebook.cells, where)
    first.metadata.nbgrader = NotebookNode(
        notebook.cells[0].metadata.nbgrader, grade_id=first.id, locked=False
    )
    notebook.cells.insert(1, first)
    return notebook


def release(folder: Path) -> dict[str, NotebookNode]:
    """Write each student notebook into `folder`, and return them by name.

    A public copy that keeps its sources private holds the notebooks in `handouts/`.
    """
    notebooks = {name: student_notebook(load(name)) for name in names()} or {
        path.stem: nbformat.read(path, 4) for path in HERE.glob("handouts/*.ipynb")
    }
    if not notebooks:
        raise CourseworkError(f"{HERE} has no assignment in sources/ or handouts/")
    for name, notebook in notebooks.items():
        _write(notebook, folder / f"{name}.ipynb")
    return notebooks


def write_solutions(folder: Path) -> dict[str, NotebookNode]:
    """Write the complete notebooks, laid out as an nbgrader course's `source`."""
    notebooks = {name: load(name).notebook for name in names()}
    for name, notebook in notebooks.items():
        _write(notebook, folder / "source" / name / f"{name}.ipynb")
    return notebooks


@cache
def published() -> addresses.Addresses:
    """Return where the book is published."""
    try:
        return addresses.read(ROOT)
    except addresses.AddressError as error:
        raise CourseworkError(f"_config.yml: {error}") from None


def _stub(region: re.Match[str]) -> str:
    lines = CODE_STUB if region["kind"] == "SOLUTION" else ()
    return "".join(f"{region['indent']}{line}\n" for line in lines)


def _write(notebook: NotebookNode, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.writes(notebook) + "\n", "utf-8", newline="\n")
