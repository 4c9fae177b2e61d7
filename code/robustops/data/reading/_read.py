"""`read_demand`: its arguments, and the tries that gather every open question."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import pandas as pd

from robustops import _inputs
from robustops.data.reading._arrange import arrange
from robustops.data.reading._files import Source, content, load
from robustops.data.reading._grid import Grid, tidy
from robustops.data.reading._layout import decide
from robustops.data.reading._questions import Attempt, Doubt, Options, message, typed
from robustops.data.reading._rows import refuse_overflow
from robustops.data.reading._table import find_table

Names = str | Sequence[str] | Literal[False] | None
_ALLOWED: dict[str, list[Any]] = {
    "periods": ["down", "across"],
    "gaps": ["skip", "zero", "closed"],
    "repeats": ["sum", "first", "last"],
    "returns": ["net", "gross"],
    "sign": [1, -1],
    "unnamed": ["skip", "keep", "fill"],
    "undated": ["skip", "fill"],
    "decimal": [".", ","],
    "dayfirst": [True, False],
}


def read_demand(
    path: Source,
    *,
    columns: Sequence[str] | None = None,
    periods: Literal["down", "across"] | None = None,
    date: Names = None,
    item: Names = None,
    quantity: Names = None,
    gaps: Literal["skip", "zero", "closed"] | None = None,
    repeats: Literal["sum", "first", "last"] | None = None,
    returns: Literal["net", "gross"] | None = None,
    sign: Literal[1, -1] | None = None,
    unnamed: Literal["skip", "keep", "fill"] | None = None,
    undated: Literal["skip", "fill"] | None = None,
    exclude: Mapping[str, Sequence[str]] | None = None,
    na_values: Sequence[str] = (),
    decimal: Literal[".", ","] | None = None,
    dayfirst: bool | None = None,
    date_format: str | None = None,
    year: int | None = None,
    header: int | Sequence[int] | Literal[False] | None = None,
    skip_rows: Sequence[int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    report: Callable[[str], object] | None = None,
) -> pd.DataFrame:
    """Return the demand in a file: a row per period, oldest first, a column per item.

    Start with `path` alone. If anything is doubtful, one ValueError lists every open
    question, and ends with a call to copy.

    Parameters
    ----------
    path
        A text, XLSX, XLS or ODS file of at most 100 MB: its name, or the open file.
    columns
        The items to read; by default all.
    periods
        Whether they run "down" the rows or "across" the top.
    date, item, quantity
        The column that holds each, or several, or False for none. Two of `item` give a
        series for each pair, as "North / Bun". With no `quantity`, rows are counted.
    gaps
        Whether to "skip" each period that lacks a quantity, or to count it as "zero".
        "closed" skips periods with no quantity at all, and puts zeros in the others.
    repeats
        Whether to "sum" the rows of one period, or to keep the "first" or the "last".
    returns, sign
        Whether negative quantities are taken off their period's sales ("net", down to
        zero) or ignored ("gross"); and -1 if it is the sales that have a minus.
    unnamed, undated
        Whether to "skip" the rows that lack an item or a date, or to "fill" the cell
        from above. Those without an item can also be an item of their own: "keep".
    exclude, na_values
        Rows to leave out, as {"Status": ["Void"]}; cells that are gaps, as ["closed"].
    decimal, dayfirst
        The decimal mark, which settles 1.204; whether 03/04 begins with its day.
    date_format, year
        A `strptime` pattern for unusual dates; the first row's year, if they have none.
    header, skip_rows
        The rows of names (False for none) and rows to leave out, counted from 1.
    sheet, encoding, delimiter
        A workbook's sheet; a text file's code page, and what stands between its cells.
    report
        Called with each sentence on what was read, skipped or assumed: `print`, for
        instance. By default they make up one warning, if anything was skipped or assumed.

    Examples
    --------
    >>> from io import StringIO
    >>> file = StringIO('''Date;Rye;Buns
    ... 14.03.2024;2,5;30
    ... 13.03.2024;4;28
    ... Total;6,5;58''')
    >>> read_demand(file, report=print)  # doctest: +NORMALIZE_WHITESPACE
    Read as demand: 'Rye', 'Buns'.
    Skipped as a total: row 4 ('Total').
                Rye  Buns
    date
    2024-03-13  4.0  28.0
    2024-03-14  2.5  30.0
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    if not (given.pop("report") is None or callable(report)):
        raise ValueError(f"report must be a function, such as print, not {report!r}")
    start = None
    with suppress(AttributeError, OSError):
        start = path.tell()  # type: ignore[union-attr]
    demand, notes, doubts, options = interview(path, given)
    if doubts:
        if start is not None:
            path.seek(start)  # type: ignore[union-attr]
        text = message(doubts, demand, notes)
        name = repr(os.fspath(path)) if isinstance(path, str | os.PathLike) else "file"
        call = f"\n\nIf that is right, call:\nro.read_demand({name}, {typed(options)})"
        raise ValueError(text if isinstance(demand, str) else text + call)
    if isinstance(demand, str):
        raise ValueError(demand)
    if report is not None:
        for sentence in notes:
            report(sentence)
    elif len(notes) > 1:
        warnings.warn("\n".join(notes), stacklevel=2)
    return demand


class Outcome(NamedTuple):
    """The table or else the fault, its notes, the doubts met and the arguments used."""

    demand: pd.DataFrame | str
    notes: list[str]
    doubts: list[Doubt]
    options: Options


def interview(path: Source, given: Options, picked: Iterable[Options] = ()) -> Outcome:
    """Read a file again after each doubt, with the choice `picked` or the likeliest."""
    options, data, doubts = _checked(given), content(path), list[Doubt]()
    loaded: dict[tuple, tuple[Grid, list[str]]] = {}
    while True:
        attempt = Attempt(options)
        key = attempt["sheet"], attempt["delimiter"]
        try:
            if key not in loaded:
                loaded[key] = load(data, attempt), [*attempt.notes]
            grid, attempt.notes[:] = loaded[key]
            table = find_table(grid, attempt)
            refuse_overflow(table, attempt)
            demand = arrange(table, decide(table, attempt), attempt)
            return Outcome(demand, attempt.notes, doubts, options)
        except Doubt as doubt:
            answers = [answer for answer, _ in doubt.choices]
            doubt.taken = next((each for each in answers if each in picked), answers[0])
            if options | doubt.taken == options or len(doubts) > 20:
                return Outcome(doubt.found, [], doubts, options)
            doubts.append(doubt.with_traceback(None))
            options = options | doubt.taken
        except ValueError as fault:
            return Outcome(str(fault), [], doubts, options)


def _checked(given: Options) -> Options:
    """Return the arguments that were given, as plain values."""
    options = {name: value for name, value in given.items() if value is not None}
    for name, value in options.items():
        many = isinstance(value, Iterable) and not isinstance(value, str)
        each = [*value] if many else [value]
        if name in _ALLOWED:
            if many or value not in _ALLOWED[name]:
                raise ValueError(
                    f"{name} must be one of {_ALLOWED[name]}, not {value!r:.60}"
                )
            options[name] = _ALLOWED[name][_ALLOWED[name].index(value)]
        elif value is False and name in ("date", "item", "quantity", "header"):
            continue
        elif name in ("header", "skip_rows"):
            options[name] = sorted(_inputs.count(name, row, 1) for row in each)
        elif name == "year":
            options[name] = _inputs.count(name, value, 1800, 2200)
        elif name == "na_values":
            options[name] = [*map(str, each)]
        elif name == "exclude" and isinstance(value, Mapping):
            options[name] = {
                str(k): [*map(str, [v] if isinstance(v, str) else v)]
                for k, v in value.items()
            }
        elif name == "columns" or (many and name in ("date", "item", "quantity")):
            options[name] = [*dict.fromkeys(tidy(str(label)) for label in each)]
            if not each:
                raise ValueError(f"{name} is empty")
        elif name == "exclude" or not isinstance(value, str):
            raise ValueError(
                f"{name} must be {'a dict' if name == 'exclude' else 'text'}, not {value!r:.60}"
            )
        elif name == "delimiter" and (len(value) != 1 or value in '"\r\n'):
            raise ValueError(f"delimiter must be one character, not {value!r}")
    return {name: v for name, v in options.items() if name != "na_values" or v}
