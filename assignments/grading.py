"""Grading a class."""

import secrets
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from assignments import names, reports, sheets
from assignments.autograde import autograde
from assignments.copies import flag_copies
from assignments.grade import Grade
from assignments.gradebook import Gradebook
from assignments.kernel import Limits
from assignments.marks import read_marks
from assignments.overrides import add_doubts, read_overrides
from assignments.roster import match
from assignments.source import Assignment, CourseworkError
from assignments.submissions import Submission, collect


def grade_folder(
    assignment: Assignment,
    folder: Path,
    out: Path,
    *,
    limits: Limits,
    jobs: int = 1,
    seed: int | None = None,
    report: Callable[[Grade], None] = lambda grade: None,
    only: Sequence[str] = (),
    book: Gradebook | None = None,
    passed_over: Callable[[str], None] = lambda name: None,
) -> list[Grade]:
    """Grade each submission in a folder or zip, and write the results into `out`.

    The hidden tests' seed is drawn afresh for a new `out` and kept for a regrade.
    Given students in `only`, every other row of `grades.csv` stays as it is. With
    a `book`, students also answer to its names and ids.
    """
    if out.resolve().is_relative_to(folder.resolve()):
        raise CourseworkError(f"the results cannot go inside {folder}: choose --out")
    submissions = collect(folder, assignment, passed_over)
    stored = _stored_rows(out / "grades.csv", assignment)
    if only and stored and seed not in (None, int(stored[0]["seed"])):
        raise CourseworkError("--only keeps the class's seed: leave out --seed")
    if seed is None:
        seed = int(stored[0]["seed"]) if stored else secrets.randbelow(10**9)
    _recall(submissions, stored)
    _flag(submissions, assignment)
    if book:
        rows = [reports.identity(each) | {"of": each} for each in submissions]
        for person, row in match(book.site, book.people, rows)[0]:
            row["of"].listed = person
    chosen = [_one(name, submissions) for name in only] or submissions
    chosen = [each for each in submissions if any(each is one for one in chosen)]
    out.mkdir(parents=True, exist_ok=True)
    written = read_marks(out / "marks.csv", assignment, submissions)
    seen = sheets.read(out / "marks.csv", []).rows if assignment.written else []
    known = {row.get("student", "") for row in stored + seen}
    overrides = read_overrides(out / "overrides.csv", assignment, submissions, known)

    grades = []
    pool = ThreadPoolExecutor(jobs)
    try:
        run = partial(autograde, assignment, seed=seed, limits=limits)
        for result in pool.map(run, chosen):
            student = result.submission.student
            grades.append(Grade(result, written[student], overrides[student]))
            report(grades[-1])
    finally:
        pool.shutdown(cancel_futures=True)
    doubts = [
        (grade.student, check, why)
        for grade in grades
        for check, why in grade.result.doubts.items()
        if check not in grade.overrides
    ]
    add_doubts(out / "overrides.csv", assignment, doubts)
    rows = reports.write_grades(out, assignment, grades, seed, stored if only else [])
    reports.write_pages(out, assignment, grades, submissions, written, rows)
    return grades


def _one(name: str, submissions: list[Submission]) -> Submission:
    if found := names.find(name, submissions, "--only"):
        return found
    raise CourseworkError(f"--only: {names.unknown(name)}")


def _recall(submissions: list[Submission], stored: list[sheets.Row]) -> None:
    """Give each submission the names that its row has had."""
    names.recognise(
        submissions, {r.get("student", ""): r.get("student_id", "") for r in stored}
    )
    for each in submissions:
        for row in stored:
            if reports.is_row_of(row, each):
                earlier = row.get("earlier_names", "").removeprefix("'").split("/")
                each.earlier_names |= set(earlier) - {"", each.student}


def _flag(submissions: list[Submission], assignment: Assignment) -> None:
    flag_copies(submissions, assignment)
    formats = {each.edition.format for each in submissions if each.edition}
    for each in submissions:
        if each.edition and each.edition.format < max(formats):
            each.flags.append(f"It is the older handout, format {each.edition.format}.")


def _stored_rows(path: Path, assignment: Assignment) -> list[sheets.Row]:
    rows = sheets.read(path, ["assignment", "seed"]).rows if path.exists() else []
    for row in rows[:1]:
        if (name := row["assignment"]) != assignment.name:
            raise CourseworkError(f"{path} is for {name!r}: choose another --out")
        if not (seed := row["seed"]).isdecimal():
            raise CourseworkError(f"{path} has the seed {seed!r}, not a whole number")
    return rows
