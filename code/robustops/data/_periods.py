"""Arranging quantities by period and item: repeats, gaps and the calendar."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from robustops._inputs import Floats
from robustops.data._columns import Roles
from robustops.data._grid import Note, letters, limit_cells, listed, shown
from robustops.data._layout import Table

_GAP_ADVICE = (
    'Pass gaps="skip" to leave such periods out, or gaps="zero" if nothing was wanted '
    "in them."
)


@dataclass(frozen=True)
class Records:
    """For each row of a table: its period, its quantities and, if long, its item."""

    table: Table
    roles: Roles
    periods: pd.Index
    items: pd.Index | None
    values: Floats

    def quote(self, at: int, column: int) -> str:
        """Return the address and content of a cell in the record at a position."""
        return self.table.grid.quote(self.table.rows[at], column)

    def period_cell(self, period: object) -> str:
        """Return where a period first occurs."""
        at = int(np.argmax(self.periods == period))
        if self.roles.period is None:
            return self.table.grid.row_name(self.table.rows[at])
        return f"cell {self.quote(at, self.roles.period)}"


def arrange(
    records: Records, gaps: str | None, repeats: str | None, note: Note
) -> pd.DataFrame:
    """Return a row per period, oldest first, and a column per item."""
    frame = _without_repeats(records, gaps, repeats, note)
    if records.items is None:
        names = [
            records.table.names[at] or letters(at) for at in records.roles.quantities
        ]
        frame = frame.set_axis(names, axis=1)
    else:
        items = records.items.unique()
        limit_cells(records.periods.nunique(), len(items))
        frame = frame[0].unstack().reindex(records.periods.unique(), columns=items)
    frame = frame.rename_axis(index=records.periods.name, columns=None)
    absent = frame.index[:0]
    if frame.index.dtype.kind in "iM":
        frame = frame.sort_index()
        absent = _calendar(frame.index, note).difference(frame.index)

    holes = frame.isna().to_numpy()
    if gaps is None and holes.any():
        raise ValueError(_hole(records, frame))
    if gaps is None and len(absent):
        after = frame.index[frame.index.searchsorted(absent[0])]
        raise ValueError(
            f"There is no row for {_period(absent[0])}, before "
            f"{records.period_cell(after)}; periods missing: {len(absent):,}. "
            + _GAP_ADVICE
        )
    lacking = [*absent[:8], *frame.index[holes.any(axis=1)][:8]]
    if lacking:
        count = len(absent) + int(holes.any(axis=1).sum())
        which = listed([_period(each) for each in lacking[:8]], count)
        if gaps == "zero":
            note(f"Filled the gaps with zeros in: {which}.")
            if len(absent):
                limit_cells(len(frame) + len(absent), frame.shape[1])
                frame = frame.reindex(frame.index.union(absent))
            frame = frame.fillna(0.0)
        elif holes.any(axis=1).all():
            raise ValueError(
                f"Every period has a gap, most often for {frame.count().idxmin()!r}. "
                'Choose items with columns=[...], or pass gaps="zero".'
            )
        else:
            note(f"Skipped for a gap: {which}.")
            frame = frame.dropna()
    if isinstance(frame.index, pd.DatetimeIndex):
        frame.index = pd.DatetimeIndex(frame.index, freq=None, name="date")
    return frame + 0.0


def _without_repeats(
    records: Records, gaps: str | None, repeats: str | None, note: Note
) -> pd.DataFrame:
    keys = records.periods
    if records.items is not None:
        keys = pd.MultiIndex.from_arrays([keys, records.items])
    frame = pd.DataFrame(records.values, keys, copy=False)
    again = keys.duplicated()
    if again.any() and repeats is None:
        raise ValueError(_repeat(records, keys, int(again.argmax())))
    if again.any() and repeats == "sum":
        note(f"Added up the rows that share a period; repeats: {again.sum():,}.")
        levels = list(range(keys.nlevels)) if keys.nlevels > 1 else 0
        blanks = frame.isna().groupby(level=levels, sort=False).any()
        frame = frame.groupby(level=levels, sort=False).sum(min_count=1)
        if gaps != "zero":
            frame = frame.mask(blanks)  # a sum with an unknown part is unknown
        elif blanks.any(axis=None):
            note("Counted empty cells as zeros in those sums.")
    elif again.any():
        note(f"Kept the {repeats} row of each period; repeats: {again.sum():,}.")
        frame = frame[~keys.duplicated(keep=repeats)]

    if (frame < 0).any(axis=None):  # after summing, so that a return can offset a sale
        culprits = (records.values < 0) & (frame.reindex(keys).to_numpy() < 0)
        at, column = np.argwhere(culprits)[0]
        column = records.roles.quantities[column]
        text = records.table.grid.text(records.table.rows[at], column)
        raise ValueError(
            f"Cell {records.quote(at, column)} in {records.table.label(column)} makes "
            f'demand negative. Correct it, pass na_values=[{text!r}], gaps="skip", or '
            "name the columns that are demand with columns=[...]."
        )
    return frame


def _calendar(index: pd.Index, note: Note) -> pd.Index:
    """Return every period that a complete file would have from first to last."""
    if not isinstance(index, pd.DatetimeIndex):
        return pd.RangeIndex(index[0], index[-1] + 1, name=index.name)
    if len(index) < 2:
        return index
    days = np.diff(index).astype("timedelta64[D]").astype(int)
    months = np.diff(index.year * 12 + index.month)
    if (step := int(np.gcd.reduce(days))) % 7 == 0 and (step <= 28 or not months.all()):
        return pd.date_range(index[0], index[-1], freq=f"{7 * min(step // 7, 4)}D")
    if months.all() and days.min() >= 25:
        step = int(np.gcd.reduce([*months, 12]))
        offsets = np.setdiff1d(np.arange(0, months.sum(), step), [0, *months.cumsum()])
        shift = pd.offsets.MonthEnd if index.is_month_end.all() else None
        absent = [
            index[0] + (shift(n) if shift else pd.DateOffset(months=n))
            for n in offsets.tolist()
        ]
        return index.append(pd.DatetimeIndex(absent).as_unit(index.unit))
    every = pd.date_range(index[0], index[-1])
    # A weekday that is absent every time, and at least twice, is a closing day.
    names = every.day_name()
    closed = [n for n in names[:7].difference(index.day_name()) if sum(names == n) > 1]
    if closed:
        note(f"No date is a {' or '.join(closed)}, so such days do not count as gaps.")
    return every[~names.isin(closed)]


def _repeat(records: Records, keys: pd.Index, at: int) -> str:
    first = int(np.argmax(keys.isin([keys[at]])))
    column = records.roles.period or 0
    same = "" if records.items is None else f" for {shown(records.items[at])}"
    advice = (
        "If each row is one item, name the columns with item= and quantity=. "
        "If the rows are simply in order, pass date=False."
    )
    return (
        f"Cell {records.quote(at, column)} repeats the period in cell "
        f"{records.table.grid.address(records.table.rows[first], column)}{same}. Pass "
        f'repeats="sum" to add such rows, or "first" or "last" to keep one. '
        f"{'' if same else advice}"
    ).strip()


def _hole(records: Records, frame: pd.DataFrame) -> str:
    holes = frame.isna().to_numpy()
    row, at = np.argwhere(holes)[0]
    period, item = frame.index[row], frame.columns[at]
    blank = records.periods == period
    if records.items is not None:
        blank, at = blank & (records.items == item), 0
    blank &= np.isnan(records.values[:, at])
    if blank.any():
        cell = records.quote(int(blank.argmax()), records.roles.quantities[at])
        start = f"Cell {cell} gives no quantity for {shown(item)}"
    else:
        start = (
            f"{shown(item)} has no row for the period in {records.period_cell(period)}"
        )
        if (rarest := frame.count().idxmin()) != item:  # perhaps a misspelling
            seen = frame[rarest].count()
            start += (
                f", and {shown(rarest)} is in only {seen:,} of {len(frame):,} periods"
            )
    return (
        f"{start}; gaps in all: {holes.sum():,}. {_GAP_ADVICE} To leave an item out, "
        "name the others in columns=[...]."
    )


def _period(period: object) -> str:
    return (
        f"{period:%Y-%m-%d}" if isinstance(period, pd.Timestamp) else f"period {period}"
    )
