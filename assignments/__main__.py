"""The command line: `python -m assignments --help`."""

import argparse
import sys
from pathlib import Path

from joblib import cpu_count

from assignments import sheets
from assignments.grade import Grade
from assignments.gradebook import read_gradebook, write_import
from assignments.grading import grade_folder
from assignments.kernel import Limits
from assignments.release import published, release, write_solutions
from assignments.source import ROOT, CourseworkError, load, names


def main(arguments: list[str] | None = None) -> None:
    """Run one command, and exit with a message if the instructor must act."""
    options = _parser().parse_args(arguments)
    try:
        if options.command == "grade":
            _grade(options)
        else:
            write = release if options.command == "release" else write_solutions
            print(f"Wrote {len(write(options.out))} notebooks to {options.out}")
            if write is release and not published().site:
                print(
                    "html.baseurl is not set in _config.yml. So they cannot install "
                    "the package, and their links work only inside _build."
                )
    except (CourseworkError, OSError) as error:
        sys.exit(f"error: {error}")


def _grade(options: argparse.Namespace) -> None:
    out = options.out or ROOT / "grades" / options.assignment
    assignment = load(options.assignment)
    if options.column and not options.gradebook:
        raise CourseworkError("--column needs --gradebook")
    book = options.gradebook and read_gradebook(
        options.gradebook, assignment, options.column
    )
    grades = grade_folder(
        assignment,
        options.submissions,
        out,
        limits=Limits(options.timeout, options.memory),
        jobs=options.jobs,
        seed=options.seed,
        report=_show,
        only=options.only,
        book=book,
        passed_over=lambda name: _say(f"Passed over: {name}"),
    )
    _say(f"Wrote {out / 'grades.csv'} and feedback for {len(grades)} students.")
    if waiting := sum(grade.unmarked for grade in grades):
        _say(
            f"Answers to mark: {waiting}. Read {out / 'marking.html'}, fill in "
            "marks.csv and overrides.csv beside it, and run this command again."
        )
    if book:
        rows = sheets.read(out / "grades.csv", ["student"]).rows
        problems = write_import(book, rows, out / "import.csv")
        problems += [
            f"Check: an override gives {grade.student} less than the tests do."
            for grade in grades
            if grade.lowered
        ]
        listed = [{"problem": line} for line in problems]
        sheets.write(out / "not-imported.csv", listed, ["problem"])
        scale = f", scaled to {book.most} points" if book.most else ""
        column = book.table[0][book.column]
        _say(f"Wrote {out / 'import.csv'}, with totals in {column!r}{scale}.")
        for line in problems:
            _say(line)


def _show(grade: Grade) -> None:
    notes = grade.notes + grade.result.submission.flags
    _say(f"{grade.total:5g}  {grade.student}  {' '.join(notes)}")


def _say(line: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    line = "".join(filter(str.isprintable, line)).rstrip()
    print(line.encode(encoding, errors="replace").decode(encoding), flush=True)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m assignments")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, folder, purpose in [
        ("release", "assignments", "write the students' notebooks"),
        ("solutions", "solutions", "write notebooks with solutions and hidden tests"),
    ]:
        commands.add_parser(name, help=purpose).add_argument(
            "--out",
            type=Path,
            default=ROOT / "_build" / folder,
            help=f"where to write (_build/{folder})",
        )
    grade = commands.add_parser("grade", help="grade a class")
    grade.add_argument("assignment", choices=names())
    grade.add_argument(
        "submissions", type=Path, help="a course site's zip, or a folder"
    )
    grade.add_argument("--out", type=Path, help="where to write (grades/ASSIGNMENT)")
    grade.add_argument(
        "--only",
        action="append",
        default=[],
        metavar="STUDENT",
        help="regrade just one",
    )
    grade.add_argument(
        "--gradebook", type=Path, help="the site's CSV export, to fill in"
    )
    grade.add_argument("--column", default="", help="the assignment's column in that")
    for name, default, purpose in [
        ("--timeout", Limits.seconds, "seconds per cell (%(default)s)"),
        ("--memory", Limits.megabytes, "megabytes per submission (%(default)s)"),
        ("--jobs", cpu_count(), "submissions to run at once (one per core)"),
        ("--seed", None, "of the hidden tests (random at first, then as last time)"),
    ]:
        grade.add_argument(name, type=_positive, default=default, help=purpose)
    return parser


if __name__ == "__main__":
    main()
