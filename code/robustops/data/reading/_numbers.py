"""Reading columns of quantities, whose decimal mark has to be shown, not assumed."""

import numpy as np
import pandas as pd

from ._grid import Kind, shown
from ._questions import Doubt, Job
from ._table import Table


def read_numbers(table: Table, columns: list[int], job: Job) -> np.ndarray:
    """Return the quantities, with NaN where a cell has none. No `columns` give ones."""
    if not columns:
        return np.ones((len(table.rows), 1))
    grid, codes, missing = table.grid, table.codes(columns), job["na_values"] or ()
    kept = ~pd.Index(grid.cells, object).isin(missing) if missing else np.array(True)
    point, comma = numbers = np.where(kept, grid.numbers, np.nan)  # these go by code
    given = (table.kinds(columns) > Kind.MISSING) & (kept[codes] if missing else True)

    def first(cells: np.ndarray) -> str:
        row, at = np.argwhere(cells)[0]
        name = shown(table.name(columns[at]))
        return f"{grid.quote(table.rows[row], columns[at])} in {name}"

    no_point, no_comma = (given & each[codes] for each in np.isnan(numbers))
    if (bad := no_point & no_comma).any():
        found = f"Cell {first(bad)} is no number; such cells: {bad.sum():,}."
        if len(texts := grid.cells[np.unique(codes[bad])]) > 30:
            raise ValueError(f"{found} Correct them, or choose others with quantity=.")
        rows = table.rows[:2][bad[:2].all(axis=1)] + 1
        unsure = table.top < 0 or table.name(columns[0]).isdecimal()
        header = dict.fromkeys(rows.tolist() * unsure, "that row has the names")
        raise Doubt(found, header=header, na_values={(*missing, *texts): "gaps"})
    if grid.currency.any() and (signs := grid.currency[codes] * given).any():
        job.note("The quantities are amounts of money, not units.")
        if (bad := (signs > 0) & (signs != signs.max(axis=0))).any():
            raise ValueError(f"Cell {first(bad)} has another currency than its column.")
    if mark := job["decimal"]:
        if (bad := no_point if mark == "." else no_comma).any():
            raise ValueError(f'Cell {first(bad)} is no number with decimal="{mark}".')
        return (point if mark == "." else comma)[codes]
    commas, points = no_point.any(axis=0), no_comma.any(axis=0)
    if (both := commas & points).any():
        one, other = first(no_comma & both), first(no_point & both)
        raise ValueError(f"Cell {one} has a decimal point and cell {other} a comma")
    if not (unsure := given & (point != comma)[codes] & ~(commas | points)).any():
        return numbers.take(codes + commas * len(point))
    point, comma = point[codes], comma[codes]
    # Other columns may show that 1.204 is a thousand, but not that it is 1.204: three
    # decimals on every number are too suspicious for that.
    dotted = np.abs(point[unsure]) < np.abs(comma[unsure])
    if commas.any() != points.any() and (dotted == commas.any()).all():
        job.note(f"Read {first(unsure)} as thousands, since others have decimals.")
        return comma if commas.any() else point
    vote = np.isnan(grid.numbers[1]).sum() - np.isnan(grid.numbers[0]).sum()
    decimals = (point[~unsure] >= 1000).any() or (point % 1 == comma % 1).all()
    decimals = dotted[0] if grid.delimiter == "," else decimals
    likely = "." if (vote > 0 if vote else decimals == dotted[0]) else ","
    choices = {".": f"{point[unsure][0]:g}", ",": f"{comma[unsure][0]:g}"}
    raise Doubt(f"Cell {first(unsure)} is ambiguous.", likely, decimal=choices)
