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
_SUBTOTAL = re.compile(r"(?i)^total (for |- )?| (total|ergebnis)$")
_UNNAMED = {"skip": "leave them out", "keep": "an item", "fill": "as in the row above"}


def counted_rows(table: Table, layout: Layout, job: Job) -> Table:
    """Return the table without totals, cancelled orders and empty items."""
    grid, keys, kinds = table.grid, layout.period + layout.item, table.kinds()
    totals, first = np.zeros(len(kinds), bool), int(kinds[:200].any(axis=0).argmax())
    if first not in layout.item and (kinds[:, first] == Kind.TEXT).any():
        totals = table.labels(first).match(SUMMARY.search) & (kinds < Kind.DATE).all(1)
    for labels in map(table.labels, () if job["columns"] else layout.item):
        known = set(labels.texts)  # "North Total" is a total only beside "North"
        sums = (
            {t for t in known if _SUBTOTAL.sub("", t) in known - {t}}
            if any(map(_SUBTOTAL.search, known))
            else set()
        )
        totals |= labels.match(sums.__contains__) | labels.match(TOTAL.fullmatch)
    table = table.without(totals & ~totals.all(), "as a total", job)
    last = table.rows[-1]
    if layout.quantity and not grid.kinds[last, keys].any():
        for values in np.nan_to_num(grid.numbers[:, table.codes(layout.quantity)]):
            several = (np.count_nonzero(above := values[:-1], axis=0) > 1).any()
            if several and np.allclose(above.sum(axis=0), values[-1]):
                if keys:
                    table = table.without(table.rows == last, "as a total", job)
                elif above.size > 3 and job["skip_rows"] is None:
                    found = f"Cell {grid.quote(last, layout.quantity[0])} is the sum of those above."
                    raise Doubt(
                        found, skip_rows={(int(last) + 1,): "a total", (): "demand"}
                    )
    if layout.across:
        return table.without(~table.kinds(layout.quantity).any(axis=1), "as empty", job)
    others = table.codes(sorted({*range(len(table.names))} - {*keys, *layout.quantity}))
    if job["exclude"] is None and (layout.item or job["repeats"]):
        signed = (grid.numbers[:, table.codes(layout.quantity)] <= 0).any(axis=(0, 2))
        cells = grid.cells[pd.unique(others[~signed].ravel())]
        if unsold := tuple(dict.fromkeys(filter(_UNSOLD.fullmatch, cells))):
            choices = {unsold: "leave them out", (): "count them"}
            raise Doubt(f"Some rows are marked {unsold[0]!r}.", exclude=choices)
    marked = (
        pd.Index(grid.cells, object).isin(job["exclude"])[others].any(1)
        if job["exclude"]
        else totals[:0]
    )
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
    if len(set(items.texts)) < len(items.texts):
        raise ValueError("item gives two series one name. Add or drop a column.")
    if wanted and wanted < set(items.texts):
        table = table.without(
            ~items.match(wanted.__contains__), "as not asked for", job
        )
        which, kept = pd.factorize(items.which[items.match(wanted.__contains__), 0])
        items = Labels([items.texts[at] for at in kept], which[:, None], str)
    return table, items
