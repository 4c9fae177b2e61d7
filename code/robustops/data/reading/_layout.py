"""Deciding, once, what a table's columns are for. What is not plain is asked."""

import re
from collections import defaultdict
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ._columns import Column, find, period_in, survey
from ._grid import Kind, listed, shown
from ._questions import Doubt, Job
from ._table import Table
from ._words import OWNERS, PERIODS, SUMMARY, TOTAL, role_of

Columns = list[Column]
_TIMES = ("date", "weekday", *PERIODS)
_AMOUNTS = ("units", "count", "", "sales")  # units win over money
_LATER = re.compile(r"(?i)ship|deliver|due|paid|pay|fulfil|cancel|updat|expir|liefer")
# Under any other heading, a lone item takes the name of its quantity's column.
_ITEM = re.compile(
    r"(?i)(item|produ[cki]t|sku|article|artikel)[ _]?(name|id|code|no\.?)?"
)


class Layout(NamedTuple):
    """Which way the periods run, and the positions of the columns that are read.

    If the periods run `across`, each column of `quantity` is one, and `period` adds the
    year. With no `item`, each column is an item. With no `quantity`, rows are counted.
    """

    across: bool
    period: list[int]
    item: list[int]
    quantity: list[int]


def decide(table: Table, job: Job) -> Layout:
    """Return the layout. What the arguments give is taken, and the rest is found."""
    columns, parts = survey(table), {}
    for name in ("date", "item", "quantity"):
        if job[name] is not None:
            parts[name] = [columns[at] for at in find(table, name, job[name] or ())]
    long = parts.get("item") or _named(columns, "product")
    if job["columns"] and "quantity" not in parts:
        numeric = {column.name for column in columns if column.holds == Kind.NUMBER}
        if numeric >= set(job["columns"]) or not (long or _across(table, columns, job)):
            parts["quantity"] = [
                columns[at] for at in find(table, "columns", job["columns"])
            ]

    def free() -> Columns:
        taken = [column for part in parts.values() for column in part]
        if len(once := set(taken)) < len(taken):
            raise ValueError("date, item and quantity must name different columns")
        return [column for column in columns if column not in once]

    if across := _across(table, free(), job, parts.get("quantity")):
        parts["quantity"] = across
        dated = period_in(across[0].name)[1] in ("date", "year")
        parts.setdefault("date", [] if dated else _named(free(), "year")[:1])
    if "date" not in parts:
        parts["date"] = _period(free())
    if "item" not in parts:
        parts["item"] = _item(table, free(), parts["date"], bool(across), job)
    if "quantity" not in parts:
        parts["quantity"] = (
            _long(free(), parts["item"]) if parts["item"] else _wide(table, free())
        )
    skipped = defaultdict(list)
    for c in free():
        why = "a total" if SUMMARY.search(c.name) else "not demand"
        if c.holds or table.names[c.at]:
            skipped[
                why if c.holds > Kind.TEXT else "text" if c.holds else "empty"
            ].append(c)
    for why, some in skipped.items():
        job.note(f"Skipped as {why}: {_listed(some)}.")
    places = ([c.at for c in parts[name]] for name in ("date", "item", "quantity"))
    return Layout(bool(across), *places)


def _named(columns: Columns, *roles: str) -> Columns:
    return [c for c in columns if c.holds and c.bare and c.role in roles]


def _listed(columns: Columns) -> str:
    return listed([shown(column.name) for column in columns])


def _choices(*sets: Columns) -> dict:
    """Return the argument that names each set of columns, and a few of its cells."""
    names = [(tuple(c.name for c in each), each[-1].sample) for each in sets if each]
    return {(each if each[1:] else each[0]): sample for each, sample in names}


def _labels(columns: Columns) -> Columns:
    """Return the columns that could name the items."""
    owners, roles = _named(columns, *OWNERS), ("price", "condition", "clock", *_TIMES)
    texts = [c for c in columns if c.holds == Kind.TEXT and c.role not in roles]
    return [c for c in columns if c in owners or c in texts]


def _across(
    table: Table, free: Columns, job: Job, given: Columns | None = None
) -> Columns:
    """Return the columns that are periods, or none if the periods run down."""
    way, owned = job["periods"], job["item"] or _named(free, "product")
    down = (
        job["date"]
        or _named(free, *PERIODS[1:])
        or any(c.holds == Kind.DATE for c in free)
    )
    if way == "down" or (not way and down and not owned) or (way and given):
        return given if way == "across" and given else []
    amounts = given or [c for c in free if c.holds in (Kind.NUMBER, Kind.BLANK)]
    series = defaultdict(list)
    for column in amounts:
        _, unit, rest = period_in(table.names[column.at])
        if (unit and column.holds) or unit in _TIMES:
            role = role_of(rest)[0]
            series[
                unit not in _TIMES, (*_AMOUNTS, role).index(role), unit, rest
            ].append(column)
    found = sorted(
        (k[:2], -len(v), k[2], v[0].at, v) for k, v in series.items() if v[1:]
    )
    plain = [
        c for c in amounts if c.holds and not c.role and not TOTAL.fullmatch(c.name)
    ]
    unit, best = found[0][2::2] if found else ("", plain)
    timed = unit in _TIMES or (unit == "number" and owned)
    labels = _labels(free) or [c for c in free[:1] if c.role in ("code", "year")]
    if way or (timed and (labels or owned) and not down):
        if not best:
            raise ValueError(
                'periods="across" finds no periods. Name them in quantity=.'
            )
        if len(ties := [each[-1] for each in found if each[:2] == found[0][:2]]) > 1:
            raise Doubt(
                "Several sets of columns are periods.", quantity=_choices(*ties)
            )
        return best
    once = labels and len(table.labels(labels[0].at).texts) == len(table.rows)
    items = role_of(unit)[0] in OWNERS or _named(free, "units", "sales")
    hinted = owned or len(best) > len(table.rows) or (unit and once)
    if best[1:] and hinted and (unit in _TIMES or (once and not down and not items)):
        ways = {"across": "they are periods", "down": "each row is a period"}
        raise Doubt(f"The columns {_listed(best)} may be periods.", periods=ways)
    return []


def _period(free: Columns) -> Columns:
    def rank(c: Column) -> int:  # "Date", "Order date", "Created at", "Ship date"
        return (
            3 if _LATER.search(c.name) else 2 if c.role != "date" else len(c.name) > 5
        )

    parts = {column.role: column for column in _named(free, *PERIODS)}
    dated = [c for c in free if c.holds == Kind.DATE]
    dated = dated or [c for c in free if c.holds and c.role == "date"]
    dated.sort(key=lambda column: (rank(column), column.blanks))
    if dated[1:] and rank(dated[0]) >= min(rank(dated[1]), 2):
        dates = _choices(*([column] for column in dated))
        raise Doubt(f"{_listed(dated)} each hold dates.", date=dates)
    for units in ("year month day", "year week day", "year week", "year month"):
        if not dated and set(units.split()) <= set(parts):
            return [parts[unit] for unit in units.split()]
    joined = len(parts) == 1 or "year" in parts or _named(free, *OWNERS)
    return dated[:1] or [parts[unit] for unit in PERIODS if unit in parts and joined]


def _item(
    table: Table, free: Columns, period: Columns, across: bool, job: Job
) -> Columns:
    codes = cache(lambda column: table.labels(column.at, fill=True).which[:, 0])

    def groups(*key: Column) -> int:
        joint = np.zeros(rows, int)
        for column in key:
            joint = pd.factorize(joint * rows + codes(column))[0]
        return joint.max() + 1

    def tier(column: Column) -> int:
        return (*OWNERS, column.role).index(column.role)

    rows, labels, products = len(table.rows), _labels(free), _named(free, "product")
    if across:
        labels = labels or [c for c in free[:1] if c.holds and c.role not in _TIMES]
        if alone := [c for c in labels if groups(*period, c) == rows]:
            return alone[:1]
    elif not products and (job["repeats"] or not period):
        return []
    else:  # a label divides a period's rows, unless it is Monday that comes round again
        weekly = (
            period and period[0].holds == Kind.TEXT and np.diff(codes(period[0])).all()
        )
        labels = [
            c
            for c in labels
            if c.role != "code"
            and (tier(c) < 3 or not weekly or groups(*period, c) == rows)
        ]
        labels = [
            c for c in labels if c in products or groups(*period, c) > groups(*period)
        ]
    best = (
        labels := sorted(labels, key=lambda c: (tier(c), c.blanks > 0, -groups(c)))
    )[:1]
    if best and (across or period) and not job["repeats"]:
        for more in (m for size in (0, 1, 2) for m in combinations(labels[1:6], size)):
            key = sorted([*best, *more], key=lambda column: column.at)
            owners = all(tier(column) < 3 for column in more)
            if groups(*period, *key) == rows and (
                owners or 2 * rows >= groups(*period) * groups(*key)
            ):
                best = key
                break
    if best == products or not best:
        lone = (
            best
            and not across
            and groups(*best) == 1
            and not _ITEM.fullmatch(best[0].name)
        )
        return [] if lone else best
    items = _choices(best, *([column] for column in labels[:5])) | {False: "no items"}
    raise Doubt(f"The items could be in {_listed(labels)}.", item=items)


def _long(free: Columns, item: Columns) -> Columns:
    """Choose the quantity of each row."""

    def rank(c: Column) -> int:
        if c.role == "sales":
            return 1 if c.bare and not (c.fractions or c.currency) else 4 - c.bare
        money = c.fractions or c.currency or TOTAL.fullmatch(c.name)
        return (c.role != "units" or not c.bare) if c.role else 5 if money else 2

    amounts = [c for c in free if c.holds == Kind.NUMBER and c.role in _AMOUNTS]
    best, *rest = sorted(amounts, key=rank) or [None]
    if best and (not rest or (best.role and rank(best) < rank(rest[0]))):
        return [best]
    plain = [column for column in amounts if not column.role]
    each = plain if best in plain and all(c.role == "place" for c in item) else []
    raise _which(free, each, *([column] for column in sorted(amounts, key=rank)[:5]))


def _wide(table: Table, free: Columns) -> Columns:
    """Choose the columns that are each an item's quantities."""
    numeric = [column for column in free if column.holds == Kind.NUMBER]
    shops = [c for c in _named(numeric, "place") if table.labels(c.at).texts[1:]]
    amounts = [c for c in numeric if c.role in _AMOUNTS or c in shops]  # or "Online"
    amounts = [c for c in amounts if not TOTAL.fullmatch(c.name)] or amounts
    for total in [c for c in amounts if SUMMARY.search(c.name) and amounts[2:]]:
        if table.adds_up(total.at, [column.at for column in amounts]):
            amounts.remove(total)
    units = [c for c in amounts if c.role in ("units", "count")]
    sales = [c for c in amounts if c.role == "sales" or c.currency]
    plain = [c for c in amounts if c.role != "sales" and not c.currency]
    if units == plain != [] and all(c.fractions or c.currency or c.bare for c in sales):
        amounts, sales = units, []
    generic = _named(amounts, "units", "sales")
    others = {c.role for c in numeric} & {"condition", "serial"}
    mixed = plain and sales and (units or any(c.currency for c in sales))
    if len(amounts) == 1 or (amounts and not (generic or others or mixed)):
        return amounts
    beside = plain[1:] and not others and all(c.fractions or c.currency for c in sales)
    first = units or (plain if (sales and beside) or not generic else generic)
    singles = ([column] for column in amounts[:5])
    raise _which(free, first, plain, amounts, *singles)


def _which(free: Columns, *sets: Columns) -> Doubt:
    numeric = [column for column in free if column.holds == Kind.NUMBER]
    found = f"The demand is not plain to see. Numbers are in {_listed(numeric) or 'no column'}."
    others = _choices(*([column] for column in numeric[:5]))
    return Doubt(found, quantity=_choices(*sets) | {False: "count the rows"} | others)
