"""The evidence on each column: its name, and what its cells look like."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._grid import Kind, letters, listed, shown, tally, tidy
from ._spelling import date_fields, named
from ._table import Table
from ._words import PERIODS, SUMMARY, role_of

TIMES = ("date", "weekday", *PERIODS)
_SHORT = {unit[0]: unit for unit in PERIODS} | {"p": "p", "t": "period", "fy": "year"}


@dataclass(eq=False)
class Column:
    """A column `at` a position: what it mostly `holds`, and its `role_of`."""

    at: int
    name: str  # its letter, if it has no name of its own
    role: str
    bare: bool
    holds: int
    blanks: int
    currency: bool
    money: bool  # perhaps: it has fractions or a currency
    sample: list[str]

    @property
    def numeric(self) -> bool:
        return self.holds == Kind.NUMBER

    def __str__(self) -> str:
        return shown(self.name)


def survey(table: Table) -> list[Column]:
    """Return the table's columns. Their first 200 rows show what numbers they hold."""
    grid, codes = table.grid, table.grid.codes[table.rows[:200]]
    numbers, dates, texts = tally(table.kinds())
    kinds = np.select([dates > numbers + texts, texts > 0], [Kind.DATE, Kind.TEXT])
    kinds[(numbers > 0) & (3 * numbers >= dates + texts)] = Kind.NUMBER
    blanks, values = len(table.rows) - numbers - dates - texts, grid.numbers[:, codes]
    currency, values = grid.currency[codes].max(axis=0), np.fmin(*values)
    money = (currency + np.nansum(values % 1, axis=0)) > 0
    steps = np.diff(values, axis=0) * np.sign(values[-1] - values[0])
    serial: Any = (steps >= 0).all(axis=0) & (4 * (steps == 1).sum(axis=0) > len(steps))
    years = ((np.abs(values - 2015) <= 20) & (values % 1 == 0)).all(axis=0)
    samples = grid.cells[codes[:3]].T.tolist()
    twins, columns = pd.Index(table.names).duplicated(keep=False), []
    for at, name in enumerate(table.names):
        (role, bare), holds, cells = role_of(name), int(kinds[at]), samples[at]
        if holds == Kind.NUMBER and not role:
            coded = serial[at] and len(steps) > 1 and values[0, at] >= 1000
            coded |= years[at] and len(steps) > 3 and np.ptp(values[:, at]) > 0
            role = "serial" if serial[at] and len(steps) > 5 else ""
            role = "condition" if coded or re.match(r"0\d\d", cells[0]) else role
            role = role if name else "code"
        role = "clock" if re.match(r"\d\d?:\d\d", cells[0]) else role
        holds = Kind.TEXT if holds == Kind.DATE and role == "product" else holds
        name = letters(at) if twins[at] or not name else name
        facts = blanks[at], currency[at] > 0, money[at], cells
        columns.append(Column(at, name, role, bare, holds, *facts))
    first = next(column for column in columns if column.holds)
    if not first.bare and sum(kinds > 0) > 1:  # it may hold periods, whatever its name
        cells = [t for t in grid.cells[codes[:, first.at]] if not SUMMARY.search(t)]
        regular = set(steps[:, first.at].tolist()) in ({1}, {7}) and len(cells) > 2
        days = r"4\d{4}" if regular and values[0, first.at] < 1e5 else r"\d{4}[01]\d{3}"
        if all(re.fullmatch(days, text) for text in cells):
            first.role, first.holds = "date", Kind.DATE
        elif len(units := {numbered(t)[0] for t in cells}) == 1 and min(units) in TIMES:
            first.role, first.bare = "period", True
    return columns


def find(columns: list[Column], argument: str, names: str | tuple) -> list[Column]:
    """Return the columns with these names: as typed, in any case, or as letters."""
    known = {c.name.casefold(): c for c in columns}
    known = {k: c for c in columns if (k := letters(c.at)).lower() not in known} | known
    known |= {c.name: c for c in columns}
    wanted = [*map(tidy, [names] if isinstance(names, str) else names)]
    for name in (name for name in wanted if not {name, name.casefold()} & known.keys()):
        raise ValueError(f"{argument} names {name!r}, but there are {listed(columns)}")
    return [known.get(name) or known[name.casefold()] for name in wanted]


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
