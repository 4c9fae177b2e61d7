"""The small tables that go with a sales file: items' terms, sell-outs and features."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from robustops.data.reading._dates import read_dates
from robustops.data.reading._files import content, load
from robustops.data.reading._grid import Kind, tidy
from robustops.data.reading._numbers import read_numbers
from robustops.data.reading._questions import Doubt, Job, Options, typed
from robustops.data.reading._table import Table

_SPELLING = ("decimal", "dayfirst", "date_format", "year", "encoding")
_FLAGS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0, "": 0.0}


def read_table(
    path: str, options: Options, *, periods: bool, numeric: Callable[[str], bool]
) -> pd.DataFrame:
    """Return a table with names in its first row, and items or `periods` down its side.

    Numbers and dates are spelled as in the sales file, whose reading `options` apply.
    A column may hold texts unless its name is `numeric`.
    """
    job = Job({name: options[name] for name in _SPELLING if name in options})
    try:
        grid = load(content(path), job)
        rows, used = (np.flatnonzero(grid.kinds.any(axis=n)).tolist() for n in (1, 0))
        while rows and not grid.kinds[rows[0], used[1:]].any():
            del rows[0]  # a title
        if len(rows) < 2:
            raise ValueError("it needs a row of names and a row of data")
        names = [tidy(name) for name in grid.cells[grid.codes[rows[0]]]]
        table = Table(grid, np.array(rows[1:]), names, rows[0])
        named = (at for at in used if names[at].lower() == ("item", "date")[periods])
        used.remove(key := next(named, used[0]))
        if len({names[at] for at in used} - {""}) < len(used):
            raise ValueError("each column needs a name of its own, in the first row")
        columns = {
            names[at]: _column(table, at, job, numeric(names[at])) for at in used
        }
        return pd.DataFrame(columns, _index(table, key, periods, job))
    except Doubt as doubt:
        choices = " or ".join(typed(answer) for answer, _ in doubt.choices)
        settled = set(doubt.choices[0][0]) <= set(_SPELLING)
        advice = f" Add {choices} to the reading options." * settled
        raise ValueError(f"{path}: {doubt.found}{advice}") from None
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _column(table: Table, at: int, job: Job, numeric: bool) -> np.ndarray | list:
    kinds = table.kinds([at])
    if (kinds == Kind.NUMBER).any() or not (kinds == Kind.TEXT).any():
        return read_numbers(table, [at], job)[:, 0]
    labels = table.labels(at)
    texts = [labels.texts[n] for n in labels.which[:, 0]]
    if {text.lower() for text in labels.texts} <= _FLAGS.keys():
        return [_FLAGS[text.lower()] for text in texts]
    if numeric:
        first = next(n for n, text in enumerate(texts) if text.lower() not in _FLAGS)
        raise ValueError(
            f"Cell {table.grid.quote(table.rows[first], at)} is no number."
        )
    return [text.casefold() or None for text in texts]


def _index(table: Table, key: int, periods: bool, job: Job) -> pd.Index:
    labels = table.labels(key, times=not periods or bool(job["date_format"]))
    index = pd.Index(labels.texts)
    if periods and (dates := read_dates(labels, "", table.grid.delimiter, job)):
        if None in dates:
            raise ValueError(f"Cell {labels.quote(dates.index(None))} is no date.")
        index = pd.DatetimeIndex(dates, name="date").as_unit("us")
    elif periods and index.str.fullmatch(r"[0-9]{1,9}").all():
        index = index.astype(int).rename("period")
    if (again := pd.Index(labels.which[:, 0]).duplicated()).any():
        raise ValueError(
            f"Cell {table.grid.quote(table.rows[again][0], key)} is a repeat."
            + " Name a shop's item as the orders do, as in 'North / Rye'."
            * (not periods)
        )
    return index
