"""Decoding a text file and splitting it into cells."""

import codecs
import csv
import io
import re
from contextlib import suppress
from functools import cache
from itertools import islice

import numpy as np

from ._grid import Grid, Kind, kind_of, shown
from ._questions import Doubt, Job

_MARKS = {  # UTF-32's little-endian mark begins with UTF-16's, so it goes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# Signs that a text is not Western: a run of accents, or a rare symbol.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\x00-\x7fÀ-ÿŒœŠšŽž€£°µ®™©ªº«»‘’“”„–—…\xa0²½¼]")


def _decoded(data: bytes, encoding: str | None, job: Job) -> str:
    """Return `data` as text, and say so if its code page had to be guessed."""
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), "")
    start = data[:4000]
    if not marked and 10 * start.count(0) > len(start):  # as every digit in UTF-16 has
        little = start[1::2].count(0) > start[::2].count(0)
        marked = "utf-16-le" if little else "utf-16-be"
    try:
        return data.decode(encoding or marked or "utf-8")
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is not one that Python has") from None
    except UnicodeDecodeError as error:
        text = None if encoding or marked else _by_code_page(data, job)
        if text is None:
            line = data.count(b"\n", 0, error.start) + 1
            raise ValueError(
                f"Line {line} is not {error.encoding} text. Save the file as CSV in "
                'UTF-8, or name its code page, as in encoding="cp1250".'
            ) from None
        return text


def _by_code_page(data: bytes, job: Job) -> str | None:
    """Decode by the likeliest Windows code page. No file says which it uses."""
    foreign = (line for line in io.BytesIO(data) if not line.isascii())
    fields = re.findall(rb"[^,;\t\r\n]+", b"".join(islice(foreign, 1000))[:1_000_000])
    fields = list(dict.fromkeys(field for field in fields if not field.isascii()))
    sample = b" ".join(fields)
    as_utf8 = sample.decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 4 * as_utf8.count("\ufffd") > 0:
        return None  # UTF-8 with a few stray bytes, which no code page mends
    pages = ["cp1252", "cp1250"]
    if _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        from charset_normalizer import from_bytes

        found = from_bytes(sample, cp_isolation=_CODE_PAGES)
        pages = [match.encoding for match in found] + pages

    telling = max(fields, key=lambda f: sum(byte > 127 for byte in f), default=b"")
    text: str | None = None
    readings = {}
    for page in pages:
        with suppress(UnicodeDecodeError):
            text = text or data.decode(page)
            readings[page] = shown(telling.decode(page))
    if readings:
        (page, reading), *rest = readings.items()
        rivals = [f"{other} gives {each}" for other, each in rest if each != reading]
        job.note(
            f"The file is not UTF-8, so it was read as {page}, which gives {reading}. "
            "If that is misspelt, pass another encoding="
            + (f" ({'; '.join(rivals[:3])})." if rivals else ".")
        )
    return text


def _delimiter(text: str) -> str:
    """Return the delimiter that leaves the most text in numbers and dates."""
    if declared := re.match(r'"?sep=([^\r\n])', text):
        return declared[1]
    lines = re.split(r"[\r\n]+", text[:50_000])[:200]
    kind = cache(kind_of)

    def cells(line: str, delimiter: str) -> list[str]:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])

    def score(delimiter: str) -> tuple[int, int]:
        found = [cell.strip() for line in lines for cell in cells(line, delimiter)]
        return sum(len(cell) for cell in found if kind(cell) >= Kind.NUMBER), len(found)

    best = max(",;\t|", key=score)
    if best == "," or any(best in line for line in lines):
        return best
    # Lines such as 12,5 hold one number or two. Only a header can tell which.
    numbers = [n for n, line in enumerate(lines) if kind(line.strip()) == Kind.NUMBER]
    if not (split := [n for n in numbers if "," in lines[n]]):
        return best if numbers else ","
    if not numbers[0] or ", " in lines[numbers[0] - 1]:
        found = f"Cell A{split[0] + 1} holds {shown(lines[split[0]])}."
        raise Doubt(found, delimiter={";": "one number", ",": "several"})
    return "," if len(cells(lines[numbers[0] - 1], ",")) > 1 else ";"


def text_grid(data: bytes | str, job: Job) -> Grid:
    """Return the cells of a text file, whatever ends its lines."""
    if isinstance(data, bytes):
        data = _decoded(data, job["encoding"], job)
    if "\0" in data:
        line = data.count("\n", 0, data.index("\0")) + 1
        raise ValueError(
            f"path is neither text nor a workbook: line {line} has a zero byte. "
            "Save it again as CSV, or pass its encoding=."
        )
    text = data.replace("\ufeff", "").replace("\r\r\n", "\n").rstrip("\x1a")
    mark = job["delimiter"] or _delimiter(text)
    lines = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8", newline="")
    rows = csv.reader(lines, delimiter=mark, skipinitialspace=True)
    with suppress(csv.Error):
        grid = Grid(rows, mark)
        if rows.line_num == len(grid.codes):
            return grid
        # An unclosed quotation mark makes one cell of the lines that follow it.
        swallowed = re.compile(rf"[\r\n](?:\d|.*{re.escape(mark)} *\d)").search
        bad = np.array([bool(swallowed(cell)) for cell in grid.cells])[grid.codes[1:]]
        if not bad.any():
            return grid
        raise ValueError(
            f"Line {np.argwhere(bad)[0, 0] + 2} has a quotation mark that is not "
            "closed. Correct it in the file."
        )
    raise ValueError(
        f"A cell of enormous length reaches line {rows.line_num}. Look before it for a "
        "quotation mark that is not closed."
    )
