"""The sheet in which an instructor sets a score, and settles a check in doubt."""

from pathlib import Path
from typing import NamedTuple

from assignments import names, sheets
from assignments.source import Assignment, CourseworkError, points
from assignments.submissions import Submission

TOTAL = "total"
_COLUMNS = ["student", "question", "mark", "out_of", "comment", "found"]


class Override(NamedTuple):
    """A row. Its mark is None until the instructor enters one."""

    mark: float | None
    comment: str


def read_overrides(
    path: Path, assignment: Assignment, submissions: list[Submission], known: set[str]
) -> dict[str, dict[str, Override]]:
    """Return each student's rows, by question. A student in `known` may be absent."""
    worth = _worth(assignment)
    found: dict[str, dict[str, Override]] = {each.student: {} for each in submissions}
    rows = (
        sheets.read(path, ["question", "student", "mark"]).rows if path.exists() else []
    )
    if path.exists() and any(
        row.get("mark") and not row.get("question")
        for row in sheets.read(path, []).rows
    ):
        raise CourseworkError(
            f"{path} has a mark with no question: name one, or 'total'"
        )
    for row in rows:
        name, question = row["student"], row["question"]
        student = names.find(name, submissions, str(path))
        if not student and row["mark"] and name not in known:
            raise CourseworkError(f"{path}: {names.unknown(name)}")
        if question not in worth:
            raise CourseworkError(
                f"{path}: the question {question!r} is none of {', '.join(worth)}"
            )
        what = f"{path}: the mark of {name} for {question}"
        mark = sheets.number(row["mark"], worth[question], what)
        own = found[student.student] if student else {}
        other = own.get(question, Override(None, "")).mark
        if None not in (mark, other) and mark != other:
            raise CourseworkError(f"{what} is given twice")
        if other is None:
            own[question] = Override(mark, row.get("comment", ""))
    return found


def add_doubts(
    path: Path, assignment: Assignment, doubts: list[tuple[str, str, str]]
) -> None:
    """Add an empty row for each student, check and reason, to a new sheet or not."""
    worth = _worth(assignment)
    rows = [
        {"student": student, "question": check, "out_of": worth[check], "found": why}
        for student, check, why in doubts
    ]
    if not path.exists():
        sheets.write(path, rows, _COLUMNS)
    elif rows:
        sheets.append(path, sheets.read(path, ["question"]), rows)


def _worth(assignment: Assignment) -> dict[str, float]:
    worth = {cell.id: points(cell) for cell in assignment.checks + assignment.written}
    return worth | {TOTAL: sum(worth.values())}
