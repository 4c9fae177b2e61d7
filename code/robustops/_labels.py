"""Labels. Items are matched by label, and periods are put in time order.

A function picks each axis's labels with `first`, and passes every argument through
`aligned`. An axis of periods goes through `in_time_order` before that.
"""

import re
from collections.abc import Hashable, Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_Pandas = pd.Series | pd.DataFrame
_ISO_DATE = re.compile(r"\d{4}([-/]\d\d?([-/]\d\d?([T ]\d.*)?)?|-?W\d\d|-?Q[1-4])")
_PERIOD = "period|date|time|hour|day|week|wk|month|quarter|year|t"
_PERIOD_NAME = re.compile(rf"({_PERIOD})s?([ _]?(no|number))?", re.IGNORECASE)
_PERIOD_LABEL = re.compile(
    rf"({_PERIOD}|[dwmqh])[ _]?\d+"
    r"|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?"
    r"|jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?"
    r"|sep(t|tember)?|oct(ober)?|nov(ember)?|dec(ember)?",
    re.IGNORECASE,
)
_SHORTEST_CYCLE = 6  # a count that drops to 0 or 1 from here or above has restarted


def rows(value: Any) -> pd.Index | None:
    """Return a pandas object's index or a dict's keys, and None for anything else."""
    if isinstance(value, Mapping):
        return pd.Index(list(value))
    return value.index if isinstance(value, _Pandas) else None


def columns(value: Any) -> pd.Index | None:
    """Return the columns of a DataFrame, and None for anything else."""
    return value.columns if isinstance(value, pd.DataFrame) else None


def first(*candidates: pd.Index | None) -> pd.Index | None:
    """Return the labels that an axis takes: the first that some argument gives it."""
    given = [labels for labels in candidates if labels is not None]
    if not given:
        return None
    return next((other for other in given if _gives_way(given[0], other)), given[0])


def aligned(
    name: str, value: Any, labels: pd.Index | None, axis: int = 0, strict: bool = True
) -> Any:
    """Return `value` with `axis` in the order of `labels`, if both have labels.

    A dict becomes a Series. Unless `strict`, labels that differ are left as they are.
    """
    value = as_series(value)
    own = columns(value) if axis else rows(value)
    if own is None or labels is None or own.equals(labels):
        return value
    if same(own, labels):
        return value.take(_positions(own, labels), axis).set_axis(labels, axis=axis)
    if not strict or _gives_way(own, labels) or _gives_way(labels, own):
        return value
    if not (labels.is_unique and own.is_unique):
        raise ValueError(f"{name} cannot be matched by label, as some labels repeat")
    missing = list(labels[_positions(own, labels) < 0][:5])
    unknown = list(own[_positions(labels, own) < 0][:5])
    raise ValueError(
        f"{name} has the wrong labels: missing {missing}, unknown {unknown}"
    )


def aligned_table(
    name: str, value: Any, index: pd.Index | None, header: pd.Index | None
) -> Any:
    """Return a table with its rows and its columns in the order of these labels."""
    return aligned(name, aligned(name, value, header, axis=1), index)


def same(one: pd.Index | None, other: pd.Index | None) -> bool:
    """Say whether two axes have the same labels, once each, in any order."""
    if one is None or other is None or len(one) != len(other):
        return False
    return np.array_equal(np.sort(_positions(one, other)), np.arange(len(one)))


def as_series(value: Any) -> Any:
    """Return a dict as a Series, and anything else as it is."""
    return pd.Series(dict(value)) if isinstance(value, Mapping) else value


def as_table(name: str, value: Any) -> Any:
    """Return a list of labelled rows as a DataFrame, and anything else as it is."""
    if not isinstance(value, list | tuple):
        return value
    header = first(*(rows(r) for r in value if isinstance(r, pd.Series | Mapping)))
    if header is None:
        return value
    table = [aligned_row(f"{name}[{at}]", row, header) for at, row in enumerate(value)]
    if any(np.shape(row) != header.shape for row in table):
        raise ValueError(f"{name} must have rows of the same length")
    return pd.DataFrame([list(row) for row in table], columns=header)


def aligned_row(name: str, row: Any, header: pd.Index | None) -> Any:
    """Return one of several rows in the order of `header`.

    Names must match, but a row may have dates or row numbers of its own.
    """
    if header is not None and isinstance(row, pd.Series) and row.index.equals(header):
        return row
    named = header is not None and _kind(header) == "names"
    return aligned(name, row, header, strict=named)


def is_default(labels: pd.Index) -> bool:
    """Say whether `labels` are just the 0, 1, 2, ... that pandas makes up."""
    counted = labels.name is None and labels.dtype.kind == "i"
    return counted and np.array_equal(labels, np.arange(len(labels)))


def is_time(labels: pd.Index | None) -> bool:
    """Say whether `labels` are dates, or have a name such as "week" or "period"."""
    if labels is None:
        return False
    named = all(_PERIOD_NAME.fullmatch(str(name)) for name in labels.names)
    return named or dates(labels) is not None


def dates(labels: pd.Index | None) -> pd.Index | None:
    """Return `labels` as points in time, or None if they are no dates."""
    if labels is None or isinstance(labels, pd.DatetimeIndex | pd.TimedeltaIndex):
        return labels
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    if labels.dtype.kind not in "OMU" or isinstance(labels, pd.MultiIndex):
        return None
    try:
        found = [_date(label) for label in labels]
        several_zones = len({day.tzinfo for day in found} - {None}) > 1
        times = pd.to_datetime(found, utc=several_zones)
    except ValueError:
        return None
    return times if times.notna().any() else None


def in_time_order(name: str, value: Any, axis: int = 0) -> Any:
    """Return `value` with the periods on `axis` oldest first. A dict becomes a Series.

    Dates are sorted, and so are numbers on an axis that `is_time`. Other labels stay
    in their given order.
    """
    value = as_series(value)
    labels = columns(value) if axis else rows(value)
    if labels is None:
        return value
    times = dates(labels)
    if times is None:
        order = _numbered_order(name, labels)
    elif times.hasnans:
        raise ValueError(f"{name} has a missing date")
    elif not times.is_unique:
        twice = labels[times.duplicated()][0]
        raise ValueError(f"{name} must have one entry per date, but {twice} repeats")
    else:
        order = None if times.is_monotonic_increasing else times.argsort()
    return value if order is None else value.take(order, axis)


def sequence(name: str, value: Any) -> Any:
    """Return one number per period in time order, as a Series if it has labels.

    A table may hold it in one column, or in one row with the dates across.
    """
    if isinstance(value, pd.DataFrame):
        value = dates_down(value)
        value = value.iloc[:, 0] if value.shape[1] == 1 else value
    return in_time_order(name, value)


def dates_down(value: Any) -> Any:
    """Return a table whose dates run across its columns with them down its rows."""
    across = dates(columns(value)) is not None and not is_time(value.index)
    return value.T if across else value


def paths(name: str, value: Any) -> Any:
    """Return demand with a row per path and its periods in order, or as one Series.

    One column with time down its rows, as from `read_demand`, is one path. The paths
    in a list may each have dates of their own.
    """
    if isinstance(value, list | tuple):
        each = [sequence(name, path) for path in value]
        periods = first(*map(rows, each))
        return [aligned(name, path, periods, strict=False) for path in each]
    if not isinstance(value, pd.DataFrame):
        return in_time_order(name, value)
    down, across = value.index, value.columns
    if is_time(down) and not is_time(across):
        if len(across) == 1:
            return sequence(name, value)
        spelled = all(_PERIOD_LABEL.fullmatch(str(label)) for label in across)
        items = down.name in ("date", "period") or (
            dates(down) is not None and across.dtype.kind != "i"
        )
        if items and not spelled:
            raise ValueError(
                f"{name} has time down its rows, so a path could be a row or a column. "
                f"Pass one column, {name}.T if each column is a path, or "
                f"{name}.to_numpy() if each row is"
            )
    return in_time_order(name, value, axis=1)


def refuse_either_order(
    name: str, value: Any, given: pd.Index | None, ordered: pd.Index | None
) -> None:
    """Refuse unlabelled numbers beside periods that had to be put in order."""
    own = columns(value) if isinstance(value, pd.DataFrame) else rows(value)
    if given is None or not same(given, ordered) or given.equals(ordered):
        return
    values = np.atleast_1d(value)
    if (own is None or is_default(own)) and (values != values[..., :1]).any():
        raise ValueError(
            f"{name} has no labels, and the labelled periods beside it are out of "
            "order, so it could follow either order. Sort them, or label it too"
        )


def during(value: Any, periods: pd.Index | None) -> Any:
    """Return the entries of a Series for `periods`, if it has them all and more."""
    if isinstance(value, pd.Series) and is_time(value.index) and is_time(periods):
        at = _positions(value.index, periods)
        return value.iloc[at] if (at >= 0).all() else value
    return value


def locate(name: str, periods: pd.Index | None, label: Hashable, position: int) -> int:
    """Return where the period `label` stands in `periods`.

    That is `position` if either has no label, or if the labels are of two kinds, such
    as week numbers and dates.
    """
    if periods is None or label is None or is_default(periods):
        return position
    if position < len(periods) and [periods[position]] == [label]:
        return position
    if periods.dtype.kind == "O" and periods.is_unique and label in set(periods):
        return list(periods).index(label)  # quicker than reading each as a date
    wanted = pd.Index([label])
    if _kind(periods) != _kind(wanted):
        return position
    if periods.is_unique and (at := int(_positions(periods, wanted)[0])) >= 0:
        return at
    raise ValueError(
        f"{name} has no single entry for period {label} of the demand. To go by "
        "position, pass one of the two without labels, as by .to_numpy()"
    )


def _gives_way(default: pd.Index, other: pd.Index) -> bool:
    """Say whether `default` is a mere numbering, to be read by position in `other`."""
    if len(default) != len(other) or not is_default(default) or same(default, other):
        return False
    return other.name is not None or not set(default).intersection(other)


def _positions(own: pd.Index, wanted: pd.Index) -> NDArray[np.intp]:
    """Return where each wanted label is in `own`, or -1. Dates match in any form."""
    mine, theirs = dates(own), dates(wanted)
    if mine is not None and theirs is not None and mine.is_unique:
        own, wanted = mine, theirs
        if len({getattr(times, "tz", None) is None for times in (own, wanted)}) > 1:
            own, wanted = own.tz_localize(None), wanted.tz_localize(None)
    if own.dtype == wanted.dtype and own.dtype.kind in "iM" and own.is_unique:
        return own.get_indexer(wanted)
    where = {label: at for at, label in enumerate(own)}
    return np.array([where.get(label, -1) for label in wanted], dtype=np.intp)


def _kind(labels: pd.Index) -> str:
    if dates(labels) is not None:
        return "dates"
    return "numbers" if labels.dtype.kind in "iuf" else "names"


def _date(label: Any) -> pd.Timestamp:
    """Return the time that a label stands for, or NaT if it is blank."""
    if isinstance(label, str) and _ISO_DATE.fullmatch(label):
        return pd.Timestamp(date.fromisoformat(label) if "W" in label else label)
    if isinstance(label, pd.Period):
        return label.to_timestamp()
    if isinstance(label, date | np.datetime64):
        return pd.Timestamp(label)
    if pd.isna(label) is True:
        return pd.NaT
    raise ValueError(f"{label!r} is no date")


def _numbered_order(name: str, labels: pd.Index) -> NDArray[np.intp] | None:
    """Return the order that sorts numbered periods, or None to leave them as they are.

    Numbers that are not called periods may be the row numbers of a sorted table.
    """
    if isinstance(labels, pd.MultiIndex):  # such as (year, week)
        counted = all(level.dtype.kind in "iuM" for level in labels.levels)
        return labels.argsort() if counted and is_time(labels) else None
    if labels.dtype.kind not in "iuf" or labels.is_monotonic_increasing:
        return None
    numbers = labels.to_numpy(float, na_value=np.nan)
    before, after = numbers[:-1], numbers[1:]
    restarts = (after <= 1) & (before >= _SHORTEST_CYCLE)
    if ((after > before) | restarts).all():
        return None
    unbroken = (np.diff(np.sort(numbers)) == 1).all()
    if is_time(labels):
        if unbroken or (after < before).all():
            return numbers.argsort()
    elif numbers.min() == 0 or not unbroken:
        return None
    raise ValueError(
        f"{name} has numbered periods that are out of order. Pass it with "
        ".sort_index() to go by the numbers, or with .to_numpy() to keep its order"
    )
