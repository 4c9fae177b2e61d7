"""Reading one submitted notebook, even if its cells have lost their names."""

import json
import re
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

from assignments.archives import File, Unusable
from assignments.release import CODE_STUB, student_notebook
from assignments.source import NOTEBOOK_FORMAT, Assignment, is_solution
from setup_cell import SETUP_ID

ID_LINE = re.compile(
    r"""^STUDENT_ID *(?:: *str *)?= *["']?([^"'#\n]*).*$""", re.MULTILINE
)
NO_ID = ("", "guest")
PICTURE_TYPES = ("image/png", "image/jpeg", "image/gif", "image/webp")
_handout = cache(student_notebook)


class Cell(NamedTuple):
    """A submitted cell. Its `name` is the `grade_id` that it was released with."""

    name: str
    is_code: bool
    source: str
    ran_clean: bool = False  # as the student saved it
    pictures: tuple[tuple[str, str], ...] = ()  # a name, or "" for a plot, and a URI


@dataclass(frozen=True)
class Notebook:
    """A notebook's cells, and the edition of the assignment that it was made from."""

    cells: list[Cell]
    edition: Assignment
    typed_id: str
    is_worked: bool
    stubs: int  # answers that are still as they were handed out


def lines_of(text: str) -> set[str]:
    """Return the lines that are not blank, without spaces or links to the book."""
    text = re.sub(r"\[[^][]*\]\([^()]*/chapters/[^()]*\)", "", text)
    return {"".join(line.split()) for line in text.splitlines()} - {""}


@cache
def released_lines(assignment: Assignment) -> set[str]:
    """Return every line that the students were given, in the form of `lines_of`."""
    cells = _handout(assignment).cells
    return lines_of("\n".join(cell.source for cell in cells))


def read(file: File, assignment: Assignment) -> Notebook:
    """Return the notebook in `file`, or raise `Unusable` with the reason."""
    content = file.read()
    if not content.strip():
        raise Unusable(f"{file.name!r} is empty.")
    try:
        notebook = json.loads(content)
        stamp = notebook.get("metadata", {}).get("robustops", {})
        name, version = stamp.get("assignment"), stamp.get("format", NOTEBOOK_FORMAT)
        if name not in (None, assignment.name):
            raise Unusable(f"{file.name!r} is the assignment {name!r:.60}.")
        if version > assignment.format:
            raise Unusable(f"{file.name!r} has format {version}: update the grader.")
        edition = assignment.editions[max(int(version), 1) - 1]
        cells = [_cell(cell) for cell in notebook["cells"]]
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        fault = "corrupt, or is " if ".ipynb" in file.name.lower() else ""
        raise Unusable(f"{file.name!r} is {fault}not a notebook.") from None
    code = "\n".join(cell.source for cell in cells if cell.is_code)
    if not code.strip():
        raise Unusable(f"{file.name!r} has no code.")
    if name is None and not any(answer in code for answer in assignment.answers):
        raise Unusable(f"{file.name!r} answers none of this assignment's questions.")
    if "format" not in stamp:
        lines = lines_of("\n".join(cell.source for cell in cells))
        edition = max(assignment.editions, key=lambda e: len(lines & released_lines(e)))
    cells = _named(cells, edition)
    given = {cell.id for cell in edition.notebook.cells if not is_solution(cell)}
    own = "\n".join(c.source for c in cells if c.name not in given | {SETUP_ID})
    is_worked = bool(lines_of(ID_LINE.sub("", own)) - released_lines(edition))
    stubs = code.count(CODE_STUB[1])
    return Notebook(cells, edition, _typed_id(cells), is_worked, stubs)


def _typed_id(cells: list[Cell]) -> str:
    """Return the id that was in force when the student's numbers were drawn."""
    typed = ""
    for cell in cells:
        for found in ID_LINE.finditer(cell.source if cell.is_code else ""):
            typed = found[1].strip()
        if typed not in NO_ID and "case_rng(STUDENT_ID" in cell.source:
            break
    return typed


def _cell(cell: dict[str, Any]) -> Cell:
    name = cell.get("metadata", {}).get("nbgrader", {}).get("grade_id", cell.get("id"))
    source = "".join(cell["source"]).encode(errors="replace").decode()
    bare = Cell(str(name), cell["cell_type"] == "code", source.replace("\r\n", "\n"))
    try:
        outputs = cell.get("outputs", [])
        bundles = [*cell.get("attachments", {}).items()]
        bundles += [("", output.get("data", {})) for output in outputs]
        failed = any(output["output_type"] == "error" for output in outputs)
        return bare._replace(
            ran_clean=bool(cell.get("execution_count")) and not failed,
            pictures=tuple(
                (label, f"data:{kind};base64,{''.join(''.join(data[kind]).split())}")
                for label, data in bundles
                for kind in PICTURE_TYPES
                if kind in data
            ),
        )
    except (TypeError, KeyError, AttributeError):
        return bare  # a fault in the outputs costs nothing


def _named(cells: list[Cell], edition: Assignment) -> list[Cell]:
    """Give a released cell's name back to the cell that has most of its lines."""
    released = _handout(edition).cells
    names = {cell.id for cell in released}
    cells = list(cells)
    for original in released:
        if is_solution(original) or original.id in {cell.name for cell in cells}:
            continue
        is_code = original.cell_type == "code"
        scores = {
            at: _likeness(cell.source, original.source, is_code)
            for at, cell in enumerate(cells)
            if cell.name not in names and cell.is_code == is_code
        }
        if scores and scores[best := max(scores, key=scores.__getitem__)] > 0.7:
            cells[best] = cells[best]._replace(name=original.id)
    return cells


def _likeness(text: str, original: str, is_code: bool) -> float:
    ours, theirs = lines_of(original), lines_of(text)
    if is_code:
        return len(ours & theirs) / len(ours | theirs)
    heading = original.partition("\n")[0]
    if heading.startswith("#") and text.startswith(heading):
        return 1
    return len(ours & theirs) / len(ours)
