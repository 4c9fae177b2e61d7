"""The grades file, each student's feedback, and the page to mark from."""

import hashlib
import re
from pathlib import Path

import jinja2

from assignments import markup, memos, sheets
from assignments.grade import Grade
from assignments.marks import Written
from assignments.source import HERE, Assignment, points
from assignments.submissions import Submission

_NUMERIC = re.compile(r"total|out_of|automatic|unmarked|final|seed|points:.*")


def is_row_of(row: sheets.Row, submission: Submission) -> bool:
    """Return whether a stored row is this student's, under any name."""
    name = row.get("student", "")
    known_as = {submission.student, *submission.earlier_names}
    return bool({name, name.removeprefix("'")} & known_as)


def identity(submission: Submission) -> sheets.Row:
    """Return the cells by which a student is found in a class list."""
    return {
        "student": submission.student,
        "student_id": submission.student_id,
        "site": submission.origin.site,
        "name": submission.origin.name,
        "site_ids": "/".join(submission.origin.ids),
    }


def write_grades(
    folder: Path,
    assignment: Assignment,
    grades: list[Grade],
    seed: int,
    stored: list[sheets.Row],
) -> list[sheets.Row]:
    """Write `grades.csv`, keeping the `stored` rows of other students."""
    rows = [_row(grade, assignment, seed) for grade in grades]
    columns = list(dict.fromkeys(column for row in rows for column in row))
    spelt = {column.casefold(): column for column in columns}
    for row in stored:
        if not any(is_row_of(row, grade.result.submission) for grade in grades):
            rows.append({spelt.get(k, k): _restored(k, v) for k, v in row.items()})
            columns += [
                each for each in rows[-1] if each not in [*columns, "format", ""]
            ]
    rows.sort(key=lambda row: row.get("student", ""))
    sheets.write(folder / "grades.csv", rows, columns)
    return rows


def write_pages(
    folder: Path,
    assignment: Assignment,
    grades: list[Grade],
    submissions: list[Submission],
    written: dict[str, list[Written]],
    rows: list[sheets.Row],
) -> None:
    """Write the feedback for `grades`, and `marking.html` for the whole class."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE / "templates"),
        autoescape=True,  # all that a student wrote is text, or goes through `markup`
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    templates.filters.update(markdown=markup.render, number="{:g}".format, page=_page)
    templates.globals.update(points=points, prompt=_prompt, memos=memos)
    (folder / "feedback").mkdir(exist_ok=True)
    present = {_page(each.student).casefold() for each in submissions}
    for grade in grades:
        submission = grade.result.submission
        for name in map(_page, submission.earlier_names):
            if name.casefold() not in present:
                (folder / "feedback" / name).unlink(missing_ok=True)
        edition = submission.edition or assignment
        page = templates.get_template("feedback.html").render(
            assignment=edition, grade=grade, out_of=_out_of(edition)
        )
        _save(folder / "feedback" / _page(grade.student), page)
    formats = {each.edition.format for each in submissions if each.edition}
    page = templates.get_template("marking.html").render(
        assignment=assignment,
        editions=[e for e in assignment.editions if e.format in formats]
        or [assignment],
        submissions=submissions,
        written=written,
        rows=rows,
    )
    _save(folder / "marking.html", page)


def _row(grade: Grade, assignment: Assignment, seed: int) -> sheets.Row:
    submission = grade.result.submission
    return {
        **dict.fromkeys(["student", "student_id"]),  # these lead the columns
        "assignment": assignment.name,
        "total": grade.total,
        "out_of": _out_of(submission.edition or assignment),
        "automatic": grade.automatic,
        "unmarked": grade.unmarked,
        "notes": " ".join(grade.notes + submission.flags),
        **{
            f"points:{q}": "" if got is None else got for q, got in grade.points.items()
        },
        "seed": seed,
        "final": int(grade.is_final),
        **identity(submission),
        "earlier_names": "/".join(sorted(submission.earlier_names)),
    }


def _restored(column: str, text: str) -> str | float:
    if _NUMERIC.fullmatch(column) and re.fullmatch(r"\d+([.,]\d+)?", text):
        return int(text) if text.isdecimal() else float(text.replace(",", "."))
    return text


def _out_of(assignment: Assignment) -> float:
    return sum(map(points, assignment.checks + assignment.written))


def _prompt(assignment: Assignment, question: str) -> str:
    cells = assignment.notebook.cells
    return cells[[cell.id for cell in cells].index(question) - 1].source


def _page(student: str) -> str:
    """Return a feedback page's file name. A name from a zip can hold anything."""
    safe = re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", student)
    safe = safe.encode()[:200].decode(errors="ignore")
    if safe != student:
        safe += f"-{hashlib.sha256(student.encode()).hexdigest()[:8]}"
    return f"{safe}.html"


def _save(path: Path, page: str) -> None:
    path.write_text(page, encoding="utf-8", errors="replace")
