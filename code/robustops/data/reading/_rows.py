"""Which rows count, and the item that each is about."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from robustops.data.reading._grid import Kind, listed, shown
from robustops.data.reading._layout import Layout
from robustops.data.reading._questions import Attempt, Doubt
from robustops.data.reading._table import Labels, Table, joined, report_rows
from robustops.data.reading._words import SUMMARY, TOTAL

_UNSOLD = re.compile(
    r"(?i)(cancell?ed|void(ed)?|refund(ed)?|return(ed)?|storn(o|iert)|retoure?"
    r"|annulée?|cancelad[oa]|anulad[oa])"
)


def _where(table: Table, drop: NDArray[np.bool], why: str, attempt: Attempt) -> Table:
    if drop.all():
        raise ValueError(f"path has no rows left, after skipping some {why}")
    report_rows(table.grid, {why: table.rows[drop].tolist()}, attempt)
    return replace(table, rows=table.rows[~drop])


def _matching(labels: Labels, test: Callable[[str], object]) -> NDArray[np.bool]:
    return np.array([bool(test(text)) for text in labels.texts])[labels.which[:, 0]]


def without_totals(table: Table, layout: Layout, attempt: Attempt) -> Table:
    """Leave out rows that are labelled as totals, and a last one that adds up the rest."""
    grid, keys = table.grid, layout.period + layout.item
    kinds = grid.kinds[table.rows]
    drop = np.zeros(len(kinds), bool)
    first = int(np.argmax(kinds[:200].any(axis=0)))
    if first not in layout.item and (kinds[:, first] == Kind.TEXT).any():
        drop = _matching(table.labels(first), SUMMARY.search) & (
            kinds != Kind.DATE
        ).all(axis=1)
    for at in layout.item if not attempt["columns"] else ():
        labels = table.labels(at)
        total = re.compile(r"(?i)(^total (for |- )?| (total|ergebnis)$)")
        known = {"", *labels.texts}
        drop |= _matching(
            labels,
            lambda t, k=known: (
                TOTAL.fullmatch(t) or (total.search(t) and total.sub("", t) in k)
            ),
        )
    table = table if drop.all() else _where(table, drop, "as a total", attempt)
    last = table.rows[-1]
    if not layout.quantity or grid.kinds[last, keys].any():
        return table
    codes = grid.codes[:, layout.quantity][table.rows]
    for values in np.nan_to_num(grid.numbers[:, codes]):
        above = values[:-1]
        if (np.count_nonzero(above, axis=0) > 1).any() and np.allclose(
            above.sum(axis=0), values[-1]
        ):
            if keys:
                return _where(table, table.rows == last, "as a total", attempt)
            if above.size > 3 and attempt["skip_rows"] is None:
                found = f"Cell {grid.quote(last, layout.quantity[0])} is the sum of those above."
                raise Doubt(
                    "skip_rows", found, ([int(last) + 1], "a total"), ([], "demand")
                )
    return table


def without_unsold(table: Table, layout: Layout, attempt: Attempt) -> Table:
    """Leave out the rows in `exclude`, or ask about any that are marked as cancelled."""
    grid, exclude = table.grid, attempt["exclude"]
    for name, texts in (exclude or {}).items():
        if name not in table.names:
            raise ValueError(f"exclude names {name!r}, which is no column")
        labels = table.labels(table.names.index(name))
        if unknown := set(texts) - set(labels.texts):
            raise ValueError(
                f"exclude names {min(unknown)!r}, which is not in {name!r}"
            )
        table = _where(
            table, _matching(labels, texts.__contains__), "as excluded", attempt
        )
    if exclude is None and (layout.item or attempt["repeats"]) and not layout.across:
        others = sorted(
            set(range(len(table.names)))
            - {*layout.item, *layout.period, *layout.quantity}
        )
        codes = grid.codes[:, others][table.rows]
        if layout.quantity:  # a return with a minus is settled by `returns`
            codes = codes[
                ~(grid.numbers[:, grid.codes[table.rows, layout.quantity[0]]] <= 0).any(
                    axis=0
                )
            ]
        marked = {}
        for at, column in zip(others, codes.T, strict=True):
            texts = grid.cells[pd.unique(column)]
            if (
                1 < len(texts) <= 30
                and table.names[at]
                and (unsold := [*filter(_UNSOLD.fullmatch, texts)])
            ):
                marked[table.names[at]] = unsold
        if marked:
            found = f"Some rows may be no sales, to judge by {listed([*map(shown, marked)])}."
            raise Doubt(
                "exclude", found, (marked, "leave them out"), ({}, "count them")
            )
    return table


def refuse_overflow(table: Table, attempt: Attempt) -> None:
    """An unquoted 1,204 pushes the rest of its row one cell to the right."""
    width = max((at + 1 for at, name in enumerate(table.names) if name), default=0)
    beyond = np.argwhere(table.grid.kinds[table.rows, width:])
    if table.grid.delimiter == "," and len(beyond):
        rows = np.unique(table.rows[beyond[:, 0]]) + 1
        cell = table.grid.quote(rows[0] - 1, width + beyond[0, 1])
        found = f"Cell {cell} lies beyond the header, as if a comma had split a number."
        if len(rows) > min(20, len(table.rows) / 3):
            raise ValueError(
                f"{found} Save the file with quotation marks or semicolons."
            )
        skip = (attempt["skip_rows"] or []) + rows.tolist()
        raise Doubt("skip_rows", found, (skip, "leave out every such row"))


def read_items(table: Table, layout: Layout, attempt: Attempt) -> tuple[Table, Labels]:
    """Return the rows of the wanted items, and their items. A blank stands for all."""

    def read() -> Labels:
        parts = [
            table.labels(at, attempt["unnamed"] == "fill", True) for at in layout.item
        ]
        nothing = Labels([""], np.zeros((len(table.rows), 1), int), str)
        return joined(parts or [nothing], " / ")

    if layout.across:
        empty = ~table.grid.kinds[:, layout.quantity][table.rows].any(axis=1)
        named = table.grid.kinds[:, layout.item][table.rows].any(axis=1)
        table = _where(
            table,
            empty & (named if len(layout.item) < 2 else ~named),
            "as empty",
            attempt,
        )
    blank = table.grid.kinds[:, layout.item][table.rows] == Kind.BLANK
    if blank.any() and attempt["unnamed"] is None:
        row, at = np.argwhere(blank)[0]
        cell = table.grid.quote(table.rows[row], layout.item[at])
        found = f"Cell {cell} names no item; such cells: {blank.sum():,}."
        heads = table.labels(layout.item[at]).which[~blank[:, at], 0]
        merged = (
            row > 0
            and len(set(heads)) == len(heads)
            and 3 * blank[:, at].sum() >= len(blank) > 3
        )
        likely = "fill" if merged else "skip" if blank.all(axis=1).any() else "keep"
        choices = {
            "skip": "leave those rows out",
            "keep": "an item of their own",
            "fill": "as in the row above",
        }
        raise Doubt(
            "unnamed", found, *sorted(choices.items(), key=lambda c: c[0] != likely)
        )
    if attempt["unnamed"] == "skip":
        table = _where(table, blank.any(axis=1), "for lack of an item", attempt)
    items, wanted = read(), attempt["columns"]
    if len(set(items.texts)) < len(items.texts):
        raise ValueError("item gives two series one name. Add or drop a column.")
    if layout.item and wanted and set(wanted) <= set(items.texts):
        table = replace(table, rows=table.rows[_matching(items, wanted.__contains__)])
        items = read()
    return table, items
