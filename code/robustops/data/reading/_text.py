"""Decoding a text file and splitting it into cells."""

import csv
import io
import re
from contextlib import suppress
from functools import cache, partial
from itertools import islice

import numpy as np
from charset_normalizer import from_bytes

from ._grid import Grid, Kind, kind_of, limit_cells, shown
from ._questions import Doubt, Job

# UTF-32's little-endian mark begins with UTF-16's, so it goes first.
_MARKED = ["utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be", "utf-8"]
_NO_ENDS = bytes({*range(256)} - {*b"\0\n"})
_reader = partial(csv.reader, skipinitialspace=True)
_CODE_PAGES = [f"cp{page}" for page in (*range(1250, 1259), 874, 932, 936, 949, 950)]
# Signs that a text is not Western: a run of accents, or a rare symbol.
_NOT_WESTERN = re.compile(r"[À-ÿ]{3}|[^\x00-\x7fÀ-ÿŒœŠšŽž€£°µ®™©ªº«»‘’“”„–—…\xa0²½¼]")


def _decoded(data: bytes, encoding: str | None, job: Job) -> str:
    """Return `data` as text, and say so if its code page had to be guessed."""
    marked = next((e for e in _MARKED if data.startswith("\ufeff".encode(e))), "")
    start = data[:4000]
    if not marked and 10 * start.count(0) > len(start):  # as every digit in UTF-16 has
        little = start[1::2].count(0) > start[::2].count(0)
        marked = "utf-16-le" if little else "utf-16-be"
    try:
        return data.decode(encoding or marked or "utf-8")
    except LookupError:
        raise ValueError(f"encoding {encoding!r} is not one that Python has") from None
    except UnicodeDecodeError as error:
        if not (encoding or marked) and (text := _by_code_page(data, job)):
            return text
        line = data.count(b"\n", 0, error.start) + 1
        fault = f"Line {line} is not {error.encoding} text."
        raise ValueError(f"{fault} Save it as UTF-8, or pass encoding=.") from None


def _by_code_page(data: bytes, job: Job) -> str | None:
    """Decode by the likeliest Windows code page. No file says which it uses."""
    foreign = (line for line in io.BytesIO(data) if not line.isascii())
    fields = re.findall(rb"[^,;\t\r\n]+", b"".join(islice(foreign, 1000))[:1_000_000])
    fields = list(dict.fromkeys(field for field in fields if not field.isascii()))
    as_utf8 = (sample := b" ".join(fields)).decode("utf-8", "replace")
    if len(re.findall(r"[^\x00-\x7f]", as_utf8)) > 4 * as_utf8.count("\ufffd") > 0:
        return None  # UTF-8 with a few stray bytes, which no code page mends
    pages, text, readings = ["cp1252", "cp1250"], None, dict[str, str]()
    if _NOT_WESTERN.search(sample.decode("cp1252", "replace")):
        pages[:0] = [m.encoding for m in from_bytes(sample, cp_isolation=_CODE_PAGES)]
    telling = max(fields, key=lambda f: sum(byte > 127 for byte in f), default=b"")
    for page in pages:
        with suppress(UnicodeDecodeError):
            text = text or data.decode(page)
            readings.setdefault(shown(telling.decode(page)), page)
    gives = [f"{page}, which gives {name}" for name, page in readings.items()][:4]
    job.note(f"It is not UTF-8, and was read as {'; or pass encoding= '.join(gives)}.")
    return text


def _delimiter(text: str) -> str:
    """Return the delimiter that leaves the most text in numbers and dates."""
    if declared := re.match(r'"?sep=([^\r\n])', text):
        return declared[1]
    lines = re.split(r"[\r\n]+", text[:100_000])[:200]
    shapes, kind = [re.sub(r"\d", "1", line[:300]) for line in lines], cache(kind_of)

    def score(mark: str) -> tuple[int, int]:
        rows = (next(_reader([line], delimiter=mark), []) for line in shapes)
        found = [cell.strip().replace("\t", "|") for row in rows for cell in row]
        return sum(len(cell) for cell in found if kind(cell) > Kind.TEXT), len(found)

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
    return "," if next(_reader([lines[numbers[0] - 1]]), [])[1:] else ";"


def text_grid(data: bytes | str, job: Job) -> Grid:
    """Return the cells of a text file, whatever ends its lines."""
    if isinstance(data, bytes):
        data = _decoded(data, job["encoding"], job)
    if "\0" in data:
        line = data.count("\n", 0, data.index("\0")) + 1
        raise ValueError(f"path is no text, as line {line} has a zero byte")
    text = data.replace("\ufeff", "").rstrip("\x1a") + "\n"
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    split = text.replace(mark := job["delimiter"] or _delimiter(text), "\0")
    ends = np.frombuffer(split.encode().translate(None, _NO_ENDS), np.uint8)
    widths = np.diff(np.flatnonzero(ends), prepend=-1)
    limit_cells(len(widths), widths.max())
    if '"' not in text and mark != " ":
        return Grid(split.replace("\n", "\0"), widths, mark)
    try:
        rows = [*map("\0".join, _reader(io.StringIO(text), delimiter=mark))]
    except csv.Error as error:
        raise ValueError(f"A quotation mark may not be closed: {error}") from None
    swallowed = re.compile(rf"\n(?:\d|[^\0\n]*{re.escape(mark)} *\d)").search
    for number, row in enumerate(rows[1:] * (len(rows) < len(widths)), 2):
        if swallowed(row):
            raise ValueError(f"Line {number} has a quotation mark that is not closed")
    widths = np.array([row.count("\0") + 1 for row in rows])
    return Grid("\0".join([*rows, ""]), widths, mark)
