"""Opening a text file or a workbook as a grid of cells, within the size limits."""

import io
import os
import re
import zipfile
from collections.abc import Callable
from functools import reduce
from typing import IO, Any

import numpy as np
from python_calamine import CalamineWorkbook
from python_calamine import SheetVisibleEnum as Shown

from ._grid import Grid, Kind, limit_cells, tidy
from ._questions import Doubt, Job
from ._text import text_grid

Source = str | os.PathLike[str] | IO[bytes] | IO[str]
MAX_BYTES = 100_000_000
_FORMULA = rb'(<c r="\w+"(?: s="\d+")?)><f>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
_FILLED = rb"""\sr=["']([A-Za-z]+)(\d+)[^>]*(?<!/)>"""  # not a cell with only a style
_ODS_TAG = rb"<\w*:(table-row|[a-z-]*table-cell)\b([^<>]*)>"


def content(path: Source) -> bytes | str:
    """Return what a file holds. An open one is wound back, to be read again."""
    if isinstance(path, str | os.PathLike):
        with open(os.path.expanduser(path), "rb") as file:
            return content(file)
    if not hasattr(path, "read"):
        raise ValueError(f"path must be a file's name or an open file: {path!r:.40}")
    start = path.tell() if isinstance(path, io.IOBase) and path.seekable() else None
    data = path.read(MAX_BYTES + 1)
    if start is not None:
        path.seek(start)
    _within_limit(len(data))
    return data


def _within_limit(size: int, state: str = "") -> None:
    if size > MAX_BYTES:
        raise ValueError(f"path is over the limit of {MAX_BYTES / 1e6:g} MB{state}")


def load(data: bytes | str, job: Job) -> Grid:
    """Return the cells of a file. Its content, not its name, tells its format."""
    if data[:2] == b"\x1f\x8b" or data[:4] == b"%PDF":
        raise ValueError("path is compressed, or a PDF. Save the table as CSV or XLSX.")
    if isinstance(data, str) or data[:4] not in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        if job["sheet"] is not None:
            raise ValueError("sheet is for workbooks, and path is a text file")
        return text_grid(data, job)
    file = _measured(data) if data[:2] == b"PK" else io.BytesIO(data)
    book, sheet = _opened(CalamineWorkbook.from_filelike, file), job["sheet"]
    if sheet is None and book.sheet_names[1:]:
        seen = [s.name for s in book.sheets_metadata if s.visible == Shown.Visible]
        counts = {n: (_sheet(book, n, 200).kinds >= Kind.NUMBER).sum() for n in seen}
        sheet = max(counts, key=counts.__getitem__, default="")
        if len(tables := [n for n in seen if counts[n] >= min(counts[sheet], 3)]) > 1:
            choices = dict.fromkeys(tables, "that sheet alone")
            raise Doubt(f"The sheets {tables} each hold a table.", sheet, sheet=choices)
        others = [name for name in book.sheet_names if name != sheet]
        job.note(f"Read sheet {sheet!r}, and skipped {others}.")
    if (sheet := sheet or "".join(book.sheet_names)) not in book.sheet_names:
        raise ValueError(f"sheet must be one of {book.sheet_names}, not {sheet!r}")
    return _sheet(book, sheet)


def _measured(data: bytes) -> IO[bytes]:
    """Return an XLSX or ODS file if it fits: calamine lays out whole sheets at once."""
    archive = _opened(zipfile.ZipFile, io.BytesIO(data))
    # zipfile unpacks no more than a member declares.
    _within_limit(sum(each.file_size for each in archive.infolist()), " when unpacked")
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as copy:
        for name in {name for name in archive.namelist() if not name.endswith(".bin")}:
            xml, row, at, height, width = _opened(archive.read, name), 0, 0, 0, 0
            for tag, rest in re.findall(_ODS_TAG, xml):
                times = int((re.findall(rb"-repeated\W+(\d+)", rest) or [1])[0])
                row, at = (row + times, 0) if b"row" in tag else (row, at + times)
                if b"value" in rest:
                    height, width = row, max(width, at)
            if filled := re.findall(_FILLED, xml):
                height, letters = max(int(n) for _, n in filled), dict(filled)
                width = max(reduce(lambda n, c: 26 * n + c % 32, t, 0) for t in letters)
            limit_cells(height, width)
            # Errors, and formulas with no stored result, would otherwise be blanks.
            xml = re.sub(_FORMULA, rb'\1 t="e"><v>=\2</v></c>', xml)
            copy.writestr(name, xml.replace(b' t="e"', b' t="str"'))
    return io.BytesIO(saved.getvalue())


def _sheet(book: CalamineWorkbook, name: str, rows: int | None = None) -> Grid:
    found = _opened(book.get_sheet_by_name, name).to_python(False, rows) or [[""]]
    limit_cells(*(cells := np.array(found, object)).shape)
    # A number gets a space, so that it shares no code with a text such as "1.204".
    known = np.vectorize(isinstance)(cells, float)
    texts = (f" {v:.15g}" if type(v) is float else tidy(str(v)) for v in cells.flat)
    text = "".join(each.replace("\0", " ") + "\0" for each in texts)
    grid = Grid(text, np.full(len(cells), cells.shape[1]), "")
    grid.numbers[:, grid.codes[known]] = cells[known]
    return grid


def _opened(read: Callable[[Any], Any], source: Any) -> Any:
    try:
        return read(source)
    except BaseException as error:  # a damaged workbook can even make calamine panic
        fault = f"path is no readable XLSX, XLS or ODS workbook ({error!s:.80})"
        raise error if type(error) is KeyboardInterrupt else ValueError(fault) from None
