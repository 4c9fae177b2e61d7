"""Which rows count, and the item that each is about."""

import re

import numpy as np
import pandas as pd

from ._grid import Kind
from ._layout import Layout
from ._questions import Doubt, Job
from ._table import Labels, Table, joined
from ._words import SUMMARY, TOTAL

_UNSOLD = re.compile(r"(?i)cancell?ed|void(ed)?|(refund|return)(ed)?|storn(o|iert)")
_UNNAMED = {"skip": "leave them out", "keep": "an item", "fill": "as in the row above"}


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
        signed = (grid.numbers <= 0).any(0)[table.codes(layout.quantity)].any(axis=1)
        cells = grid.cells[pd.unique(others[~signed].ravel())]
        if unsold := tuple(dict.fromkeys(filter(_UNSOLD.fullmatch, cells))):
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
