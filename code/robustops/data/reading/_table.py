"""Finding the table among a file's titles, blank rows, totals and footers."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

import numpy as np
import pandas as pd

from robustops.data.reading._grid import (
    Grid,
    Indices,
    Kind,
    letters,
    listed,
    shown,
    tally,
    tidy,
)
from robustops.data.reading._questions import Attempt
from robustops.data.reading._words import SUMMARY

_UNIT = re.compile(
    r"(?i)[(\[].*[)\]]|k?g|lbs?|m?l|pcs\.?|pieces|units?|each|ea|stk\.?|[%$€£]"
)


class Labels(NamedTuple):
    """Distinct `texts`, `which` one each cell has, and how to `quote` a text's cell."""

    texts: list[str]
    which: Indices
    quote: Callable[[int], str]


@dataclass(frozen=True)
class Table:
    """The rows of a grid that hold data, each column's name, and the header's row."""

    grid: Grid
    rows: Indices
    names: list[str]
    top: int

    def name(self, column: int) -> str:
        """Return a column's name, or else its letter."""
        return self.names[column] or letters(column)

    def listed(self, columns: Sequence[int]) -> str:
        """Return the first few of the columns' names, for a message."""
        return listed([shown(self.name(at)) for at in columns[:8]], len(columns))

    def labels(self, column: int, fill: bool = False, times: bool = False) -> Labels:
        """Return a column's texts. To `fill` is to copy each into the blanks below."""
        rows, grid = self.rows, self.grid
        if fill:
            given = grid.kinds[rows, column] > 0
            rows = rows[np.maximum.accumulate(np.arange(len(rows)) * given)]
        which, codes = pd.factorize(grid.codes[rows, column])
        same, texts = pd.factorize((grid.cells if times else grid.timeless)[codes])
        alike, texts = pd.factorize(np.array([tidy(text) for text in texts], object))
        which = alike[same][which]
        return Labels(
            texts.tolist(),
            which[:, None],
            lambda at: grid.quote(rows[np.argmax(which == at)], column),
        )


def find_table(grid: Grid, attempt: Attempt) -> Table:
    """Return the table in `grid`.

    A row that might be data stays in, so that a fault in it is reported, not skipped.
    """
    header, skip_rows = attempt["header"], attempt["skip_rows"] or []
    tops = [row - 1 for row in np.ravel(header or []).tolist()]
    for name, last in (
        ("header", max(tops, default=0) + 1),
        ("skip_rows", max([0, *skip_rows])),
    ):
        if attempt[name] and last > len(grid.kinds):
            raise ValueError(f"{name} names row {last}, past the file's end")
    kept = ~np.isin(np.arange(len(grid.kinds)), np.subtract(skip_rows, 1))
    grid.kinds[~kept] = Kind.BLANK
    shape = _Shape(grid, start=max(tops, default=-1) + 1)
    if header is None:
        tops = shape.header_rows()
        if not tops:
            attempt.note("Found no header=, so the columns are named by letter.")
        elif (grid.kinds[tops[-1]] == Kind.NUMBER).any():
            attempt.note(
                f"Took row {tops[-1] + 1} for the header, though it has numbers."
            )
    top = max(tops, default=-1)
    filled = grid.kinds.any(axis=1)
    blank = np.flatnonzero((~filled & kept)[: np.flatnonzero(filled)[-1]])
    skipped: dict[str, list[int]] = {}
    for row in np.flatnonzero(filled & ~shape.plain).tolist():
        if row not in tops and (why := shape.reason_to_skip(row, top)):
            skipped.setdefault(why, []).append(row)
            filled[row] = False
    report_rows(grid, skipped | {"as blank": blank.tolist()}, attempt)
    filled[: top + 1] = False
    if not filled.any():
        raise ValueError("path has no rows of data, apart from totals")
    return Table(grid, np.flatnonzero(filled), shape.names(tops), top)


def report_rows(grid: Grid, skipped: Mapping[str, list[int]], attempt: Attempt) -> None:
    """Say which rows were skipped, for each reason."""
    for why, rows in skipped.items():
        starts = [
            "".join(f" ({shown(t)})" for t in grid.texts(r)[:1]) for r in rows[:8]
        ]
        if places := [f"row {r + 1}{s}" for r, s in zip(rows, starts, strict=False)]:
            attempt.note(f"Skipped {why}: {listed(places, len(rows))}.")


class _Shape:
    """Where the numbers and dates lie, by which each other row is judged."""

    def __init__(self, grid: Grid, start: int) -> None:
        self.grid, kinds = grid, grid.kinds
        counted = (kinds == Kind.NUMBER).any(axis=1)
        dated = (
            kinds[:, (kinds == Kind.DATE).sum(axis=0).argmax()] == Kind.DATE
            if kinds.size
            else counted
        )
        if dated.sum() > max(
            2 * counted.sum(), 1
        ):  # a row for each unit needs no number
            counted |= dated
        counted[:start] = False
        if not counted.any():
            raise ValueError(_no_numbers(grid))
        numbers, dates, texts = tally(kinds[counted])
        self.numeric = (numbers > 0) & (numbers >= dates + texts)
        if not self.numeric.any():
            self.numeric = numbers > 0 if numbers.any() else texts > dates
        self.dates = (dates > 0) & (dates >= numbers + texts)
        self.used = self.numeric | self.dates
        self.dated = (kinds[:, self.dates] == Kind.DATE).any(axis=1)

        cells = kinds[:, self.numeric]
        self.valued = ((cells == Kind.NUMBER) | (cells == Kind.MISSING)).any(axis=1)
        typical = counted & self.valued & (cells != Kind.TEXT).all(axis=1)
        typical &= self.dated if self.dates.any() else True
        # A stray number in a title fills fewer cells than a row of data does.
        width = np.count_nonzero(kinds, axis=1)
        typical &= 2 * width > np.median(width[counted])
        found = np.flatnonzero(typical if typical.any() else counted)
        self.first, self.last = int(found[0]), int(found[-1])
        self.plain = typical

    def names(self, tops: list[int]) -> list[str]:
        """Return each column's name. A heading in an upper row reaches to the next."""
        rows = [[*map(tidy, self.grid.cells[self.grid.codes[top]])] for top in tops]
        if not rows:
            return [letters(at) for at in range(len(self.numeric))]
        spread = [accumulate(row, lambda left, own: own or left) for row in rows[:-1]]
        return [
            " / ".join(filter(None, parts))
            if number and parts[-1]
            else parts[-1] or own
            for *parts, own, number in zip(
                *spread, rows[-1], rows[0], self.numeric, strict=True
            )
        ]

    def header_rows(self) -> list[int]:
        """Return the header: one row, or two if only both tell the columns apart."""

        def distinct(tops: list[int]) -> int:
            return len({*np.array(self.names(tops), object)[self.numeric]} - {""})

        top, grid = self._header(), self.grid
        single = distinct([top]) if top >= 0 else 0
        first = grid.numbers[0, grid.codes[self.first, self.numeric]][-3:]
        labelled = (
            grid.kinds[self.first, 0] != Kind.NUMBER and not self.dated[self.first]
        )
        if (
            single < 2
            and labelled
            and np.diff(first).tolist() in ([1, 1], [-1, -1], [7, 7])
        ):
            return [self.first]  # periods that are numbered 1, 2, 3 or 2021, 2022, 2023
        for pair in ([top - 1, top], [top, top + 1]) if top >= 0 else ():
            if (
                pair[0] >= 0
                and pair[1] < self.first
                and grid.kinds[pair[1], self.numeric].any()
            ):
                upper = grid.texts(pair[0], self.numeric)
                years = upper and all(
                    re.fullmatch(r"(19|20)\d\d", text) for text in upper
                )
                if distinct(pair) > single or (years and not self.dates.any()):
                    return pair
        return [top] * (top >= 0)

    def _header(self) -> int:
        """Return the row above the data that names most columns, or -1 if none does."""
        best, top = (0, 0), -1
        for row in range(max(self.first - 50, 0), self.first):
            kinds = self.grid.kinds[row]
            covers = 2 * np.count_nonzero(kinds[self.used]) > self.used.sum()
            # A table from pandas or R leaves its first column without a name.
            covers |= self.used[1:].any() and kinds[1:][self.used[1:]].all()
            if self.dated[row] or not (covers or kinds[self.numeric].all()):
                continue
            names = {*self.grid.texts(row, self.numeric)}
            words = int(np.isin(kinds[self.numeric], [Kind.TEXT, Kind.DATE]).sum())
            labels = self.grid.texts(row, self.dates)
            rivalled = top >= 0 or not self.dates.any()
            if not words and rivalled and len(names) <= best[0]:
                continue
            if not words and re.search(r"\d", "".join(labels)):
                continue  # a row of data with a bad date
            if top >= 0 and all(map(_UNIT.fullmatch, names)):
                continue
            if (len(names), words) >= best:
                best, top = (len(names), words), row
        return top

    def reason_to_skip(self, row: int, top: int) -> str | None:
        """Return why a row is no part of the data, or None if it may be."""
        grid = self.grid
        if row < top:
            return "above the table"
        if self.dated[row]:
            return None
        texts = grid.texts(row)
        if top >= 0 and texts == grid.texts(top):
            return "as a repeated header"
        kinds = grid.kinds[row]
        # Among labels, "Total Care" may be an item. Among dates or numbers it is not.
        strays = texts if self.dates.any() else grid.texts(row, self.used)
        if any(map(SUMMARY.search, strays)):
            return "as a total"
        where = ("above", "within", "below")[(row >= self.first) + (row > self.last)]
        if where == "within":
            remark = self.dates.any() and not kinds[self.numeric].any()
        elif self.dates.any() and not (kinds[self.numeric] == Kind.NUMBER).any():
            remark = True
        elif self.valued[row]:
            apart = where == "below" and not grid.kinds[row - 1].any()
            labelled = (kinds[self.used] == Kind.TEXT).any()
            remark = labelled and (apart or texts[0].endswith(":"))
        else:
            remark = not self._could_be_bad_cells(row, texts)
        return f"{where} the table" if remark else None

    def _could_be_bad_cells(self, row: int, texts: list[str]) -> bool:
        """Without dates, a word next to the numbers may stand for a period's demand."""
        beside = row + 1 if row < self.first else row - 1
        prose = any(":" in text or len(text.split()) > 2 for text in texts)
        return bool(
            self.grid.kinds[beside].any()
            and self.grid.kinds[row, self.numeric].all()
            and not (prose or all(map(_UNIT.fullmatch, texts)) or texts[0] == "```")
        )


def _no_numbers(grid: Grid) -> str:
    filled = np.argwhere(grid.kinds)
    if not len(filled):
        return "path is empty"
    return (
        f"path has no rows with numbers; its last cell is {grid.quote(*filled[-1])}. "
        "Check that the export holds data, and that quantities carry no units. If the "
        "cells were split wrongly, pass delimiter=."
    )


def joined(parts: list[Labels], between: str) -> Labels:
    """Return the combinations of several labels, in the order in which they appear."""
    labels, *rest = parts
    for part in rest:
        pairs = labels.which * len(part.texts) + part.which
        which, distinct = pd.factorize(pairs.ravel())
        left, right = np.divmod(distinct, len(part.texts))
        texts = [
            between.join(filter(None, [labels.texts[a], part.texts[b]]))
            for a, b in zip(left, right, strict=True)
        ]
        labels = Labels(texts, which.reshape(pairs.shape), _via(part, right))
    return labels


def _via(part: Labels, places: Indices) -> Callable[[int], str]:
    return lambda at: part.quote(places[at])
