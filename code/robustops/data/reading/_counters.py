"""Putting numbered periods in order, where week 1 may follow week 52."""

import numpy as np
import pandas as pd

from robustops.data.reading._grid import Indices

_CYCLES = {"week": 52, "month": 12, "quarter": 4}


def unwrapped(numbers: Indices, series: Indices, unit: str) -> Indices | None:
    """Return numbers that count on past each New Year, or None if they are shuffled.

    The rows of each of the `series` must be in order, oldest or newest first.
    """
    top = int(numbers.max())
    cycle = _CYCLES.get(
        unit, top if top in (12, 13, 28, 29, 30, 31, 52, 53, 365, 366) else 0
    )

    def laps(groups: Indices) -> Indices | None:
        steps = pd.Series(numbers).groupby(groups).diff().fillna(0)
        far = (steps.abs() > cycle / 2) & (0 < cycle >= top - 1)
        way = 1 if np.sign(steps[~far]).sum() >= 0 else -1
        back = way * steps < 0
        return (
            None
            if (back & ~far).any()
            else way * back.groupby(groups).cumsum().to_numpy()
        )

    if (lap := laps(series)) is None:
        return None
    mixed = np.count_nonzero(np.diff(series)) >= len(np.unique(series))
    whole = laps(series * 0) if mixed else None
    starts = pd.Series(numbers).groupby(series).transform("first").to_numpy()
    if whole is not None:
        lap = whole
    elif lap.any() and np.ptp(
        starts
    ):  # an item that begins late, perhaps after New Year
        if (
            np.ptp(lap) > 1
            or pd.MultiIndex.from_arrays([series, numbers]).nunique()
            < pd.MultiIndex.from_arrays([series, numbers, lap]).nunique()
        ):
            raise ValueError(
                "The items begin in different periods, and the numbers repeat each year. Add a column of years."
            )
        way = np.sign(lap.sum())
        start = way * (way * starts[lap != 0]).min()
        lap = way * (way * numbers < way * start)
    lap = lap - lap.min()
    lengths = (
        pd.Series(numbers)
        .groupby(lap)
        .max()
        .clip(lower=_CYCLES.get(unit, 0) - (numbers.min() == 0))
    )
    offsets = np.append(0, np.cumsum(lengths + (numbers.min() == 0)))
    return numbers + offsets[lap]
