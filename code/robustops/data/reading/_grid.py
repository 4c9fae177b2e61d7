"""A file's cells, each with its kind and its address in a spreadsheet."""

import unicodedata
from collections.abc import Sequence
from enum import IntEnum
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._spelling import TIME, as_numbers, date_fields, number_parts

Indices = NDArray[np.intp]
MAX_CELLS = 50_000_000
_NO_VALUE = {"na", "n/a", "#n/a", "n.a.", "nan", "null", "none", "-", "–", "—", "?"}


class Kind(IntEnum):
    """What a cell looks like by itself."""

    BLANK, MISSING, TEXT, NUMBER, DATE = range(5)


def kind_of(text: str) -> Kind:
    """Return the kind of a cell that has no space around it."""
    if number_parts(text, ".") or number_parts(text, ","):
        return Kind.NUMBER
    if not text or text.lower() in _NO_VALUE:
        return Kind.MISSING if text else Kind.BLANK
    return Kind.DATE if date_fields(text) else Kind.TEXT


def tally(kinds: NDArray[np.int8]) -> list[Indices]:
    """Return how many numbers, dates and texts each column has."""
    return [(kinds == kind).sum(axis=0) for kind in (Kind.NUMBER, Kind.DATE, Kind.TEXT)]


def limit_cells(rows: int, columns: int) -> None:
    """Refuse a table that would fill the memory, however small its file."""
    if rows * columns > MAX_CELLS:
        size = f"{rows:,} by {columns:,}, over the limit of {MAX_CELLS:,} cells"
        raise ValueError(f"path makes a table of {size}, blank ones included")


class Grid:
    """A rectangle of `texts`. Those that are `known` come with their `numbers`.

    `codes` and `kinds` go by row and column, and the rest by code: a cell's text in
    `cells`, also `timeless`; its `numbers` with a point and a comma; its `currency`.
    """

    def __init__(self, texts: NDArray, known: NDArray, numbers: Any, mark: str) -> None:
        which, cells = pd.factorize(texts[~known])  # so each text is parsed only once
        self.cells, self.delimiter = np.array([*map(str.strip, cells)], object), mark
        self.codes, count = np.empty(texts.shape, np.int32), len(numbers[0])
        self.codes[~known], self.codes[known] = which, len(cells) + np.arange(count)
        kinds = np.pad(self._parse(), (0, count), constant_values=Kind.NUMBER)
        self.kinds = np.asfortranarray(kinds[self.codes])
        self.numbers: NDArray = np.hstack([self.numbers, numbers])
        self.cells = np.append(self.cells, texts[known])
        self.timeless: NDArray = np.append(self.timeless, texts[known])
        self.currency: NDArray = np.pad(self.currency, (0, count))

    def _parse(self) -> NDArray[np.int8]:
        """Parse cells together if they differ only in digits, leading zeros apart."""
        text = np.frombuffer("\0".join(self.cells).encode(errors="replace"), np.uint8)
        digit = text - 48 < 10
        digit &= (text != 48) | np.append(False, digit[:-1])
        masked = np.where(digit, np.uint8(49), text).tobytes().decode()
        which, shapes = pd.factorize(np.array(masked.split("\0"), object))
        kinds = np.array([kind_of(shape) for shape in shapes], np.int8)
        self.numbers = np.full((2, len(which)), np.nan)
        self.currency, self.timeless = np.zeros(len(which), np.int8), self.cells.copy()
        signs, members = {"": 0}, pd.Series(which).groupby(which).indices
        for at in np.flatnonzero(kinds >= Kind.NUMBER):
            shape, codes = shapes[at], members[at]
            if kinds[at] == Kind.DATE and (time := TIME.search(shape)):
                end = time.start()
                self.timeless[codes] = [cell[:end] for cell in self.cells[codes]]
            for mark, numbers in zip(".,", self.numbers, strict=True):
                if parts := number_parts(shape, mark):
                    numbers[codes] = as_numbers(self.cells[codes].tolist(), parts, mark)
                    sign = parts["before"] or parts["after"] or ""
                    self.currency[codes] = signs.setdefault(sign, min(len(signs), 99))
        self.numbers[np.isinf(self.numbers)] = np.nan
        return kinds[which]

    def texts(self, row: int, among: NDArray[np.bool] | bool = True) -> list[str]:
        """Return the cells of a row that are not blank, `among` some columns or all."""
        return self.cells[self.codes[row, (self.kinds[row] > 0) & among]].tolist()

    def quote(self, row: int, column: int) -> str:
        """Return a cell's address and its content, for a message."""
        text = self.cells[self.codes[row, column]]
        return f"{letters(column)}{row + 1} ({shown(text) if text else 'empty'})"


def letters(column: int) -> str:
    """Return a spreadsheet's name for a column, counted from 0."""
    before, last = divmod(column, 26)
    return (letters(before - 1) if before else "") + chr(ord("A") + last)


def tidy(name: str) -> str:
    """Return one spelling for names that look alike: in spacing, and in accents."""
    return unicodedata.normalize("NFC", " ".join(name.split()))


def shown(text: str) -> str:
    """Return `text` in quotes, cut to fit in a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Sequence[object], total: int | None = None) -> str:
    """Return the first few of `names`, and how many more of `total` there are."""
    more = (total or len(names)) - len(names[:8])
    return ", ".join(map(str, names[:8])) + (f" and {more:,} more" if more else "")
