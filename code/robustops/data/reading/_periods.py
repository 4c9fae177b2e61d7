"""The period of each cell: a date, a number, or a place in the file's order."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from robustops.data.reading._counters import unwrapped
from robustops.data.reading._dates import read_dates
from robustops.data.reading._grid import Indices
from robustops.data.reading._headings import numbered, period_in
from robustops.data.reading._layout import Layout
from robustops.data.reading._questions import Attempt, Doubt, Instead
from robustops.data.reading._table import Labels, Table, joined
from robustops.data.reading._words import PERIODS, role_of


class Periods(NamedTuple):
    """The periods, oldest first, and `which` one each cell is in, or -1."""

    index_: pd.Index
    which: Indices


def read_periods(
    table: Table, layout: Layout, items: Indices, attempt: Attempt
) -> Periods:
    """Return the periods of the table's quantities, given each row's item."""
    fill, times = attempt["undated"] == "fill", bool(attempt["date_format"])
    parts = [table.labels(at, fill, times) for at in layout.period]
    units = [role_of(table.names[at]).kind for at in layout.period]
    if layout.across and attempt["date"] is not False:
        texts = [
            (period_in(table.names[at]) or [table.name(at)])[0]
            for at in layout.quantity
        ]
        which, distinct = pd.factorize(np.array(texts, object))
        columns = np.array(layout.quantity)[np.unique(which, return_index=True)[1]]
        parts.append(
            Labels(
                [*distinct],
                which[None],
                lambda at: table.grid.quote(table.top, columns[at]),
            )
        )
        units.append("")
    shape = (1, len(layout.quantity)) if layout.across else (len(table.rows), 1)
    series = np.zeros(shape, int) if layout.across else items
    if not parts:
        return _in_order(series, attempt)
    unit = (numbered(parts[-1].texts[0]) or units[-1:])[0]
    parts = [_as_numbers(part) for part in parts] if len(parts) > 1 else parts
    labels = joined(
        parts,
        {"week": "-W", "quarter": "-Q"}.get(
            unit, "-" if parts[-1].texts[0].isdecimal() else "|"
        ),
    )
    if "|" in labels.texts[0] and len(parts) == 2:  # the year of a date that has none
        labels = labels._replace(
            texts=[" ".join(text.split("|")[::-1]) for text in labels.texts]
        )
    dates = (
        read_dates(labels, unit, table.grid.delimiter, attempt)
        if len(parts) == 1 or units[0] == "year"
        else []
    )
    if len(parts) > 1 and not _fits_calendar(dates, labels, unit):
        keys = [[*map(float, re.findall(r"\d+", text))] for text in labels.texts]
        ranks = {
            key: n
            for n, key in enumerate(
                sorted({tuple(k) for k in keys if len(k) == len(parts)}), 1
            )
        }
        if ranks:
            attempt.note(
                "The periods are numbered in their order, and not checked for gaps."
            )
            return _sorted(labels, [ranks.get(tuple(key)) for key in keys], attempt)
    if dates:
        return _sorted(labels, dates, attempt)
    whole = [re.fullmatch(r"(\d{1,6})(\.0)?", text) for text in labels.texts]
    counted = 2 * sum(map(bool, whole)) > sum(map(bool, labels.texts))
    named = [numbered(text) or ("", 0) for text in labels.texts]
    long = bool(layout.item) and not layout.across
    if not counted and unit == "date":
        found = (
            f"Cell {labels.quote(0)} is no date that can be read without date_format=."
        )
        raise Doubt("date", found, (False, "take the rows in their order"))
    numbers = (
        [m and int(m[1]) for m in whole]
        if counted
        else [n if t else None for (_, n), t in zip(named, labels.texts, strict=True)]
    )
    periods = _sorted(labels, numbers, attempt)
    known = periods.which >= 0
    series = np.broadcast_to(series, known.shape)[known]
    values = periods.index_.to_numpy()[periods.which[known]]
    ordered = counted or (
        {each for each, _ in named} - {""} == {unit} != {"weekday"}
        and all(u or not t for (u, _), t in zip(named, labels.texts, strict=True))
    )
    straight = unwrapped(values, series, unit) if ordered else None
    which = np.full(known.shape, -1)
    if counted and straight is None and not (layout.item or attempt["repeats"]):
        found = f"The periods from cell {labels.quote(0)} on are out of order."
        choices = [
            (False, "take the rows as they are"),
            (Instead(repeats="sum"), "sort them"),
        ]
        raise Doubt(
            "date", found, *choices[:: 1 if len(set(values)) < len(values) else -1]
        )
    if counted and (straight is None or (straight == values).all()):
        return periods
    if (
        straight is None
        and ordered
        and len(set(zip(series, values, strict=True))) == len(values)
    ):
        straight = values
    if straight is None or not (long or counted or len(set(straight)) == len(straight)):
        if not long:
            which[known] = _in_order(series[:, None], attempt).which[:, 0]
            return Periods(pd.RangeIndex(1, known.sum() + 1, name="period"), which)
        straight = labels.which[known]
    steps, first, which[known] = np.unique(
        straight, return_index=True, return_inverse=True
    )
    names = pd.Index(labels.texts, name="period")[labels.which[known][first]]
    attempt.note(f"Found no dates. The periods run from {names[0]!r} to {names[-1]!r}.")
    if long and not counted and names.is_unique and units[0] in PERIODS:
        return Periods(names, which)
    return Periods(
        pd.Index(
            steps - steps[0] + 1 if counted else range(1, len(steps) + 1), name="period"
        ),
        which,
    )


def _as_numbers(part: Labels) -> Labels:
    """Write "March" as 3, and "W3" too."""
    texts = [str((numbered(t) or (0, t.removesuffix(".0")))[1]) for t in part.texts]
    return part._replace(texts=texts)


def _fits_calendar(dates: list, labels: Labels, unit: str) -> bool:
    """A firm's own weeks may not be those of the standard, which has a week 53."""
    if unit != "week" or not dates:
        return bool(dates)
    days = sorted(filter(None, dates))
    skips = any(
        (a.isocalendar().week, (b - a).days, b.isocalendar().week) == (52, 14, 1)
        for a, b in zip(days, days[1:], strict=False)
    )
    return not skips and all(
        day or not re.fullmatch(r"\d+-W(0|53)", t)
        for day, t in zip(dates, labels.texts, strict=True)
    )


def _in_order(series: Indices, attempt: Attempt) -> Periods:
    attempt.note(
        "Found no dates, so the periods are taken in their order, oldest first."
    )
    which = pd.Series(series.ravel()).groupby(series.ravel()).cumcount().to_numpy()
    return Periods(
        pd.RangeIndex(1, which.max() + 2, name="period"), which.reshape(series.shape)
    )


def _sorted(labels: Labels, values: list, attempt: Attempt) -> Periods:
    which, distinct = pd.factorize(np.array(values, object), sort=True)
    if (lost := (which < 0)[labels.which]).any():
        cell = labels.quote(int(np.argmax(which < 0)))
        found = f"Cell {cell} is no date; such cells: {lost.sum():,}."
        empty = [
            bool(text) for text, at in zip(labels.texts, which, strict=True) if at < 0
        ] == [False]
        if lost.all() or (not empty and lost.sum() > max(3, lost.size / 5)):
            raise ValueError(
                f"{found} Give their date_format=, or ignore the dates with date=False."
            )
        if not attempt["undated"] or (attempt["undated"] == "fill" and not empty):
            choices = [
                ("skip", "leave those rows out"),
                ("fill", "they belong to the row above"),
            ]
            likely = -1 if 5 * lost.sum() >= lost.size and lost.sum() > 1 else 1
            raise Doubt(
                "undated", found, *(choices[::likely] if empty else choices[:1])
            )
        attempt.note(
            f"Skipped for lack of a date: {lost.sum():,} rows, such as that of {cell}."
        )
    if isinstance(distinct[0], int):
        return Periods(pd.Index(distinct, int, name="period"), which[labels.which])
    return Periods(
        pd.DatetimeIndex(distinct, name="date").as_unit("us"), which[labels.which]
    )
