"""The evidence on each column: its name, and what its cells look like."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ._grid import Kind, letters, listed, shown, tally, tidy
from ._spelling import date_fields, named
from ._table import Table
from ._words import PERIODS, SUMMARY, role_of

_SHORT = {"d": "day", "w": "week", "sem": "week", "m": "month", "q": "quarter"}
_SHORT |= {"y": "year", "fy": "year", "t": "period"}


@dataclass(eq=False)
class Column:
    """A column `at` a position, with the `Kind` that it mostly `holds`.

    `role` and `bare` are from `role_of`, unless the cells show a "serial" number or a
    period. `name` is the column's letter if it has no name, or shares it.
    """

    at: int
    name: str
    role: str
    bare: bool
    holds: Kind
    blanks: int
    fractions: bool
    currency: bool
    sample: str


def survey(table: Table) -> list[Column]:
    """Return the table's columns. Their first 200 rows show what numbers they hold."""
    grid, codes = table.grid, table.grid.codes[table.rows[:200]]
    numbers, dates, texts = tally(np.asfortranarray(grid.kinds[table.rows]))
    kinds = np.where(dates > numbers + texts, Kind.DATE, Kind.TEXT) * (
        dates + texts > 0
    )
    kinds[(numbers > 0) & (3 * numbers >= dates + texts)] = Kind.NUMBER
    blanks = len(table.rows) - numbers - dates - texts
    values = np.fmin(*grid.numbers[:, codes])
    fractions, currency = (values % 1 > 0).any(axis=0), grid.currency[codes].any(axis=0)
    steps = np.diff(values, axis=0) * np.sign(values[-1] - values[0])
    serial = (steps >= 0).all(axis=0) & (4 * (steps == 1).sum(axis=0) > len(steps))
    serial &= len(steps) >= np.where(values[0] >= 1000, 2, 19)
    twins, columns = pd.Index(table.names).duplicated(keep=False), []
    for at, (name, cells) in enumerate(
        zip(table.names, grid.cells[codes[:3].T], strict=True)
    ):
        (role, bare), holds = role_of(name), Kind(kinds[at])
        if holds == Kind.NUMBER and not role:
            role = "serial" if serial[at] or re.match(r"0\d\d", cells[0]) else ""
            role = role if name else "code"
        elif holds == Kind.TEXT and re.match(r"\d\d?:\d\d", cells[0]):
            role = "clock"
        holds = Kind.TEXT if holds == Kind.DATE and role == "product" else holds
        name = letters(at) if twins[at] or not name else name
        facts = blanks[at], fractions[at], currency[at], ", ".join(cells)[:40]
        columns.append(Column(at, name, role, bare, holds, *facts))
    first = next(column for column in columns if column.holds)
    if first.role in ("", "serial", "code") and sum(kinds > 0) > 1:
        labels = [t for t in grid.cells[codes[:, first.at]] if not SUMMARY.search(t)]
        serials = re.fullmatch(r"(4\d{4},){3,}", text := ",".join(labels) + ",")
        regular = serials and set(steps[:, first.at].tolist()) in ({1}, {7})
        if regular or re.fullmatch(r"((19|20)\d\d[01]\d[0-3]\d,)+", text):
            first.role, first.holds = "date", Kind.DATE
        elif {numbered(t)[0] for t in labels} in [{u} for u in ("weekday", *PERIODS)]:
            first.role, first.bare = "period", True
    return columns


def find(table: Table, argument: str, names: str | tuple[str, ...]) -> list[int]:
    """Return the columns with these names: as typed, in any case, or else as letters."""
    places: dict[tuple[int, str], list[int]] = {}
    for at, name in enumerate(table.names):
        for key in enumerate([name, name.casefold(), letters(at)]):
            places.setdefault(key, []).append(at)
    found = []
    for name in map(tidy, [names] if isinstance(names, str) else names):
        keys = enumerate([name, name.casefold(), name])
        if len(same := next(filter(None, map(places.get, keys)), [])) != 1:
            known = listed([*map(letters, same)] or [*map(shown, table.names)])
            but = "so are columns" if same else "the columns are"
            raise ValueError(f"{argument} names {name!r}, but {but} {known}")
        found += same
    return found


def numbered(label: str) -> tuple[str, int]:
    """Return the unit and number of "März", "Tue" or "W3", or the stem of "V3"."""
    if match := re.fullmatch(r"([^\W\d_]+)[-_. ]*(\d{1,6})", label):
        stem, role = match[1].lower(), role_of(match[1])[0]
        return _SHORT.get(stem, role if role in PERIODS else stem), int(match[2])
    for unit, names in (("month", "months"), ("weekday", "days")):
        if label.rstrip(".").isalpha() and (number := named(names, label)) is not None:
            return unit, number
    return "", 0


def period_in(heading: str) -> tuple[str, str, str]:
    """Return the longest part of "Qty Jan" that is a period, its unit and the rest."""
    words = re.split(r" / | |_", heading)[:8]
    for size in range(len(words), 0, -1):
        for start in (0, len(words) - size):
            part = " ".join(words[start : start + size])
            unit = "number" if part.isdecimal() else "date" if date_fields(part) else ""
            if unit := unit or numbered(part)[0]:
                return part, unit, " ".join(words[:start] + words[start + size :])
    return heading, "", ""
