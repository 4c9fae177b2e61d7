"""The command `robustops plan FILE`."""

import argparse
import os
import shlex
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from robustops.data import safe_csv
from robustops.data._options import keywords
from robustops.data._tables import read_table
from robustops.data.reading._files import content
from robustops.data.reading._questions import Options, typed
from robustops.data.reading._read import interview, questions
from robustops.planning import _history, _summary, plan_perishables, plan_replenishment

_PERISHABLE = {
    "price": "what a unit sells for",
    "cost": "what a unit costs",
    "salvage": "what an unsold unit fetches",
}
_DURABLE = {
    "lead_time": "periods from an order to its arrival",
    "service_level": "share of periods with no shortage, such as 0.95",
    "holding_cost": "per unit left at a period's end",
    "shortage_cost": "per unit short, in place of a service level",
    "on_hand": "stock now",
    "on_order": "stock that is on its way",
    "fixed_cost": "fee for each order of an item",
    "min_order": "smallest order",
    "pack": "orders are multiples of this",
}
_ITEMS_SHOWN = 40


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    given = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):  # an item's name may not fit the terminal
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    try:
        _run(given, arguments)
    except (ValueError, OSError) as error:
        print(_printable(f"robustops plan: {error}"), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="robustops")
    about = "Turn past sales into the next orders, and compare with simple rules."
    plan = parser.add_subparsers(required=True, dest="command").add_parser(
        "plan", help=about, description=about, allow_abbrev=False
    )
    plan.add_argument("file", help="past sales, as CSV or a workbook")
    fresh = plan.add_argument_group("goods that do not keep: give --price and --cost")
    stock = plan.add_argument_group(
        "stock that carries over: give --lead-time, and a service level or both costs"
    )
    for group, terms in ((fresh, _PERISHABLE), (stock, _DURABLE)):
        for name, words in terms.items():
            group.add_argument(_flag(name), type=float, metavar="X", help=words)
    for place, name, kind, shown, words in [
        (
            fresh,
            "trim",
            float,
            "X",
            "share of the best scenarios to ignore, such as 0.2",
        ),
        (fresh, "sold_out", str, "FILE", "dates by items: 1 where the shelf emptied"),
        (fresh, "features", str, "FILE", "dates by features, with the next period too"),
        (plan, "items", str, "FILE", "items by terms of their own, such as on_hand"),
        (plan, "read", str, "OPTIONS", "how to read the file, such as 'dayfirst=True'"),
        (plan, "season", int, "N", "periods in a season, if the file has no dates"),
        (plan, "workers", int, "N", "processes to use, or -1 for every core"),
    ]:
        place.add_argument(_flag(name), type=kind, metavar=shown, help=words)
    stock.add_argument(
        "--lost-sales", action="store_true", help="customers do not wait"
    )
    plan.add_argument("-o", "--output", metavar="FILE", help="write the orders as CSV")
    plan.add_argument("--decimal-comma", action="store_true", help="in that file")
    return parser


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _term(heading: str) -> str:
    return heading.lower().replace(" ", "_").replace("-", "_")


def _run(given: argparse.Namespace, arguments: Sequence[str]) -> None:
    if Path(given.output or "").suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise ValueError("--output writes CSV, so give it a name that ends in .csv")
    inputs = [given.file, given.items, given.sold_out, given.features]
    if given.output and os.path.exists(given.output):
        for path in filter(None, inputs):
            if os.path.samefile(path, given.output):
                raise ValueError(f"--output would overwrite {path}")
    options = keywords(given.read or "")
    sales, job, doubts = interview(content(given.file), options)
    if doubts or isinstance(sales, str):
        again = shlex.join(["robustops", *arguments, "--read", typed(job)])
        raise ValueError(questions(sales, job, doubts, again))
    call, terms = _terms(given, sales, options, job.notes)
    plan = call(
        sales, **terms, season=given.season, workers=given.workers, progress=_progress
    )
    table = _summary.orders(plan)
    parts = ["\n".join(job.notes), f"{_summary.title(plan)}:"]
    shown = table.head(_ITEMS_SHOWN if given.output else None).round(3)
    parts[-1] += "\n" + shown.to_string(float_format="{:.10g}".format)
    parts += ["How it would have done, per period and with 95% intervals:"]
    parts[-1] += "\n" + _summary.comparison(plan).to_string()
    parts += ["\n".join(plan.notes)]
    if given.output:
        _write(
            Path(given.output),
            safe_csv(table, decimal="," if given.decimal_comma else "."),
        )
        parts += [f"Wrote the orders of all {len(table):,} items to {given.output}."]
    print(_printable("\n\n".join(filter(None, parts))))


def _terms(
    given: argparse.Namespace, sales: pd.DataFrame, options: Options, notes: list[str]
) -> tuple[Callable[..., _summary.Plan], dict[str, Any]]:
    """Return the call that the options ask for, and its arguments."""
    names = [*_PERISHABLE, *_DURABLE, "trim", "sold_out", "features"]
    terms = {n: value for n in names if (value := getattr(given, n)) is not None}
    if given.lost_sales:
        terms["lost_sales"] = True
    if given.items:
        terms |= _own_terms(given.items, sales.columns, terms, options, notes)
    durable = [name for name in terms if name in [*_DURABLE, "lost_sales"]]
    if durable and (others := [name for name in terms if name not in durable]):
        raise ValueError(
            f"{_flag(others[0])} is for goods that do not keep, and "
            f"{_flag(durable[0])} for stock that carries over. Give one kind"
            + (f", in the options and in {given.items}." if given.items else ".")
        )
    if not ("lead_time" in terms or {"price", "cost"} <= terms.keys()):
        raise ValueError(
            "give --price and --cost for goods that do not keep, or --lead-time and "
            "--service-level for stock that carries over"
        )
    if given.features:
        terms["features"] = read_table(
            given.features, options, periods=True, numeric=lambda _: False
        )
    if given.sold_out:  # what it does not list did not sell out
        flags = read_table(
            given.sold_out, options, periods=True, numeric=lambda _: True
        )
        for own, known in zip(flags.axes, sales.axes, strict=True):
            for label in own[~own.isin(known)].astype(str)[:1]:
                raise ValueError(f"{given.sold_out}: the sales have no {label!r}")
        terms["sold_out"] = flags.reindex(
            index=sales.index, columns=sales.columns
        ).fillna(0)
    return plan_replenishment if durable else plan_perishables, terms


def _own_terms(
    path: str,
    items: pd.Index,
    shared: dict[str, Any],
    options: Options,
    notes: list[str],
) -> dict[str, pd.Series]:
    """Return the items' own terms. An option stands in where the file has none."""
    known = [*_PERISHABLE, *_DURABLE]
    table = read_table(
        path, options, periods=False, numeric=lambda h: _term(h) in known
    )
    if not table.index.isin(items).any():
        raise ValueError(f"{path} names none of the sales' items, such as {items[0]!r}")
    _history.note(notes, table.index[~table.index.isin(items)], f"Only in {path}")
    terms = {}
    for heading, column in table.reindex(items).items():
        if (name := _term(heading)) not in known:
            if column.dtype.kind != "f":  # such as remarks
                continue
            raise ValueError(
                f"{path}: column {heading!r} is none of {', '.join(known)}"
            )
        terms[name] = column.fillna(shared[name]) if name in shared else column
        for item in items[terms[name].isna()][:1]:
            raise ValueError(
                f"{path} has no {name} for {item!r}. Add it, or give {_flag(name)} "
                "for all such items."
            )
    return terms


def _progress(done: int, total: int) -> None:
    if total >= 1000:
        end = "\r" if sys.stderr.isatty() and done < total else "\n"
        print(
            f"Forecast {done:,} of {total:,} items",
            end=end,
            file=sys.stderr,
            flush=True,
        )


def _write(path: Path, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the old one whole."""
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    if not path.parent.is_dir():
        raise ValueError(f"--output is in {path.parent}, which is no folder")
    with tempfile.TemporaryDirectory(dir=path.resolve().parent) as folder:
        (draft := Path(folder, "orders")).write_bytes(data)
        draft.replace(path.resolve())


def _printable(text: str) -> str:
    """Keep an item's name from steering the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else repr(c)[1:-1] for c in text)


if __name__ == "__main__":
    sys.exit(main())
