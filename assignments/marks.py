"""The instructor's marks for written answers, in a sheet that only ever grows."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path

from assignments import memos, names, sheets
from assignments.source import Assignment, CourseworkError, points
from assignments.submissions import Submission


@dataclass(frozen=True)
class Written:
    """One written answer. Its mark is None until the instructor enters one."""

    question: str
    out_of: float
    answer: str
    key: str
    mark: float | None
    comment: str
    elsewhere: tuple[tuple[str, str], ...] = ()  # other text, with its place


def read_marks(
    path: Path, assignment: Assignment, submissions: list[Submission]
) -> dict[str, list[Written]]:
    """Return each student's written answers, and add a row for any that is new."""
    sheet = sheets.read(path, ["key", "mark", "comment"]) if path.exists() else None
    entered: dict[str, sheets.Row] = {}
    for row in sheet.rows if sheet else []:
        key = row["key"] = row["key"].lower()
        if not re.fullmatch(r"k[0-9a-f]{12}", key):
            raise CourseworkError(f"{path} has the damaged key {row['key']!r}")
        if entered.setdefault(key, row) != row:
            raise CourseworkError(f"{path} has two rows with the key {key}")
    names.recognise(submissions, {r.get("student", ""): "" for r in entered.values()})

    found: dict[str, list[Written]] = {each.student: [] for each in submissions}
    new = []
    for submission in submissions:
        for cell in (submission.edition or assignment).written:
            student, out_of = submission.student, points(cell)
            answer = submission.text_of(cell.id, assignment)
            elsewhere = memos.elsewhere(submission, cell.id, assignment)
            # With an empty cell, the mark is for whatever else was found.
            words = answer or " ".join(text for _, text in elsewhere)
            rows = _rows(entered, submission, cell.id, words)
            if words and not answer:  # a 0 in that row is the grader's own
                blanks = _rows(entered, submission, cell.id, "")
                rows += [row for row in blanks if row["mark"].strip("0.,")]
            if not rows:
                row = {
                    "student": student,
                    "question": cell.id,
                    "mark": "" if words else 0,
                    "out_of": out_of,
                    "comment": "",
                    "key": _key(student, cell.id, words),
                }
                new.append(row)
            else:
                row = max(rows, key=lambda row: bool(row["mark"]))
            what = f"{path}: the mark of {student}"
            mark = sheets.number(str(row["mark"]), out_of, what)
            found[student].append(
                Written(
                    cell.id,
                    out_of,
                    answer,
                    row["key"],
                    mark,
                    row["comment"],
                    (*elsewhere,),
                )
            )
    if new and sheet:
        sheets.append(path, sheet, new)
    elif new:
        sheets.write(path, new)
    return found


def _rows(
    entered: dict[str, sheets.Row], submission: Submission, question: str, words: str
) -> list[sheets.Row]:
    """Return the rows for these words, under any name that the student has had."""
    known_as = [submission.student, *sorted(submission.earlier_names)]
    keys = [_key(name, question, words) for name in known_as]
    return [entered[key] for key in keys if key in entered]


def _key(student: str, question: str, answer: str) -> str:
    """Tie a mark to the words that earned it. Stored marks rely on this formula.

    Rows are not matched by name, since a spreadsheet turns 007 into 7.
    """
    text = json.dumps([student, question, answer.split()])
    return "k" + hashlib.sha256(text.encode()).hexdigest()[:12]
