"""Finding a written answer that is not in its own cell."""

import re
from difflib import get_close_matches

from assignments.reading import Cell, lines_of, released_lines
from assignments.release import TEXT_STUB
from assignments.source import Assignment
from assignments.submissions import Submission
from setup_cell import SETUP_ID

_WORD = re.compile(r"(?<!\S)[^\W\d_]{2,}[,.]?(?!\S)")
_PROSE = 20  # words that make a code cell worth a look


def elsewhere(
    submission: Submission, question: str, assignment: Assignment
) -> list[tuple[str, str]]:
    """Return each place and text, outside the answer's cell, that may belong to it."""
    edition = submission.edition or assignment
    given = released_lines(edition)
    names = {cell.id for cell in edition.notebook.cells} | {SETUP_ID}
    answers = [
        cell
        for each in edition.written
        for cell in submission.cells_of(each.id, edition)
    ]
    is_blank = not submission.text_of(question, edition)
    found = []
    for number, cell in enumerate(submission.cells, 1):
        text = ""
        if cell.is_code and is_blank and cell.name not in names:
            text = _prose_in_code(cell, given, edition.answers)
        elif not cell.is_code and cell not in answers and cell.name != "instructions":
            text = _added(cell.source, given) if cell.name in names else cell.source
        text = text.replace(TEXT_STUB, "").strip()
        if lines_of(text) - given:
            found.append((f"Cell {number}", text))
    for each in submission.attachments:
        name = each.path.rpartition("/")[2]
        shown = f"![](<{name}>)" if each.picture else each.text.strip()
        if not (each.picture and any(name in cell.source for cell in submission.cells)):
            found.append((f"The file {each.path}", shown))
    return found


def pictures(submission: Submission) -> dict[str, str]:
    """Return the data URI of each picture that a student's text can name."""
    files = {a.path.rpartition("/")[2]: a.picture for a in submission.attachments}
    pasted = {
        f"attachment:{name}": uri
        for cell in submission.cells
        for name, uri in cell.pictures
        if name
    }
    return {name: uri for name, uri in files.items() if uri} | pasted


def plots(submission: Submission, question: str, assignment: Assignment) -> list[str]:
    """Return the plots that were saved below the question, to go with the answer."""
    names = [cell.id for cell in assignment.notebook.cells]
    start = names[names.index(question) - 1 :][:2]
    found, below = [], False
    for cell in submission.cells:
        below = cell.name in start if cell.name in names else below
        found += [uri for name, uri in cell.pictures if below and not name]
    return found


def _added(text: str, given: set[str]) -> str:
    """Return the lines typed into a released cell. A slight rewording is ours."""
    return "\n".join(
        line
        for line in text.splitlines()
        if not any(
            bare in given or get_close_matches(bare, given, 1, 0.8)
            for bare in lines_of(line)
        )
    )


def _prose_in_code(cell: Cell, given: set[str], answers: list[str]) -> str:
    own = "\n".join(line for line in cell.source.splitlines() if lines_of(line) - given)
    defines = re.search(rf"^(def )?({'|'.join(answers)})\b *[(=,]", cell.source, re.M)
    if defines or len(_WORD.findall(own)) < _PROSE:
        return ""
    return re.sub(r"(?m)^\s*(#+|%%\w+)|\"\"\"|'''", "", own)
