"""A course site's exported gradebook or roster, and the file that the site imports."""

import csv
import io
import re
from dataclasses import dataclass
from pathlib import Path

from assignments import sheets
from assignments.roster import Person, match
from assignments.source import Assignment, CourseworkError

_ID = re.compile(
    r"\b(id|sid|identifier|orgdefinedid|netid|user ?name|login|e-?mail|number)\b"
)
_FULL = ("student", "name", "full name", "student name")
_FIRST, _LAST = ("first name", "given name"), ("last name", "surname", "family name")
# How a site's header marks a column of grades, and the most points in it.
_GRADES = r"\(\d+\)$|\|\d+$| Points Grade"
_MOST = r"(?:Total Pts|MaxPoints):\D*([\d.,]+)"


@dataclass(frozen=True)
class Gradebook:
    """An export's cells, and the column that the totals go in."""

    site: str
    table: list[list[str]]  # the header, and then every row
    people: list[Person]
    column: int
    kept: list[int]  # without other assignments, so that an import cannot undo them
    most: str  # the site's most points, or "" if it gives none
    delimiter: str
    encoding: str


def read_gradebook(path: Path, assignment: Assignment, column: str = "") -> Gradebook:
    """Read an export. `column` is part of the assignment's header, or a new header."""
    table, delimiter, encoding = _table(path)
    header = [cell.strip().casefold() for cell in table[0]]
    site = _site(header, table)
    grades = [at for at, cell in enumerate(table[0]) if re.search(_GRADES, cell)]
    ids = [
        at for at, cell in enumerate(header) if _ID.search(cell) and at not in grades
    ]
    if site in ("Canvas", "Moodle"):  # the site's own number comes first
        own = next((header.index(h) for h in ("identifier", "id") if h in header), 0)
        ids = [own, *(at for at in ids if at != own)]
    named = [at for at, cell in enumerate(header) if cell in _FULL + _FIRST + _LAST]
    if not ids + named:
        raise CourseworkError(f"{path} has no column of names, ids or e-mail addresses")
    people = [
        _person(
            site, line, dict(zip(header, row, strict=True)), [row[at] for at in ids]
        )
        for line, row in enumerate(table)
    ]
    # Canvas's rows of settings, in any language, are those with no number.
    people = [p for p in people[1:] if (p.site_id if site == "Canvas" else p.label)]
    if not people:
        raise CourseworkError(f"{path} lists no students")
    rest = [at for at in range(len(header)) if at not in ids + named]
    at = _column(path, table[0], grades or rest, assignment, column, site)
    if at is None:
        at, new = len(header), column or assignment.title.replace(":", "")
        new += " Points Grade" * (site == "Brightspace")
        table = [[*row, "" if line else new] for line, row in enumerate(table)]
    kept = [*ids, *named, at, *(rest if site == "Moodle" else [])]
    kept += [i for i in rest if header[i] == "section"]
    last = [i for i in rest if header[i] == "end-of-line indicator"]
    most = _most(path, site, table, at, people[0].line)
    return Gradebook(
        site, table, people, at, sorted({*kept}) + last, most, delimiter, encoding
    )


def write_import(book: Gradebook, rows: list[sheets.Row], path: Path) -> list[str]:
    """Write the final totals in `rows`, and return what the instructor should see to.

    Anyone without a final total keeps what the export had for them.
    """
    table = [list(row) for row in book.table]
    matched, problems = match(book.site, book.people, rows)
    for person, row in matched:
        if str(row.get("final", "")) != "1":
            why = "Enter any marks that are due, and grade this student again."
            if row["unmarked"] == "0":
                why = f"{row['notes']} Set a total in overrides.csv."
            problems.append(f"Held back: {person.label}. {why}")
            continue
        out_of, total = _number(row["out_of"]), _number(row["total"])
        scaled = f"{round(total * (_number(book.most or row['out_of']) / out_of), 2):g}"
        comma = re.search(r",\d\d?$", book.most)
        table[person.line][book.column] = scaled.replace(".", ",") if comma else scaled
    lines = io.StringIO()
    csv.writer(lines, delimiter=book.delimiter).writerows(
        [
            row[at] if re.fullmatch(r"-[\d.,]*", row[at]) else sheets.as_text(row[at])
            for at in book.kept
        ]
        for row in table
    )
    sheets.replace(path, lines.getvalue().encode(book.encoding))
    return problems


def _table(path: Path) -> tuple[list[list[str]], str, str]:
    if path.read_bytes()[:2] in (b"PK", b"\xd0\xcf"):
        raise CourseworkError(f"{path} is a workbook: export the gradebook as CSV")
    text, encoding = sheets.decode(path)
    if encoding != "utf-8":
        encoding = "utf-16"
    elif path.read_bytes().startswith("\ufeff".encode()):
        encoding = "utf-8-sig"
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        reader = csv.reader(
            io.StringIO(text, newline=""), delimiter=delimiter, strict=True
        )
        table = [row for row in reader if any(map(str.strip, row))]
    except csv.Error as error:
        raise CourseworkError(f"{path} is not valid CSV: {error}") from None
    if len(table) < 2:
        raise CourseworkError(f"{path} lists no students")
    width = len(table[0])
    for row in table:
        if any(map(str.strip, row[width:])):
            raise CourseworkError(f"{path}: the row of {row[0]!r} has too many cells")
    return [(row + [""] * width)[:width] for row in table], delimiter, encoding


def _site(header: list[str], table: list[list[str]]) -> str:
    if {"student", "id", "section"} <= {*header}:
        return "Canvas"
    if {"orgdefinedid", "end-of-line indicator"} & {*header}:
        return "Brightspace"
    # In any language, Moodle's worksheet opens each row with one word and a number.
    words = {re.sub(r"\d+$", "", row[0]) for row in table[1:] if row[0][-1:].isdigit()}
    if header[0] == "identifier" or (
        len(words) == 1 and len(min(words)) > 7 and len(header) > 7
    ):
        return "Moodle"
    return "Blackboard" if "username" in header else ""


def _person(site: str, line: int, cells: dict[str, str], ids: list[str]) -> Person:
    def get(headers: tuple[str, ...]) -> str:
        return next((cells[each].strip() for each in headers if each in cells), "")

    name = get(_FULL) or f"{get(_FIRST)} {get(_LAST)}".strip()
    ids = [re.sub(r"^#|(?<=\d)\.0$", "", each.strip()) for each in ids]
    own = get(("username",))
    if site in ("Canvas", "Moodle"):  # a number that no student types
        own = re.sub(r".*\D", "", ids.pop(0))
    return Person(line, name, own, tuple(filter(None, ids)))


def _column(
    path: Path,
    header: list[str],
    among: list[int],
    assignment: Assignment,
    wanted: str,
    site: str,
) -> int | None:
    """Return the assignment's column, or None if one is to be added."""
    number = assignment.title.partition(":")[0]
    own = rf"\b({assignment.name.replace('-', '.?')}|{re.escape(number)})\b"
    pattern = re.escape(wanted) or ("^grade$" if site == "Moodle" else own)
    found = [at for at in among if re.search(pattern, header[at], re.IGNORECASE)]
    title = rf"\W*({pattern})\W*($|{_GRADES}|Total Pts)"
    found = [at for at in found if re.match(title, header[at], re.I)] or found
    if len(found) == 1:
        return found[0]
    has_grades = any(re.search(_GRADES, header[at]) for at in among)
    if found or site == "Moodle" or (has_grades and not wanted):
        choices = ", ".join(repr(header[at]) for at in found or among)
        raise CourseworkError(f"{path}: give --column, to choose among {choices}")
    return None


def _most(
    path: Path, site: str, table: list[list[str]], column: int, first: int
) -> str:
    if site == "Moodle":  # the column after the grade
        most = "".join(table[first][column + 1 : column + 2])
    elif given := re.search(_MOST, table[0][column]):
        most = given[1]
    else:  # Canvas's row of points is the last one above the students
        most = table[first - 1][column] if first > 1 else ""
    if most.strip() and not (re.fullmatch(r" *\d[\d.,]* *", most) and _number(most)):
        raise CourseworkError(f"{path}: {table[0][column]!r} is not marked in points")
    return most.strip()


def _number(text: str) -> float:
    """Read 1,000.00 and 100,00."""
    plain = re.sub(r",(?=\d\d?$)", ".", text.strip()).replace(",", "")
    try:
        return float(plain)
    except ValueError:
        raise CourseworkError(f"{text!r} is not a number of points") from None
