"""Applying a layout: each quantity to its period and item, then repeats and gaps."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._dates import calendar
from ._grid import Indices, limit_cells, listed, shown
from ._layout import Layout
from ._numbers import read_numbers
from ._periods import read_periods
from ._questions import Doubt, Job
from ._rows import counted_rows, read_items
from ._table import Labels, Table, joined
from ._words import SUMMARY, role_of

_REPEATS = {"sum": "add them up", "first": "keep the first", "last": "keep the last"}
_RETURNS = {"net": "returns, taken off the period's sales", "gross": "returns, ignored"}
_GAPS = {"skip": "leave out every such period", "zero": "there was no demand"}


def arrange(table: Table, layout: Layout, job: Job) -> pd.DataFrame:
    """Return a row per period, oldest first, and a column per item."""
    table, items = read_items(counted_rows(table, layout, job), layout, job)
    index, period = read_periods(table, layout, items.which, job)
    names = [table.name(at) for at in layout.quantity] or ["rows"]
    by = "".join(f", by {shown(table.name(at))}" for at in layout.item)
    if not layout.across and (names[1:] or not layout.item):
        items = joined([items, Labels(names, np.arange(len(names))[None], str)], " / ")
    labels = pd.Index([t or ("(blank)" if by else "demand") for t in items.texts])
    if not labels.is_unique:
        twin = labels[labels.duplicated()][0]
        raise ValueError(f"Two items are named {twin!r}. Give columns= by letter.")
    limit_cells(len(index), len(labels))
    values = read_numbers(table, layout.quantity, job) * (job["sign"] or 1)
    job.note(f"Read as demand: {listed([*map(shown, names)])}{by}.")
    used = np.broadcast_to(period >= 0, values.shape)
    places = np.broadcast_to(period * len(labels) + items.which, values.shape)

    def quote(cells: np.ndarray, key: bool = False) -> str:
        row, at = np.argwhere(used)[cells.argmax()]
        keys = (layout.period + layout.item) * key or layout.quantity[at : at + 1]
        return ", ".join(table.grid.quote(table.rows[row], n) for n in keys or [0])

    kept = slice(None) if period.min() >= 0 else used.ravel()
    places, values = places.ravel()[kept], values.ravel()[kept]
    sums = _sums(table, places, values, len(index) * len(labels), quote, job)
    frame = pd.DataFrame(sums.reshape(len(index), -1), index, labels, copy=False)
    if (wanted := [*(job["columns"] or ())]) and by and not set(wanted) <= set(names):
        if unknown := [name for name in wanted if name not in labels]:
            known = listed([*map(shown, labels)])
            raise ValueError(f"columns names {unknown[0]!r}, but the items are {known}")
        frame = frame[wanted]
    for name in filter(
        SUMMARY.search, labels if labels.size > 2 and not wanted else ()
    ):
        if np.allclose(frame.sum(axis=1), 2 * frame[name].fillna(0)):
            job.note(f"Skipped as a total: {shown(name)}.")
            del frame[name]
        elif role_of(name)[1] and not job["quantity"]:
            sets = {(*labels.drop(name),): "it is a total", (*labels,): "it is an item"}
            raise Doubt(f"{shown(name)} is not the sum of the rest.", columns=sets)
    blank = np.isnan(values)
    cell = f"Cell {quote(blank)} gives no quantity. " if blank.any() else ""
    sparse = by or job["repeats"] == "sum" or not layout.quantity
    return _whole(frame, cell, bool(sparse), job) + 0.0


def _sums(
    table: Table, places: Indices, values: NDArray, size: int, quote: Callable, job: Job
) -> NDArray:
    """Return the quantity in each of `size` places, after repeats and returns."""
    negative = values < 0
    if not job["sign"] and negative.sum() > np.count_nonzero(values > 0):
        found = f"Most cells have a leading or trailing minus, as {quote(negative)}."
        raise Doubt(found, sign={-1: "those are the sales", 1: "they are returns"})
    repeats = job["repeats"] or ("sum" if job["quantity"] is False else None)
    filled = np.zeros(size, bool)
    filled[places] = True
    if extra := len(places) - np.count_nonzero(filled):
        again = pd.Index(places).duplicated("last" if repeats == "last" else "first")
        if not repeats:
            copies = pd.DataFrame(table.grid.codes[table.rows]).duplicated().mean()
            whole = np.isclose(copies, again.mean()) and values[again].max() > 10
            found = f"Cell {quote(again, True)} is repeated; repeats: {extra:,}."
            raise Doubt(found, "first" if whole else "sum", repeats=_REPEATS)
        job.note(f"Chose to {_REPEATS[repeats]} where rows repeat; repeats: {extra:,}.")
        values = values if repeats == "sum" else np.where(again, 0, values)
        negative = values < 0
        # A sum with an unknown part is unknown, unless gaps are zeros.
        if job["gaps"] == "zero" and np.isnan(values).any():
            job.note("Counted empty cells as zeros in those sums.")
            values = np.nan_to_num(values)
    gross = job["returns"] == "gross"
    sums = np.bincount(places, np.maximum(values, 0) if gross else values, size)
    sums[~filled] = np.nan
    if (sums < -1e-9).any() and not job["returns"]:
        cell, codes = quote(negative & (sums[places] < 0)), set(values[negative])
        gap = (*(job["na_values"] or ()), cell.split("'")[1])
        gaps = {gap: "a code for a gap"} if codes <= {-99, -999, -9999} else {}
        found = f"Cell {cell} makes demand negative; cells below 0: {negative.sum():,}."
        raise Doubt(
            found, job["sign"] == -1 and "gross", na_values=gaps, returns=_RETURNS
        )
    if negative.any() and job["returns"]:
        job.note(f"Demand is {job['returns']} of {negative.sum():,} returns.")
    return np.maximum(sums, 0, out=sums)


def _whole(frame: pd.DataFrame, cell: str, sparse: bool, job: Job) -> pd.DataFrame:
    """Skip or fill the gaps. In a `sparse` table, no row is likely to mean no sale."""
    index, holes = frame.index, frame.isna().to_numpy()
    every = calendar(index, job.note) if index.dtype.kind in "iM" else index
    absent, some = every.difference(index), holes.any(axis=1)
    if not (count := len(absent) + some.sum()):
        return frame
    which = listed([*absent.append(index[some]).sort_values()[:8].astype(str)], count)
    if (given := frame.count()).min() < len(index):
        cell += f"{given.idxmin()!r} is in only {given.min()} of {len(every)} periods. "
    if not job["gaps"]:
        pivot = holes.mean() > 0.1 and holes.sum() > 2 and (frame != 0).all(axis=None)
        likely = "zero" if sparse or pivot or some.all() else "skip"
        raise Doubt(f"{cell}These periods have gaps: {which}.", likely, gaps=_GAPS)
    if job["gaps"] == "zero":
        job.note(f"Filled the gaps with zeros in: {which}.")
        limit_cells(len(every), frame.shape[1])
        every = index.append(absent).sort_values() if len(absent) else index
        return frame.reindex(every.rename(index.name)).fillna(0.0)
    if some.all():
        raise ValueError(f'Every period has a gap. {cell}Pass columns= or gaps="zero".')
    job.note(f"Skipped for a gap: {which}.")
    return frame[~some]
