"""`read_demand`: its arguments, and the tries that gather every open question."""

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import Literal, get_args, get_origin

import pandas as pd

from robustops import _inputs

from ._arrange import arrange
from ._files import Source, content, load
from ._grid import tidy
from ._layout import decide
from ._questions import Doubt, Job, Options, typed
from ._table import find_table

Names = str | Sequence[str] | Literal[False] | None


def read_demand(
    path: Source,
    *,
    columns: Sequence[str] | None = None,
    periods: Literal["down", "across"] | None = None,
    date: Names = None,
    item: Names = None,
    quantity: Names = None,
    gaps: Literal["skip", "zero"] | None = None,
    repeats: Literal["sum", "first", "last"] | None = None,
    returns: Literal["net", "gross"] | None = None,
    sign: Literal[1, -1] | None = None,
    unnamed: Literal["skip", "keep", "fill"] | None = None,
    undated: Literal["skip", "fill"] | None = None,
    exclude: Sequence[str] | None = None,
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
    columns, periods
        The items to read, by default all; whether periods run "down" or "across".
    date, item, quantity
        The column that holds each, or several, or False for none. Two of `item` give a
        series for each pair, as "North / Bun". With no `quantity`, rows are counted.
    gaps, repeats
        Whether to "skip" each period that lacks a quantity, or to count it as "zero";
        whether to "sum" the rows of one period, or to keep the "first" or the "last".
    returns, sign
        Whether negative quantities are taken off their period's sales ("net", down to
        zero) or ignored ("gross"); and -1 if it is the sales that have a minus.
    unnamed, undated
        Whether to "skip" the rows that lack an item or a date, or to "fill" the cell
        from above. Those without an item can also be an item of their own: "keep".
    exclude, na_values
        Cells that mark a row as no sale, such as "Void"; and as a gap, such as "shut".
    decimal, dayfirst
        The decimal mark, which settles 1.204; whether 03/04 begins with its day.
    date_format, year
        A `strptime` pattern for unusual dates; the first row's year, if they have none.
    header, skip_rows
        The rows of names (False for none) and rows to leave out, counted from 1.
    sheet, encoding, delimiter
        A workbook's sheet; a text file's code page, and what stands between its cells.
    report
        Called with each note on what was read, skipped or assumed, as `print` can be.
        By default the notes make one warning, if anything was skipped or assumed.

    Examples
    --------
    >>> from io import StringIO
    >>> read_demand(StringIO("sku;W1;W2\\nRye;2,5;4"), report=print).to_dict("list")
    Found no dates. The periods run from 'W1' to 'W2'.
    Read as demand: 'W1', 'W2', by 'sku'.
    {'Rye': [2.5, 4.0]}
    """
    given = {name: value for name, value in locals().items() if name != "path"}
    if not (given.pop("report") is None or callable(report)):
        raise ValueError(f"report must be a function, such as print, not {report!r}")
    demand, job, doubts = interview(content(path), given)
    if doubts or isinstance(demand, str):
        name = repr(os.fspath(path)) if isinstance(path, str | os.PathLike) else "file"
        printed = ", report=print" if report is print else ""
        call = f"ro.read_demand({name}, {typed(job)}{printed})"
        raise ValueError(questions(demand, job, doubts, call))
    if report is not None:
        for sentence in job.notes:
            report(sentence)
    elif job.notes[1:]:
        warnings.warn("\n".join(job.notes), stacklevel=2)
    return demand


_ALLOWED = {"dayfirst": (True, False)} | {
    name: get_args(get_args(hint)[0])
    for name, hint in read_demand.__annotations__.items()
    if get_args(hint) and get_origin(get_args(hint)[0]) is Literal
}


def interview(
    data: bytes | str, given: Options, picked: Sequence[Options] = ()
) -> tuple[pd.DataFrame | str, Job, list[Doubt]]:
    """Try again after each doubt, with the choice `picked` or else the likeliest.

    Returns the table or the fault that ends the last try, that try, and the doubts.
    """
    job, doubts, grids = Job(_checked(given)), list[Doubt](), {}
    while True:
        try:
            if (key := (job["sheet"], job["delimiter"])) not in grids:
                grids[key] = load(data, job), [*job.notes]
            grid, job.notes[:] = grids[key]
            table = find_table(grid, job)
            return arrange(table, decide(table, job), job), job, doubts
        except Doubt as doubt:
            answers = [answer for answer, _ in doubt.choices]
            taken = _checked(next((a for a in answers if a in picked), answers[0]))
            if taken.items() <= job.items() or len(doubts) > 20:
                return doubt.found, job, doubts
            job, doubts = Job(job | taken), [*doubts, doubt.with_traceback(None)]
        except ValueError as fault:
            return str(fault), job, doubts


def questions(demand: pd.DataFrame | str, job: Job, doubts: list, call: str) -> str:
    """Return the message on what `interview` found. It ends with the `call` to copy."""
    lines = ["The file leaves this open. The likeliest choice comes first."]
    for number, doubt in enumerate(doubts, 1):
        lines.append(f"\n{number}. {doubt.found}")
        lines += [f"   {typed(answer)}: {means}" for answer, means in doubt.choices]
    if isinstance(demand, str):
        return "\n".join([*lines, "\nThese end in a fault:"] * bool(doubts) + [demand])
    table = demand.to_string(max_rows=4, max_cols=4, show_dimensions=True)
    lines += ["\nThe first choices give this.", *job.notes, table, "\nIf it is right:"]
    return "\n".join([*lines, call])


def _checked(given: Options) -> Options:
    """Return the arguments that were given, with each collection as a tuple."""
    options = {name: value for name, value in given.items() if value is not None}
    for name, value in options.items():
        many = isinstance(value, Iterable) and not isinstance(value, str)
        each, part = [*value] if many else [value], name in ("date", "item", "quantity")
        if allowed := _ALLOWED.get(name):
            if many or value not in allowed:
                raise ValueError(f"{name} must be one of {allowed}, not {value!r:.60}")
            options[name] = allowed[allowed.index(value)]
        elif value is False and (part or name == "header"):
            continue
        elif name in ("header", "skip_rows"):
            options[name] = tuple(_inputs.count(name, row, 1) for row in each)
        elif name == "year":
            options[name] = _inputs.count(name, value, 1800, 2200)
        elif name in ("na_values", "exclude"):
            options[name] = tuple(map(str, each))
        elif each and (name == "columns" or (many and part)):
            options[name] = tuple(dict.fromkeys(tidy(str(label)) for label in each))
        elif not isinstance(value, str):
            raise ValueError(f"{name} must be text, not {value!r:.60}")
        elif name == "delimiter" and (len(value) != 1 or value in '"\r\n'):
            raise ValueError(f"delimiter must be one character, not {value!r}")
    return {name: v for name, v in options.items() if v or name != "na_values"}
