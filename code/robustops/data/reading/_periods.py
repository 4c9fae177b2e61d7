"""The period of each quantity: a date, a number, or a place in the file's order."""

import re

import numpy as np
import pandas as pd

from ._columns import numbered, period_in
from ._dates import read_dates
from ._grid import Indices
from ._layout import Layout
from ._questions import Doubt, Job
from ._table import Labels, Table, joined
from ._words import PERIODS, role_of

Periods = tuple[pd.Index, Indices]  # oldest first; and which one each cell has, or -1
_CYCLES = {"week": 52, "month": 12, "quarter": 4}


def read_periods(table: Table, layout: Layout, series: Indices, job: Job) -> Periods:
    """Return the periods of the table's quantities. `series` has each row's item."""
    fill, times = job["undated"] == "fill", bool(job["date_format"])
    parts = [table.labels(at, fill, times) for at in layout.period]
    roles = [role_of(table.names[at])[0] for at in layout.period] or [""]
    if layout.across:
        at, series = layout.quantity, np.zeros((1, len(layout.quantity)), int)
        texts, cells = [period_in(table.name(n))[0] for n in at], np.arange(len(at))
        top = Labels(texts, cells[None], lambda n: table.grid.quote(table.top, at[n]))
        parts += [top] * (job["date"] is not False)
    if not parts:
        return _in_order(series, series >= 0, job)
    unit = numbered(parts[-1].texts[0])[0] or roles[-1]
    if parts[1:]:
        return _joined(parts, unit, roles, job)
    (labels,), long = parts, bool(layout.item) and not layout.across
    if dates := read_dates(labels, unit, table.grid.delimiter, job):
        return _sorted(labels, dates, job)
    whole = [re.fullmatch(r"(\d{1,6})(\.0)?", text) for text in labels.texts]
    counted = 2 * sum(map(bool, whole)) > sum(map(bool, labels.texts))
    numbers = [numbered(text)[1] if text else None for text in labels.texts]
    numbers = [match and int(match[1]) for match in whole] if counted else numbers
    index, which = _sorted(labels, numbers, job)
    values = index.to_numpy()[which[known := which >= 0]]
    units = {numbered(text)[0] for text in labels.texts if text}
    ordered = counted or units == {unit} - {"weekday", ""}
    steps = _unwrapped(values, series[known], unit) if ordered else None
    shuffled = counted and steps is None and not (long or job["repeats"])
    if shuffled or (unit == "date" and not counted):
        found = f"The periods from cell {labels.quote(0)} on cannot be put in order."
        sort = {"sum": "sort them"} if counted else {}
        likely = "sum" if len(index) == len(values) else False
        raise Doubt(found, likely, date={False: "keep the rows' order"}, repeats=sort)
    if counted and (steps is None or (steps == values).all()):
        return index, which
    steps = steps if steps is not None else values if ordered else labels.which[known]
    even = unit == "weekday" and not roles[0] and not np.ptp(np.bincount(series[known]))
    twice = roles[0] in PERIODS and not np.diff(steps).all()  # one period, in two rows
    if even or not (long or counted or twice or len(set(steps)) == len(steps)):
        return _in_order(series, known, job)
    steps, first, which[known] = np.unique(steps, True, True)
    names = pd.Index(labels.texts, name="period")[labels.which[known][first]]
    job.note(f"Found no dates. The periods run from {names[0]!r} to {names[-1]!r}.")
    if long and not counted and names.is_unique and roles[0] in PERIODS:
        return names, which
    places = steps - steps[0] if counted else np.arange(len(steps))
    return pd.Index(places + 1, name="period"), which


def _joined(parts: list[Labels], unit: str, roles: list[str], job: Job) -> Periods:
    """Join a year to a month and day, a week or a quarter. Only sort other parts."""
    last = len(parts) - 1
    for texts, *_ in parts:
        pairs = zip(texts, map(numbered, texts), strict=True)
        texts[:] = [str(n) if stem else t.removesuffix(".0") for t, (stem, n) in pairs]
    labels = joined(parts, {"week": "-W", "quarter": "-Q"}.get(unit, "-"))
    keys = [tuple(map(int, re.findall(r"\d+", text))) for text in labels.texts]
    if any(key[len(parts) :] for key in keys):  # as with a "year" of Q1-92
        found = f"The parts of the period {labels.texts[0]!r} cannot be put in order."
        raise Doubt(found, date={False: "keep the rows' order"})
    ranks = {k: n for n, k in enumerate(sorted({k for k in keys if k[last:]}), 1)}
    usual = roles[0] == "year" and (roles[1:] == ["month", "day"] or unit in _CYCLES)
    dates = read_dates(labels, unit, "", job) if usual else []
    # A firm's own weeks may have a week 0 or 53 that the standard's lack.
    if dates and (unit != "week" or len({*filter(None, dates)}) == len(ranks)):
        return _sorted(labels, dates, job)
    job.note("The periods are numbered in their order, and not checked for gaps.")
    return _sorted(labels, [ranks.get(key) for key in keys], job)


def _in_order(series: Indices, known: np.ndarray, job: Job) -> Periods:
    job.note("Found no dates, so the periods are taken in their order, oldest first.")
    which = np.full(series.shape, -1)
    which[known] = pd.Series(series[known]).groupby(series[known]).cumcount()
    return pd.Index(np.arange(which.max() + 1) + 1, name="period"), which


def _sorted(labels: Labels, values: list, job: Job) -> Periods:
    which, distinct = pd.factorize(np.array(values, object), sort=True)
    if (lost := (which < 0)[labels.which]).any():
        bad, many = np.flatnonzero(which < 0), lost.mean() > 0.2 and lost.sum() > 1
        found = f"Cell {labels.quote(bad[0])} is no date; such cells: {lost.sum():,}."
        empty = not any(labels.texts[at] for at in bad)
        if lost.all() or (many and not empty):
            raise ValueError(f"{found} Pass date_format=, or ignore them: date=False.")
        if job["undated"] != "skip":
            fill = {"fill": "as above"} if empty and not job["undated"] else {}
            raise Doubt(found, many and "fill", undated={"skip": "leave out"} | fill)
        job.note(f"{found} Their rows were skipped.")
    if isinstance(distinct[0], int):
        return pd.Index(distinct, int, name="period"), which[labels.which]
    return pd.DatetimeIndex(distinct, name="date").as_unit("us"), which[labels.which]


def _unwrapped(numbers: Indices, series: Indices, unit: str) -> Indices | None:
    """Count on where week 1 follows week 52. Return None if a series is shuffled."""
    top, column = numbers.max(), pd.Series(numbers)
    cycle = _CYCLES.get(unit, top * (top in (12, 13, 28, 29, 30, 31, 52, 53, 365, 366)))

    def laps(groups: Indices) -> Indices | None:
        steps = column.groupby(groups).diff().fillna(0)
        far = (steps.abs() > cycle / 2) & (0 < 0.8 * cycle <= top <= cycle + 1)
        back = steps * (way := 1 if np.sign(steps[~far]).sum() >= 0 else -1) < 0
        count = way * back.groupby(groups).cumsum().to_numpy()
        return None if (back & ~far).any() else count

    if (lap := laps(series)) is None:
        return None
    starts = column.groupby(series).transform("first").to_numpy()
    mixed = np.count_nonzero(np.diff(series)) > series.max()
    if mixed and (together := laps(0 * series)) is not None:
        lap = together
    elif (way := np.sign(lap.sum())) and np.ptp(starts):  # one may begin after New Year
        own, lap = lap, way * (way * numbers < (way * starts)[lap != 0].min())
        if pd.Series(own - lap).groupby(series).nunique().max() > 1:
            raise ValueError("The items begin in unknown years. Add a column of years.")
    lengths = column.groupby(lap).max() + (numbers.min() == 0)
    offsets = np.append(0, np.maximum(lengths, _CYCLES.get(unit, 0)).cumsum())
    return numbers + offsets[lap - lap.min()]
