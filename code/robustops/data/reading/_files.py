"""Opening a text file or a workbook as a grid of cells, within the size limit."""

import io
import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import IO, Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ._grid import Cell, Grid, Kind, limit_cells
from ._questions import Doubt, Job
from ._text import text_grid

Source = str | os.PathLike[str] | IO[bytes] | IO[str]

MAX_BYTES = 100_000_000
_FOREIGN = {b"\x1f\x8b": "a compressed file", b"%PDF": "a PDF"}
# A formula with no stored result, as scripts write it. Its text is all that there is.
_UNCOMPUTED = re.compile(
    rb'(<c r="\w+"(?: s="\d+")?)><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)


def content(path: Source) -> bytes | str:
    """Return what a file holds."""
    data: bytes | str
    if isinstance(path, str | os.PathLike):
        with open(os.path.expanduser(path), "rb") as file:
            _within_limit(os.fstat(file.fileno()).st_size)
            data = file.read(MAX_BYTES + 1)  # a pipe has no size to ask for
    elif hasattr(path, "read"):
        start = path.tell() if getattr(path, "seekable", bool)() else None
        data = path.read(MAX_BYTES + 1)
        if start is not None:
            path.seek(start)  # so that a suggested call can read it again
    else:
        raise ValueError(f"path must be a file's name or an open file: {path!r:.40}")
    _within_limit(len(data))
    return data


def _within_limit(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        limit = f"{MAX_BYTES / 1e6:g} MB{state}"
        raise ValueError(f"path is over the limit of {limit}. Export a part of it.")


def load(data: bytes | str, job: Job) -> Grid:
    """Return the cells of a file. Its content, not its name, tells its format."""
    if isinstance(data, bytes):
        for start, what in _FOREIGN.items():
            if data.startswith(start):
                raise ValueError(f"path is {what}. Save the table as CSV or XLSX.")
        if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            return _workbook(_measured(data) if data[0] == 80 else data, job)
    if job["sheet"] is not None:
        raise ValueError("sheet is for workbooks, and path is a text file")
    return text_grid(data, job)


def _measured(data: bytes) -> bytes:
    """Return an XLSX or ODS file whose errors are text, if its sheets fit in memory.

    calamine would make blanks of errors, and lays out a whole sheet before we see it.
    """
    with _readable():
        archive = zipfile.ZipFile(io.BytesIO(data))
    # zipfile unpacks no more than a member declares.
    _within_limit(sum(each.file_size for each in archive.infolist()), " when unpacked")
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as copy:
        for name in set(archive.namelist()) - {"xl/workbook.bin"}:
            with _readable():
                xml = archive.read(name)
            if name == "content.xml":
                _limit_repeats(xml)
            # The addresses of cells that hold something, and not only a style.
            places = re.findall(rb"""\sr=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>""", xml)
            columns = (int(letters, 36) for letters in {each[0] for each in places})
            last = max(columns, default=0)
            width = sum(
                (last // 36**n % 36 - 9) * 26**n for n in range(9) if last >= 36**n
            )
            limit_cells(max((int(each[1]) for each in places), default=0), width)
            xml = _UNCOMPUTED.sub(rb'\1 t="str"><v>=\2</v></c>', xml)
            copy.writestr(name, xml.replace(b' t="e"', b' t="str"'))
    return saved.getvalue()


def _limit_repeats(xml: bytes) -> None:
    """In an ODS file, one tag can stand for any number of rows or cells."""
    height = width = rows = columns = 0
    for tag, rest in re.findall(
        rb"table:(table-row|[a-z-]*table-cell)\b([^<>]*)>", xml
    ):
        if repeated := re.search(rb"""-repeated\s*=\s*["'](\d+)""", rest):
            times = int(repeated[1])
        else:
            times = 1
        rows, columns = (rows + times, 0) if b"row" in tag else (rows, columns + times)
        if b"value" in rest:
            height, width = rows, max(width, columns)
    limit_cells(height, width)


def _workbook(data: bytes, job: Job) -> Grid:
    with _readable():
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
    names, sheet = [each.name for each in sheets], job["sheet"]
    if sheet is None:
        seen = [
            s.name for s in sheets if s.visible == SheetVisibleEnum.Visible
        ] or names
        counts = {
            name: (Grid(islice(_rows(book, name), 200)).kinds >= Kind.NUMBER).sum()
            for name in (seen if len(seen) > 1 else ())
        }
        least = min(max(counts.values(), default=0), 3)
        tables = [name for name in seen if counts.get(name, 0) >= least]
        if len(tables) > 1:
            found, choices = (
                "Several sheets hold a table.",
                dict.fromkeys(tables, "it alone"),
            )
            raise Doubt(found, max(tables, key=counts.__getitem__), sheet=choices)
        sheet = (tables or [""])[0]
        if others := [name for name in names if name != sheet]:
            job.note(f"Read sheet {sheet!r}, and skipped {others}.")
    if sheet not in names:
        raise ValueError(f"sheet must be one of {names}, not {sheet!r}")
    return Grid(_rows(book, sheet))


def _rows(book: CalamineWorkbook, name: str) -> Iterator[list[Cell]]:
    def cell(value: Any) -> Cell:
        return float(value) if type(value) in (int, float) else str(value)

    with _readable():
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return ([cell(value) for value in row] for row in rows)


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        raise
    except BaseException as error:  # a damaged workbook can raise nearly anything
        raise ValueError(
            f"path is no readable XLSX, XLS or ODS workbook ({error!s:.80}). "
            "Save the table again as CSV or XLSX, without a password."
        ) from None
