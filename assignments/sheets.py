"""CSV files that survive a visit to a spreadsheet."""

import codecs
import csv
import io
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from assignments.source import CourseworkError

SHEET_FORMAT = 1
Row = dict[str, Any]
_WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
# A spreadsheet that expects another delimiter starts a new cell inside the text.
_FORMULA = re.compile(r'^(?=[\t\r])|(?:^|(?<=[,;\t\r\n]))(?=[\s"]*[-=+@])')


@dataclass(frozen=True)
class Sheet:
    """The rows of a CSV file, and how it was saved."""

    columns: list[str]
    rows: list[Row]
    delimiter: str = ","
    encoding: str = "utf-8"


def read(path: Path, needed: list[str]) -> Sheet:
    """Read a sheet as any common spreadsheet saves it, and check its format.

    A row with nothing in the first `needed` column, such as a total, is passed over.
    """
    text, encoding = decode(path)
    lines = io.StringIO(text, newline="").readlines()
    start, delimiter, columns = _header(path, lines, ["format", *needed])
    reader = csv.reader(
        lines[start:], delimiter=delimiter, skipinitialspace=True, strict=True
    )
    rows = []
    try:
        for values in reader:
            where = f"{path}, line {start + reader.line_num},"
            if any(value.strip() for value in values[len(columns) :]):
                raise CourseworkError(
                    f"{where} has more cells than the header: "
                    f"put quotes round text with {delimiter!r} in it"
                )
            row = dict.fromkeys(columns, "")
            row.update(zip(columns, map(str.strip, values), strict=False))
            if any(row[name] for name in needed[:1] or columns):
                _check_format(row["format"], where)
                rows.append(row)
    except csv.Error as error:
        line = start + reader.line_num
        raise CourseworkError(
            f"{path}, line {line}, is not valid CSV: {error}"
        ) from None
    return Sheet(columns, rows, delimiter, encoding)


def write(path: Path, rows: list[Row], columns: list[str] | None = None) -> None:
    """Write a new sheet. The byte-order mark tells Excel that it is UTF-8."""
    columns = [*(columns or rows[0]), "format"]
    header = ",".join(columns) + "\r\n"
    replace(path, header.encode("utf-8-sig") + _lines(Sheet(columns, []), rows))


def append(path: Path, sheet: Sheet, rows: list[Row]) -> None:
    """Add rows to the sheet that was read from `path`, keeping every byte of it."""
    old = path.read_bytes()
    ending = "" if old.decode(sheet.encoding).endswith(("\n", "\r")) else "\r\n"
    replace(path, old + ending.encode(sheet.encoding) + _lines(sheet, rows))


def number(text: str, most: float, what: str) -> float | None:
    """Return the points that were typed into a cell, or None for an empty one."""
    if not text.strip():
        return None
    try:
        points = float(text.replace(",", "."))
    except ValueError:
        points = math.nan
    if not 0 <= points <= most:
        raise CourseworkError(
            f"{what} must be a number from 0 to {most:g}, not {text!r}"
        )
    return int(points) if points.is_integer() else points


def decode(path: Path) -> tuple[str, str]:
    """Return a file's text and encoding. An old code page is refused, not guessed."""
    content = path.read_bytes()
    encoding = _WIDE.get(content[:2], "utf-8")
    try:
        return content.decode(encoding).lstrip("\ufeff"), encoding
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise CourseworkError(
            f"{path}, line {line}, is not UTF-8 text: save the sheet as 'CSV UTF-8'"
        ) from None


def _header(
    path: Path, lines: list[str], needed: list[str]
) -> tuple[int, str, list[str]]:
    """Return the first line below the header, the delimiter and the columns."""
    missing = needed
    for start, line in enumerate(lines[:20], 1):  # a title may stand above it
        delimiter = max(",;\t|", key=line.count)
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        columns = [cell.strip().casefold() for cell in cells]
        absent = [name for name in needed if name not in columns]
        if not absent:
            if twice := [name for name in needed if columns.count(name) > 1]:
                raise CourseworkError(f"{path} has two columns named {twice[0]!r}")
            return start, delimiter, columns
        missing = min(missing, absent, key=len)
    raise CourseworkError(f"{path} has no column {missing[0]!r}")


def _check_format(stamp: str, where: str) -> None:
    if stamp and not re.fullmatch(rf"{SHEET_FORMAT}([.,]0+)?", stamp):
        raise CourseworkError(
            f"{where} has format {stamp!r}, and this grader reads format "
            f"{SHEET_FORMAT}: update the grader, or mend that cell"
        )


def as_text(value: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return _FORMULA.sub("'", value)


def _lines(sheet: Sheet, rows: list[Row]) -> bytes:
    lines = io.StringIO()
    writer = csv.writer(lines, delimiter=sheet.delimiter, quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        stamped = row | {"format": SHEET_FORMAT}
        values = [stamped.get(column, "") for column in sheet.columns]
        writer.writerow([as_text(v) if isinstance(v, str) else v for v in values])
    return lines.getvalue().encode(sheet.encoding, errors="replace")


def replace(path: Path, content: bytes) -> None:
    """Write all of `content` or, if interrupted, leave the old file."""
    draft = path.with_name(f".{path.name}.new")
    draft.write_bytes(content)
    draft.replace(path)
