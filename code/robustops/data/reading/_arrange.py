"""Applying a layout: which rows count, where each goes, and repeats and gaps."""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._dates import calendar
from ._grid import Indices, Kind, limit_cells, listed, shown
from ._layout import Layout
from ._numbers import read_numbers
from ._periods import read_periods
from ._questions import Doubt, Job
from ._table import Labels, Table, joined
from ._words import PATTERNS, SUMMARY, TOTAL, role_of

_REPEATS = {"sum": "add them up", "first": "keep the first", "last": "keep the last"}
_RETURNS = {"net": "returns, taken off the period's sales", "gross": "returns, ignored"}
_GAPS = {"skip": "leave out every such period", "zero": "there was no demand"}
_UNNAMED = {"skip": "leave them out", "keep": "an item", "fill": "as in the row above"}


def arrange(table: Table, layout: Layout, job: Job) -> pd.DataFrame:
    """Return a row per period, oldest first, and a column per item."""
    table, items = read_items(counted_rows(table, layout, job), layout, job)
    index, period = read_periods(table, layout, items.which, job)
    names = [table.name(at) for at in layout.quantity] or ["rows"]
    by = "".join(f", by {shown(table.name(at))}" for at in layout.item)
    if not layout.across and (names[1:] or not layout.item):
        heads = Labels(names, np.arange(len(names))[None], str)
        items = joined([items, heads] if by else [heads], " / ")
    labels = pd.Index([t or ("(blank)" if by else "demand") for t in items.texts])
    if not labels.is_unique:
        twin = labels[labels.duplicated()][0]
        raise ValueError(f"Two items are named {twin!r}. Give columns= by letter.")
    limit_cells(len(index), len(labels))
    values = read_numbers(table, layout.quantity, job)
    values *= job["sign"] or 1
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
    for name in filter(SUMMARY.search, () if wanted or len(labels) < 3 else labels):
        if np.allclose(frame.sum(axis=1), 2 * frame[name].fillna(0)):
            job.note(f"Skipped as a total: {shown(name)}.")
            del frame[name]
        elif role_of(name)[1] and not job["quantity"]:
            sets = {(*labels.drop(name),): "it is a total", (*labels,): "it is an item"}
            raise Doubt(f"{shown(name)} is not the sum of the rest.", columns=sets)
    blank = np.isnan(values)
    cell = f"Cell {quote(blank)} gives no quantity. " if blank.any() else ""
    sparse = (by or job["repeats"] == "sum") and (layout.across or not cell)
    return _whole(frame, cell, bool(sparse or not layout.quantity), job)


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
            found = (
                f"The row with {quote(again, True)} is a repeat; repeats: {extra:,}."
            )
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
        likely = "gross" if job["sign"] == -1 else None  # deliveries, in a stock book
        raise Doubt(found, likely, na_values=gaps, returns=_RETURNS)
    if negative.any() and job["returns"]:
        job.note(f"Demand is {job['returns']} of returns: {negative.sum():,} in all.")
    return np.maximum(sums, 0, out=sums)


def _whole(frame: pd.DataFrame, cell: str, sparse: bool, job: Job) -> pd.DataFrame:
    """Skip or fill the gaps. In a `sparse` table, no row is likely to mean no sale."""
    index, holes = frame.index, frame.isna().to_numpy()
    every = calendar(index, job.note) if index.dtype.kind in "iM" else index
    absent, some = every.difference(index), holes.any(axis=1)
    if not (count := len(absent) + some.sum()):
        return frame
    which = listed([*absent.union(index[some]).sort_values()[:8].astype(str)], count)
    if (given := frame.count()).min() < len(index):
        cell += f"{given.idxmin()!r} lacks {len(every) - given.min()} of the periods. "
    if not job["gaps"]:
        pivot = holes.mean() > 0.1 and holes.sum() > 2 and (frame != 0).all(axis=None)
        likely = (
            "zero" if sparse or (pivot and holes[:, 1:].size) or some.all() else "skip"
        )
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


def counted_rows(table: Table, layout: Layout, job: Job) -> Table:
    """Return the table without totals, cancelled orders and empty items."""
    grid, keys, kinds = table.grid, layout.period + layout.item, table.kinds()
    totals, first = np.zeros(len(kinds), bool), int(kinds[:200].any(axis=0).argmax())
    if first not in layout.item and (kinds[:, first] == Kind.TEXT).any():
        totals = table.labels(first).match(SUMMARY.search) & (kinds < Kind.DATE).all(1)
    partly = ~kinds[:, layout.item].all(axis=1)  # as in "North Total" with no product
    for labels in map(table.labels, () if job["columns"] else layout.item):
        totals |= labels.match(TOTAL.fullmatch) | labels.match(SUMMARY.search) & partly
    table = table.without(totals & ~totals.all(), "as a total", job)
    unlabelled = not grid.kinds[last := int(table.rows[-1]), keys].any()
    for values in grid.numbers[:, table.codes(layout.quantity)] if unlabelled else ():
        several = (np.count_nonzero(above := np.nan_to_num(values[:-1]), 0) > 1).any()
        if several and np.allclose(above.sum(axis=0), np.nan_to_num(values[-1])):
            if not keys and above.size > 3 and job["skip_rows"] is None:
                found = f"{grid.quote(last, layout.quantity[0])} adds up the rest."
                raise Doubt(found, skip_rows={(last + 1,): "a total", (): "demand"})
            table = table.without((table.rows == last) & bool(keys), "as a total", job)
    if layout.across:
        return table.without(~table.kinds(layout.quantity).any(axis=1), "as empty", job)
    others = table.codes(sorted({*range(len(table.names))} - {*keys, *layout.quantity}))
    if job["exclude"] is None and (layout.item or job["repeats"]):
        signed = (np.fmin(*grid.numbers) <= 0)[table.codes(layout.quantity)].any(axis=1)
        cells = grid.cells[pd.unique(others[~signed].ravel())]
        if unsold := tuple(dict.fromkeys(filter(PATTERNS["unsold"].fullmatch, cells))):
            choices = {unsold: "leave them out", (): "count them"}
            raise Doubt(f"Some rows are marked {unsold[0]!r}.", exclude=choices)
    if not job["exclude"]:
        return table
    marked = pd.Index(grid.cells, object).isin(job["exclude"])[others].any(axis=1)
    return table.without(marked, "as excluded", job)


def read_items(table: Table, layout: Layout, job: Job) -> tuple[Table, Labels]:
    """Return the rows of the wanted items, and the item of each."""
    if not layout.item:
        return table, Labels([""], np.zeros((len(table.rows), 1), int), str)
    blank, unnamed = table.kinds(layout.item) == Kind.BLANK, job["unnamed"]
    if blank.any() and not unnamed:
        row, at = np.argwhere(blank)[0]
        heads = table.codes(layout.item)[~blank[:, at], at]
        merged = row and len(set(heads)) == len(heads) <= 2 * blank[:, at].sum() > 2
        likely = "fill" if merged else "skip" if blank.all(axis=1).any() else "keep"
        cell = table.grid.quote(table.rows[row], layout.item[at])
        found = f"Cell {cell} names no item; such cells: {blank.sum():,}."
        raise Doubt(found, likely, unnamed=_UNNAMED)
    table = table.without(blank.any(1) & (unnamed == "skip"), "as unnamed", job)
    parts = [table.labels(at, unnamed == "fill", times=True) for at in layout.item]
    items, wanted = joined(parts, " / "), set(job["columns"] or ())
    if wanted and wanted < set(items.texts):
        others = ~items.match(wanted.__contains__)
        return read_items(table.without(others, "as not asked for", job), layout, job)
    return table, items
