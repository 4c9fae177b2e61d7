"""A planner's tables, checked and lined up with her sales."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from robustops import _inputs, _labels
from robustops._inputs import Floats
from robustops.planning import _calendar
from robustops.planning._calendar import Flags, Slots

Progress = Callable[[int, int], object]
_ITEMS_PER_TASK = 250  # so that numpy, and not the loop over periods, takes the time
_LIKE_A_DATE = re.compile(r"\d+[./-]\w+[./-]\d+")
_SILENT = 10  # selling periods that an item may miss before a note names it


@dataclass(frozen=True)
class History:
    """What is known of some items. A row is a period, and a column is an item.

    `sales` is NaN where it teaches nothing. `slots`, `shut`, `features` and `forecast`
    go on into the periods to come. A feature that all items share has one column.
    """

    sales: Floats
    sold_out: Flags
    slots: Slots
    shut: Flags
    features: list[Floats]
    forecast: Floats | None

    def of(self, items: slice) -> "History":
        """Return the history of some of the items."""
        features = [x[:, items] if x.shape[1] > 1 else x for x in self.features]
        forecast = None if self.forecast is None else self.forecast[:, items]
        sales, sold_out = self.sales[:, items], self.sold_out[:, items]
        return History(sales, sold_out, self.slots, self.shut, features, forecast)


def sales_table(sales: Any, *per_item: Any) -> pd.DataFrame:
    """Return the sales as floats, oldest first. `per_item` may name the items."""
    sales = pd.DataFrame(sales) if isinstance(sales, Mapping) else sales
    sales = _labels.dates_down(_labels.as_table("sales", sales))
    if isinstance(sales, pd.DataFrame):
        for name in sales.select_dtypes(["datetime", "datetimetz"]).columns[:1]:
            raise ValueError(f"sales has dates in a column: use set_index({name!r})")
    table = _frame("sales", _labels.in_time_order("sales", sales))
    _inputs.array("sales", table.fillna(0), low=0)
    items = _labels.first(table.columns, *map(_labels.rows, per_item))
    if items is None or len(items) != table.shape[1]:
        items = table.columns  # the argument that differs is refused by its name
    if not items.is_unique:
        raise ValueError(f"sales has two items named {items[items.duplicated()][0]!r}")
    return table.set_axis(items, axis=1)


def gather(
    sales: pd.DataFrame,
    ahead: int,
    notes: list[str],
    *,
    season: int | None,
    forecast: Any,
    sold_out: Any = None,
    features: Any = None,
) -> tuple[History, Any]:
    """Return the history, with a calendar `ahead` of it, and the next date."""
    if features is not None and forecast is not None:
        raise ValueError("give features or a forecast of your own, not both")
    season = None if season is None else _inputs.count("season", season, 1)
    past, values, times = len(sales), sales.to_numpy(), _times(sales.index)
    periods: pd.Index = pd.RangeIndex(past + ahead, name=sales.index.name)
    if times is not None:
        periods = times.append(_calendar.following(times, ahead))
    elif _LIKE_A_DATE.match(label := str(sales.index[-1])):
        notes.append(
            f"Labels such as {label!r} were not read as dates, so the last row was "
            "taken as the newest. To be sure, convert them with pandas.to_datetime."
        )

    flags = np.zeros(values.shape, bool)
    if sold_out is not None:
        table = _by_item("sold_out", _frame("sold_out", sold_out), sales)
        table = _rows("sold_out", table, sales, periods[:past])
        table = table.mask(np.isnan(values), 0)
        flags = _inputs.array("sold_out", table, low=0, high=1) > 0
        if (flags != table).any(axis=None):
            raise ValueError("sold_out must hold only True and False")

    given = {}
    for name, table in _feature_tables(features, sales).items():
        given[name] = _rows(name, table, sales, periods)
    if forecast is not None:
        table = _by_item("forecast", _frame("forecast", forecast), sales)
        given["forecast"] = _rows("forecast", table, sales, periods)
    for table in given.values() if times is not None else ():
        if (own := _times(table.index)) is not None:  # it may know of a holiday
            periods = own.append(_calendar.following(own, ahead))[: past + ahead]
    own_forecast = given.pop("forecast", None)
    if own_forecast is not None:
        own_forecast = _forecast(own_forecast, past, ahead, notes)
        zero = own_forecast[:past] == 0
        odd = (zero & (values > 0)).any(axis=0) & (zero.mean(axis=0) < 0.5)
        cause = "The forecast was 0 where there were sales, which inflates the orders"
        note(notes, sales.columns[odd], f"{cause}. Give NaN for a blank")
    columns = [_inputs.array(name, table) for name, table in given.items()]
    for name, column in zip(given, columns, strict=True):
        low, high = column[:past].min(axis=0), column[:past].max(axis=0)
        if (np.abs(2 * column[past] - low - high) > 2 * (high - low)).any():
            notes.append(
                f"{name} is far from all its past values, so check the orders."
            )

    daily = times is None or _calendar.spacing(times) < pd.Timedelta(days=7)
    closed = _calendar.closed_periods(values, 21 if daily else 3) & ~flags.any(axis=1)
    if closed.any():
        notes.append(
            f"Nothing was sold in {closed.sum()} periods, such as "
            f"{sales.index[closed].astype(str)[-1]}. They were taken as closed."
        )
    started = np.maximum.accumulate(values > 0)
    note(notes, sales.columns[~started[-1]], "Never sold, so there is nothing to go by")
    known = started & ~np.isnan(values) & ~closed[:, None]
    few = started[-1] & (known.sum(axis=0) < 10)
    note(notes, sales.columns[few], "Under 10 periods of sales, so the order is rough")
    note(
        notes,
        sales.columns[_silent(values[~closed] > 0)],
        "No sales for unusually long, so order nothing if they are discontinued",
    )
    slots = _calendar.seasons(periods, season)
    shut = _calendar.usually_closed(closed, slots, columns)
    if shut[past] and own_forecast is None:
        notes.append(
            "The next period is usually closed, so no demand is expected in it."
        )
    taught = np.where(known, values, np.nan)
    history = History(taught, flags & known, slots, shut, columns, own_forecast)
    return history, None if times is None else periods[past]


def _silent(sold: Flags) -> Flags:
    """Say which items would, at their old pace, have sold often since they last did."""
    since, before = sold[::-1].argmax(axis=0), sold.argmax(axis=0)
    found = since * (sold.sum(axis=0) - 1) > _SILENT * (len(sold) - since - before)
    for item in np.flatnonzero(found):  # some always pause, as at night
        found[item] = since[item] > np.diff(np.flatnonzero(sold[:, item])).max()
    return found


def whole_so_far(sales: Floats) -> Flags:
    """Say, for each period and the next, whether earlier sales were whole numbers."""
    broken = np.maximum.accumulate(sales % 1 > 0)
    return ~np.pad(broken, [(1, 0), (0, 0)])


def note(notes: list[str], items: pd.Index, cause: str) -> None:
    """Add a note that names some items, if there are any."""
    if len(items):
        more = f" and {len(items) - 8:,} more" if len(items) > 8 else ""
        notes.append(f"{cause}: {', '.join(map(repr, items[:8].tolist()))}{more}.")


def in_blocks(
    work: Callable[..., tuple],
    history: History,
    terms: pd.DataFrame,
    workers: int | None,
    progress: Progress | None,
) -> list[np.ndarray]:
    """Share `work` out through joblib, and join its tables side by side."""
    size, done = len(terms), []
    blocks = [slice(at, at + _ITEMS_PER_TASK) for at in range(0, size, _ITEMS_PER_TASK)]
    workers = None if workers is None else min(workers, len(blocks))
    tasks = (delayed(work)(history.of(block), terms.iloc[block]) for block in blocks)
    for result in Parallel(n_jobs=workers, return_as="generator")(tasks):
        done.append(result)
        if progress is not None:
            progress(min(len(done) * _ITEMS_PER_TASK, size), size)
    return [np.concatenate(parts, axis=-1) for parts in zip(*done, strict=True)]


def _times(labels: pd.Index) -> pd.DatetimeIndex | None:
    times = _labels.dates(labels)
    return times.tz_localize(None) if isinstance(times, pd.DatetimeIndex) else None


def _frame(name: str, value: Any) -> pd.DataFrame:
    """Return a table of floats, in which NaN may stand."""
    value = pd.DataFrame(value) if isinstance(value, Mapping) else value
    numbers = _inputs._floats(name, value)
    if not numbers.size:
        raise ValueError(f"{name} is empty")
    if numbers.ndim not in (1, 2):
        raise ValueError(
            f"{name} must be a list or a table, not of shape {numbers.shape}"
        )
    items = _labels.columns(value)
    if isinstance(value, pd.Series) and value.name is not None:
        items = pd.Index([value.name])
    return pd.DataFrame(numbers.reshape(len(numbers), -1), _labels.rows(value), items)


def _by_item(name: str, table: pd.DataFrame, sales: pd.DataFrame) -> pd.DataFrame:
    if table.shape[1] != sales.shape[1]:
        raise ValueError(
            f"{name} has {table.shape[1]} items, and sales {sales.shape[1]}"
        )
    if table.shape[1] > 1:
        table = _labels.aligned(name, table, sales.columns, axis=1)
    return table


def _rows(
    name: str, table: pd.DataFrame, sales: pd.DataFrame, periods: pd.Index
) -> pd.DataFrame:
    """Return a table's rows for the sales, then any for the `periods` to come."""
    past, table = len(sales), _labels.in_time_order(name, table)
    extra = len(periods) - past
    if _labels.is_default(table.index) and not (
        sales.index.dtype.kind == "i" and sales.index.name is None
    ):
        at = np.arange(min(past, len(table)))
        if len(at) < past or len(table) > past + extra:
            raise ValueError(
                f"{name} has {len(table)} rows, for {past} periods of sales"
            )
    elif table.index.is_unique and sales.index.is_unique:
        at = _labels._positions(table.index, sales.index)
    elif table.index[:past].equals(sales.index):  # as with weekdays or weeks that wrap
        at = np.arange(past)
    else:
        raise ValueError(f"{name} cannot be matched by label, as some labels repeat")
    if (at < 0).any():
        period = sales.index.astype(str)[at.argmin()]
        hint = ". Give NaN where there was none" * (name == "forecast")
        raise ValueError(f"{name} has no row for period {period}{hint}")
    later = np.arange(at[-1] + 1, len(table))
    if extra and isinstance(periods, pd.DatetimeIndex):
        own = _times(table.index)
        wanted = later[own[later].isin(periods[past:])] if own is not None else later
        later = wanted if len(wanted) else later
    if extra and not len(later):
        raise ValueError(f"{name} needs one more row than sales, for the next period")
    return table.iloc[[*at, *later[:extra]]]


def _feature_tables(features: Any, sales: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return a table for each feature: one column for all items, or one for each."""
    if features is None:
        return {}
    if not isinstance(features, Mapping):
        try:
            features = pd.DataFrame(features)
        except (TypeError, ValueError):
            raise ValueError("features must be a table, or a dict of them") from None
    tables = {}
    for key, value in features.items():
        name = f"features[{key!r}]"
        if np.ndim(value) == 2:
            tables[name] = _by_item(name, _frame(name, value), sales)
        elif (column := pd.Series(value).infer_objects()).dtype.kind in "biuf":
            tables[name] = _frame(name, column)
        elif column.dtype.kind == "M" or column.nunique() > 30:
            raise ValueError(f"{name} must hold numbers, or at most 30 different texts")
        else:  # each text, such as "rain", is a feature of its own
            for text in column.dropna().unique():
                tables[f"{name} == {text!r}"] = _frame(name, column.isin([text]))
    return tables


def _forecast(table: pd.DataFrame, past: int, ahead: int, notes: list[str]) -> Floats:
    """Return a reader's forecast. It may be NaN in the past, but not in the future."""
    blank = table.isna().to_numpy() & (np.arange(len(table)) < past)[:, None]
    values = np.where(
        blank, np.nan, _inputs.array("forecast", table.mask(blank, 0), low=0)
    )
    if blank.any():
        notes.append(
            f"The forecast is blank in {blank.any(axis=1).sum():,} past periods. Ours "
            "stood in for it there, in the errors and in the backtest."
        )
    if short := past + ahead - len(values):
        notes.append(f"The forecast's last row was repeated for {short} more periods.")
    return np.pad(values, [(0, short), (0, 0)], mode="edge")
