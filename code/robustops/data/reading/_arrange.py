"""Applying a layout: each quantity to its period and item, then repeats and gaps."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from robustops._inputs import Floats
from robustops.data.reading._dates import calendar
from robustops.data.reading._grid import Indices, letters, limit_cells, listed, shown
from robustops.data.reading._layout import Layout
from robustops.data.reading._numbers import read_numbers
from robustops.data.reading._periods import read_periods
from robustops.data.reading._questions import Attempt, Doubt, Instead
from robustops.data.reading._rows import read_items, without_totals, without_unsold
from robustops.data.reading._table import Labels, Table, joined
from robustops.data.reading._words import SUMMARY

Quote = Callable[[NDArray[np.bool]], str]  # the first of some cells


def arrange(table: Table, layout: Layout, attempt: Attempt) -> pd.DataFrame:
    """Return a row per period, oldest first, and a column per item."""
    table = without_unsold(without_totals(table, layout, attempt), layout, attempt)
    table, items = read_items(table, layout, attempt)
    index, period = read_periods(table, layout, items.which, attempt)
    names = [table.name(at) for at in layout.quantity] or ["rows"]
    if not layout.across and (len(names) > 1 or not layout.item):
        twins = pd.Index(names).duplicated()
        names = [
            f"{name} ({letters(at)})" if twin else name
            for name, at, twin in zip(names, layout.quantity or [0], twins, strict=True)
        ]
        items = joined([items, Labels(names, np.arange(len(names))[None], str)], " / ")
    labels = [text or ("(blank)" if layout.item else "demand") for text in items.texts]
    limit_cells(len(index), len(labels))
    read = table.listed(layout.quantity) or "the number of rows"
    each = f", for each {table.listed(layout.item)}" * bool(layout.item)
    attempt.notes.insert(
        0, f"Read as demand{', a period each' * layout.across}: {read}{each}."
    )
    values = np.ones((len(table.rows), 1))
    if layout.quantity:
        values = read_numbers(table, layout.quantity, attempt) * (attempt["sign"] or 1)
    places = np.broadcast_to(period * len(labels) + items.which, values.shape)
    used = np.broadcast_to(period >= 0, values.shape)

    def quote(cells: NDArray[np.bool]) -> str:
        row, at = np.argwhere(used)[cells.argmax()]
        return table.grid.quote(table.rows[row], (layout.quantity or [0])[at])

    size, counted = len(index) * len(labels), not layout.quantity
    sums = _sums(places[used], values[used], size, counted, quote, attempt)
    frame = pd.DataFrame(sums.reshape(len(index), -1), index, labels)
    wanted = attempt["columns"] or []
    if unknown := [name for name in wanted if name not in frame]:
        if layout.item and not set(wanted) <= set(table.names):
            known = listed([*map(shown, labels)])
            raise ValueError(f"columns names {unknown[0]!r}, but the items are {known}")
    elif wanted:
        frame = frame[wanted]
    for name in filter(
        SUMMARY.search, labels if len(labels) > 2 and not wanted else []
    ):
        if np.allclose(frame.sum(axis=1), 2 * frame[name].fillna(0)):
            attempt.note(f"Skipped as a total: {shown(name)}.")
            frame = frame.drop(columns=name)
    blank = np.isnan(values[used])
    cell = f"Cell {quote(blank)} gives no quantity. " if blank.any() else ""
    sparse = (
        counted
        or attempt["repeats"] == "sum"
        or (bool(layout.item) and not layout.across)
    )
    return _without_gaps(frame, cell, sparse, attempt) + 0.0


def _sums(
    places: Indices,
    values: Floats,
    size: int,
    counted: bool,
    quote: Quote,
    attempt: Attempt,
) -> Floats:
    """Return the quantity in each of `size` places, after repeats and returns."""
    if attempt["sign"] is None and (values < 0).sum() > (values > 0).sum():
        minus = "a trailing minus" if quote(values < 0).endswith("-')") else "a minus"
        found = f"Most quantities have {minus}, as in cell {quote(values < 0)}."
        raise Doubt("sign", found, (-1, "those are the sales"), (1, "they are returns"))
    repeats = attempt["repeats"] or ("sum" if counted else None)
    rows = np.bincount(places, minlength=size)
    if extra := len(places) - np.count_nonzero(rows):
        again = pd.Index(places).duplicated("last" if repeats == "last" else "first")
        if repeats is None:
            copies = pd.DataFrame({0: places, 1: values}).duplicated().sum() == extra
            copied = copies and np.nanmean(values[again]) > 10
            choices = [
                ("sum", "add them up"),
                ("first", "keep the first"),
                ("last", "keep the last"),
            ]
            found = (
                f"Cell {quote(again)} repeats a period and item; repeats: {extra:,}"
                + ", all exact copies" * bool(copies)
                + "."
            )
            raise Doubt(
                "repeats",
                found,
                *sorted(choices, key=lambda c: bool(copied) and c[0] != "first"),
            )
        did = "Added up the rows" if repeats == "sum" else f"Kept the {repeats} row"
        attempt.note(f"{did} of each period; repeats: {extra:,}.")
        values = values if repeats == "sum" else np.where(again, 0, values)
    blank, negative = np.isnan(values), values < 0
    values = np.where(blank | (negative & (attempt["returns"] == "gross")), 0, values)
    sums, blanks = (
        np.bincount(places, values, size),
        np.bincount(places[blank], minlength=size),
    )
    # A sum with an unknown part is unknown, unless gaps are zeros.
    zeros = attempt["gaps"] in ("zero", "closed")
    sums[(blanks == rows) | ((blanks > 0) & (not zeros))] = np.nan
    if zeros and extra and blank.any():
        attempt.note("Counted empty cells as zeros in those sums.")
    if (sums < -1e-9).any() and attempt["returns"] is None:
        cell = quote(negative & (sums[places] < 0))
        choices = [
            ("net", "returns, taken off that period's sales"),
            ("gross", "returns, ignored"),
        ]
        if len(codes := np.unique(values[negative])) == 1 and codes[0] in (
            -99,
            -999,
            -9999,
        ):
            gap = Instead(na_values=[*(attempt["na_values"] or []), cell.split("'")[1]])
            choices.insert(0, (gap, "a code for a gap"))  # type: ignore[arg-type]
        raise Doubt(
            "returns",
            f"Cell {cell} makes demand negative; negative cells: {negative.sum():,}.",
            *choices,
        )
    if negative.any() and attempt["returns"]:
        attempt.note(
            f"Demand is {attempt['returns']} of returns; negative cells: {negative.sum():,}."
        )
    return np.maximum(sums, 0)


def _without_gaps(
    frame: pd.DataFrame, cell: str, sparse: bool, attempt: Attempt
) -> pd.DataFrame:
    """Skip or fill the gaps. In a `sparse` table, no row is likely to mean no sale."""
    gaps, absent = attempt["gaps"], frame.index[:0]
    if frame.index.dtype.kind in "iM":
        absent = calendar(frame.index, attempt.note).difference(frame.index)
    holes = frame.isna().to_numpy()
    some, void = holes.any(axis=1), holes.all(axis=1)
    if not (count := len(absent) + int(some.sum())):
        return frame
    which = listed(
        [*absent[:8].astype(str), *frame.index[some][:8].astype(str)][:8], count
    )
    if gaps is None:
        rarest = frame.count().idxmin()
        if some.any():
            cell += f"{shown(rarest)} is in {frame[rarest].count():,} of {len(frame):,} periods. "
        pivot = (
            holes.mean() > 0.1 and holes.sum() > 2 and not (frame == 0).any(axis=None)
        )
        busy = (len(absent) or void.any()) and frame.sum(axis=1)[~void].quantile(
            0.1
        ) >= 20
        likely = (
            "skip"
            if not (sparse or pivot or some.all())
            else "closed"
            if busy
            else "zero"
        )
        choices = {"zero": "nothing was wanted", "skip": "leave out every such period"}
        if len(absent) or void.any():
            choices["closed"] = (
                "skip periods with no quantity at all, and fill the rest"
            )
        found = f"{cell}These periods have gaps: {which}."
        raise Doubt(
            "gaps", found, *sorted(choices.items(), key=lambda c: c[0] != likely)
        )
    if (some if gaps == "skip" else void).all():
        raise ValueError(
            f"Every period has a gap, most often for {frame.count().idxmin()!r}. "
            'Choose items with columns=[...], or pass gaps="zero".'
        )
    did = {"skip": "Skipped for a gap", "zero": "Filled the gaps with zeros in"}
    attempt.note(
        f"{did.get(gaps, 'Skipped if empty, and otherwise filled with zeros')}: {which}."
    )
    if gaps == "zero" and len(absent):
        limit_cells(len(frame) + len(absent), frame.shape[1])
        frame = frame.reindex(
            pd.Index(frame.index.union(absent).to_numpy(), name=frame.index.name)
        )
    return (
        frame[~some]
        if gaps == "skip"
        else (frame if gaps == "zero" else frame[~void]).fillna(0.0)
    )
