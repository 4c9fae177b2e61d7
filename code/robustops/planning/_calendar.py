"""The periods to come, each period's place in its season, and closed days."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from robustops._inputs import Floats

Flags = NDArray[np.bool]
Slots = NDArray[np.intp]  # a row per period, and a column per possible season
_DAY = pd.Timedelta(days=1)
_LENGTHS = {"month": [12], "week": [52], "quarter": [4], "year": []}


def spacing(times: pd.DatetimeIndex) -> pd.Timedelta:
    """Return the usual time from one period to the next."""
    return (
        times.diff()[1:].sort_values()[(len(times) - 2) // 2]
        if times.size > 1
        else _DAY
    )


def following(times: pd.DatetimeIndex, count: int) -> pd.DatetimeIndex:
    """Return the next periods, without the weekdays or hours that lately had none."""
    step, last, steps = spacing(times), times[-1], range(1, count + 1)
    if step >= 28 * _DAY:
        months, ends = round(step / _DAY / 30.4), times.is_month_end.all()
        shift = pd.offsets.MonthEnd if ends else lambda n: pd.DateOffset(months=n)
        return pd.DatetimeIndex([last + shift(months * n) for n in steps])
    cycle = 7 * _DAY if last - times[0] >= 13 * _DAY else _DAY
    if step >= cycle:
        return pd.DatetimeIndex([last + step * n for n in steps])
    recent = times[times > last - 4 * cycle]
    phases = (cycle - (last - recent) % cycle).unique().sort_values()
    turn, at = np.divmod(np.arange(count), len(phases))
    return last + phases[at] + turn * cycle


def seasons(periods: pd.Index, season: int | None) -> Slots:
    """Return each period's place in each season that the forecast should try."""
    if season is None and isinstance(periods, pd.DatetimeIndex):
        days = spacing(periods) / _DAY
        hour = (periods - periods.normalize()).total_seconds().astype(int)
        if days < 1:
            found = [hour, hour * 7 + periods.day_of_week]
        elif days < 7:
            found = [periods.day_of_week]
        elif days < 28:
            # A week's date comes earlier each year. So the first stands at the end of
            # its slot, and for five years each week is matched with the one 52 before.
            within = ((periods - periods[0]).days + days - 0.5) % 365.25
            found = [np.minimum(within, 363) // int(days)]
        else:
            found = [periods.month] if days < 300 else []
        places = [pd.factorize(np.asarray(each))[0] for each in found]
    else:
        named = _LENGTHS.get(str(periods.name).lower(), [7, 12, 52])
        lengths = named if season is None else [season] * (season > 1)
        places = [np.arange(len(periods)) % length for length in lengths]
    return np.column_stack([np.zeros(len(periods), int), *places])  # first, no season


def closed_periods(sales: Floats, longest: int) -> Flags:
    """Say which periods sold nothing at all, in a shop too busy for that to be chance.

    Each is judged by the periods before it. If one item is all that has sold, a run of
    over `longest` is no holiday.
    """
    total = pd.Series(np.nansum(sales, axis=1))
    empty = (total == 0) & total.gt(0).cummax() & ~np.isnan(sales).all(axis=1)
    busy = total[total > 0].rolling(60, min_periods=3).agg(["mean", "std"])
    busy = busy.reindex(total.index, method="ffill")
    counted = pd.Series((np.nan_to_num(sales) % 1 == 0).all(axis=1)).cummin()
    steady = (busy["mean"] > 2 * busy["std"]) & (busy["mean"] >= 10 * counted)
    rare = empty.cumsum() < 0.4 * total.gt(0).cummax().cumsum() + 1
    run = empty.groupby((~empty).cumsum()).cumsum()
    several = np.maximum.accumulate(sales > 0).sum(axis=1) > 1
    return (empty & steady & rare & (several | (run <= longest))).to_numpy()


def usually_closed(closed: Flags, slots: Slots, features: list[Floats]) -> Flags:
    """Say which periods share a season or a feature with mostly closed ones before."""
    result = np.zeros(len(slots), bool)
    if not closed.any():
        return result
    shut = pd.Series(closed, dtype=float).reindex(range(len(slots)))
    run = shut.groupby((shut != 1).cumsum()).cumsum()
    for places in slots.T[1:]:  # a long closure counts once against each weekday
        since = shut.index.to_series().groupby(places).diff()
        result |= _mostly(shut.mask(run > since), places)
    for marked in (each[:, 0] != 0 for each in features if each.shape[1] == 1):
        rarer = shut.groupby(marked).cumcount() < shut.index / 2
        result |= _mostly(shut, marked) & rarer.to_numpy()
    return result


def _mostly(shut: pd.Series, places: np.ndarray) -> Flags:
    """Say where the earlier periods of the same place have lately been `shut`."""
    before = shut.groupby(places).shift().groupby(places)
    share = before.transform(
        lambda past: past.ewm(halflife=2, min_periods=2, ignore_na=True).mean()
    )
    # Four closures in a row reach this share, and one opening falls below it.
    return share.to_numpy() > 0.72
