"""Reading columns of quantities, whose decimal mark has to be shown, not assumed."""

import numpy as np
from numpy.typing import NDArray

from robustops._inputs import Floats
from robustops.data.reading._grid import Kind, shown
from robustops.data.reading._questions import Attempt, Doubt, Instead
from robustops.data.reading._table import Table


def read_numbers(table: Table, columns: list[int], attempt: Attempt) -> Floats:
    """Return the quantities in `columns`, with NaN where a cell has no value."""
    grid, decimal, missing = table.grid, attempt["decimal"], attempt["na_values"] or []
    codes = grid.codes[:, columns][table.rows]
    given = grid.kinds[:, columns][table.rows] > Kind.MISSING
    if missing:
        given &= ~np.isin(grid.cells, missing)[codes]

    def first(cells: NDArray[np.bool]) -> str:
        row, at = np.argwhere(cells)[0]
        cell = grid.quote(table.rows[row], columns[at])
        return f"{cell} in {shown(table.name(columns[at]))}"

    point, comma = (np.where(given, each[codes], np.nan) for each in grid.numbers)
    no_point, no_comma = given & np.isnan(point), given & np.isnan(comma)
    if (bad := no_point & no_comma).any():
        texts = grid.cells[np.unique(codes[bad])].tolist()
        found = f"Cell {first(bad)} is no number; such cells: {bad.sum():,}."
        if len(texts) > 30:
            raise ValueError(f"{found} Correct them, or choose others with quantity=.")
        choices = [(Instead(na_values=missing + texts), "they are gaps")]
        if bad[0].all() and attempt["header"] is None and table.top >= 0:
            below = [
                (Instead(header=int(table.rows[0]) + 1), "that row holds the names")
            ]
            numbered = table.names[columns[0]].isdecimal()
            choices = below + choices if numbered else choices + below
        raise Doubt("na_values", found, *choices)
    signs = grid.currency[codes] * given
    if (mixed := (signs > 0) & (signs != signs.max(axis=0))).any():
        raise ValueError(f"Cell {first(mixed)} has another currency than its column.")
    if signs.any():
        attempt.note("The quantities are amounts of money, not units.")
    if decimal:
        if (bad := no_point if decimal == "." else no_comma).any():
            raise ValueError(
                f'Cell {first(bad)} is no number with decimal="{decimal}".'
            )
        return point if decimal == "." else comma
    commas, points = no_point.any(axis=0), no_comma.any(axis=0)
    if (both := commas & points).any():
        raise ValueError(
            f"Cell {first(no_comma & both)} has a decimal point and cell "
            f"{first(no_point & both)} a decimal comma. Correct one."
        )
    # Other columns may show that 1.204 is a thousand, but not that it is 1.204: three
    # decimals on every number are too suspicious for that.
    if (unsure := given & (point != comma) & ~commas & ~points).any():
        small = np.minimum(np.abs(point[unsure]), np.abs(comma[unsure]))
        dotted = np.abs(point[unsure]) < np.abs(comma[unsure])
        if commas.any() != points.any() and (dotted == commas.any()).all():
            cell = first(no_point | no_comma)
            attempt.note(f"Read {first(unsure)} as thousands, as {cell} has decimals.")
            return comma if commas.any() else point
        # The likelier mark: one that any cell needs, or else what the sizes suggest.
        lacks = np.isnan(grid.numbers)
        vote = (lacks[1] & ~lacks[0]).sum() - (lacks[0] & ~lacks[1]).sum()
        fraction = (point[given & ~unsure] >= 1000).any() or not (small % 1).any()
        fraction |= grid.delimiter == "," and dotted[0]
        likely = vote > 0 if vote else fraction == dotted[0]
        choices = [(".", f"{point[unsure][0]:g}"), (",", f"{comma[unsure][0]:g}")]
        found = f"Cell {first(unsure)} is ambiguous."
        raise Doubt("decimal", found, *choices[:: 1 if likely else -1])
    return np.where(commas, comma, point)
