"""Deciding, once, what a table's columns are for. What is not plain is asked."""

from collections import defaultdict
from functools import cache
from itertools import combinations
from typing import NamedTuple

from ._columns import TIMES, Column, find, period_in, survey
from ._grid import Kind, listed
from ._questions import Doubt, Job
from ._table import Table
from ._words import OWNERS, PATTERNS, PERIODS, SUMMARY, TOTAL, role_of

Columns = list[Column]
_AMOUNTS = ("units", "count", "", "sales")  # units win over money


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
    columns, names = survey(table), ("date", "item", "quantity")
    parts = {n: find(columns, n, job[n] or ()) for n in names if job[n] is not None}

    def free() -> Columns:
        taken = [column for part in parts.values() for column in part]
        if len(once := set(taken)) < len(taken):
            raise ValueError("date, item and quantity must name different columns")
        return [column for column in columns if column not in once]

    if across := _across(table, free(), parts.get("quantity"), job):
        dated = period_in(across[0].name)[1] in ("date", "year")
        parts.setdefault("date", _named(free(), "" if dated else "year")[:1])
        parts["quantity"] = across
    elif (wanted := job["columns"]) and "quantity" not in parts:
        long = job["item"] or _named(free(), "product")
        if not long or set(wanted) <= {c.name for c in free() if c.numeric}:
            parts["quantity"] = find(columns, "columns", wanted)
    period = parts["date"] = parts["date"] if "date" in parts else _period(free())
    if "item" not in parts:
        parts["item"] = _item(table, free(), period, bool(across), job)
    if "quantity" not in parts:
        parts["quantity"] = (_long if parts["item"] else _wide)(table, free(), job)
    skipped = defaultdict[str, Columns](list)
    for c in (c for c in free() if c.holds or table.names[c.at]):
        why = "a total" if SUMMARY.search(c.name) else "not demand"
        skipped[why if c.holds > Kind.TEXT else "text" if c.holds else "empty"] += [c]
    job.notes += [f"Skipped as {why}: {listed(some)}." for why, some in skipped.items()]
    return Layout(bool(across), *([c.at for c in parts[name]] for name in names))


def _named(columns: Columns, *roles: str) -> Columns:
    return [c for c in columns if c.holds and c.bare and c.role in roles]


def _choices(*sets: Columns, singly: Columns) -> dict:
    """Return the argument that names each set of columns, and a few of its cells."""
    every = [*filter(None, sets), *([column] for column in singly[:6])]
    rows = [map(" / ".join, zip(*(c.sample for c in s), strict=True)) for s in every]
    names = [tuple(c.name for c in s) if s[1:] else s[0].name for s in every]
    return {name: ", ".join(row)[:60] for name, row in zip(names, rows, strict=True)}


def _labels(columns: Columns) -> Columns:
    owners, never = _named(columns, *OWNERS), ("price", "condition", "clock", *TIMES)
    texts = [c for c in columns if c.holds == Kind.TEXT and c.role not in never]
    return sorted({*owners, *texts}, key=columns.index)


def _across(table: Table, free: Columns, given: Columns | None, job: Job) -> Columns:
    """Return the columns that are periods, or none if the periods run down."""
    way, owned = job["periods"], job["item"] or _named(free, "product")
    down = _named(free, *PERIODS[1:]) or [c for c in free if c.holds == Kind.DATE]
    if way == "down" or (not way and (job["date"] or (down and not owned))):
        return []
    amounts = given or [c for c in free if c.numeric or not c.holds]
    series = defaultdict(list)
    for column in amounts:  # "Qty Jan" goes with "Qty Feb", and not with "Value Jan"
        _, unit, rest = period_in(table.names[column.at])
        rank = (*_AMOUNTS, role := role_of(rest)[0]).index(role)
        series[unit not in TIMES, rank, unit, rest].append(column)
    found = [(k[:2], -len(c), k, c) for k, c in series.items() if k[2] and c[1:]]
    plain = [c for c in amounts if c.holds and not (c.role or SUMMARY.search(c.name))]
    *_, (_, _, unit, _), best = min(found) if found else ((0, 0, "", ""), plain)
    labels = _labels(free) or [c for c in free[:1] if c.holds and c not in best]
    timed = unit in TIMES or (unit == "number" and owned)
    if way or (timed and (labels or owned) and not down):
        ties = [each[-1] for each in found if each[:2] == min(found)[:2]]
        if not given and len(ties) != 1 and (ties or not best):
            sets = _choices(*ties, amounts, singly=[])
            raise Doubt("Several sets of columns may be the periods.", quantity=sets)
        return given or best
    once = any(c in labels and table.groups(c.at) == len(table.rows) for c in free[:1])
    items = role_of(unit)[0] in OWNERS or _named(free, "units", "sales")
    hinted = owned or len(best) > max(len(table.rows), 3) or (unit and once)
    if best[1:] and hinted and (unit in TIMES or (once and not (down or items))):
        ways = {"across": "they are periods", "down": "each row is a period"}
        raise Doubt(f"The columns {listed(best)} may be periods.", periods=ways)
    return []


def _period(free: Columns) -> Columns:
    def rank(c: Column) -> int:  # "Date", "Order date", "Created at", "Ship date"
        later = PATTERNS["later"].search(c.name)
        return 3 if later else (c.role != "date") + (len(c.name) > 5)

    dated = [c for c in free if c.holds == Kind.DATE]
    parts = {column.role: column for column in _named(free, *PERIODS)}
    named = [c for c in free if c.holds and c.role == "date"]
    dated = dated or [c for c in named if not (c.money and "year" in parts)]  # 2024.25
    dated.sort(key=lambda column: (rank(column), column.blanks))
    if dated[1:] and rank(dated[0]) >= min(rank(dated[1]), 2):
        raise Doubt(f"{listed(dated)} each hold dates.", date=_choices(singly=dated))
    for units in ("year month day", "year week day", "year week", "year month"):
        if not dated and set(units.split()) <= set(parts):
            return [parts[unit] for unit in units.split()]
    joined = len(parts) == 1 or "year" in parts or _named(free, *OWNERS)
    return dated[:1] or [parts[unit] for unit in PERIODS if unit in parts and joined]


def _item(table: Table, free: Columns, by: Columns, across: bool, job: Job) -> Columns:
    """Choose the labels that tell apart the rows of one period, which is given `by`."""
    groups = cache(lambda *key: table.groups(*(column.at for column in key)))

    def divides(c: Column) -> bool:  # a remark does not, though Monday comes round
        parts, named = groups(*by, c) / groups(*by), by[0].holds == Kind.TEXT
        fully = parts == groups(c) and groups(*by, c) == rows if named else parts > 1.2
        return parts > 1 and (c.role in OWNERS or (fully and c.role not in ids))

    ids, ranks = ("code", "paper"), ("product", "name", *OWNERS)
    rows, labels, products = len(table.rows), _labels(free), _named(free, "product")
    if across:
        labels = [c for c in free[:1] if c.holds and c not in labels] + labels
        if alone := [c for c in labels if groups(*by, c) == rows]:
            return alone[:1]
    else:
        asked = by and (products or not job["repeats"])
        kept = products or [c for c in labels if c.role == "name" and groups(c) > 1]
        labels = [c for c in labels if c in kept or (asked and divides(c))]
    labels.sort(key=lambda c: ((*ranks, c.role).index(c.role), c.blanks, -groups(c)))
    best = labels[:1]
    if labels[1:] and (by or across) and not job["repeats"]:
        for more in (m for size in (0, 1, 2) for m in combinations(labels[1:6], size)):
            key = sorted([*best, *more], key=free.index)
            if groups(*by, *key) == rows:
                dense = 2 * rows >= groups(*by) * groups(*key)
                best = key if dense or all(c.role in OWNERS for c in more) else best
                break
    if best and best != products:
        labels += [column for column in _labels(free) if column not in labels]
        items = _choices(best, singly=labels) | {False: "no items: all rows together"}
        raise Doubt(f"The items could be in {listed(labels)}.", item=items)
    plain = PATTERNS["item"].fullmatch  # else a lone item is named as its quantity is
    return [c for c in best if across or groups(c) > 1 or plain(c.name)]


def _long(table: Table, free: Columns, job: Job) -> Columns:
    """Choose the quantity of each row."""

    def rank(c: Column) -> int:
        if c.role == "sales":
            return 1 if c.bare and not c.money else 4 - c.bare
        worse = 5 if c.money or TOTAL.fullmatch(c.name) else 2
        return (c.role != "units" or not c.bare) if c.role else worse

    amounts = sorted((c for c in free if c.numeric and c.role in _AMOUNTS), key=rank)
    ranks = [*map(rank, amounts), 9]
    if len(amounts) == 1 or (amounts and amounts[0].role and ranks[0] < ranks[1]):
        return amounts[:1]
    plain = [column for column in free if column in amounts and not column.role]
    shops = isinstance(job["item"], str) and role_of(job["item"])[0] == "place"
    raise _which(free, [plain if shops and ranks[0] in (2, 5) else []], amounts, [])


def _wide(table: Table, free: Columns, job: Job) -> Columns:
    """Choose the columns that are each an item's quantities."""
    shops = [c for c in _named(free, "place") if table.groups(c.at) > 1]  # or "Online"
    roles = (*_AMOUNTS, "serial")
    amounts = [c for c in free if c.numeric and (c.role in roles or c in shops)]
    amounts = [c for c in amounts if not TOTAL.fullmatch(c.name)] or amounts
    plain = [c for c in amounts if c.role != "sales" and not c.currency]
    sales = [c for c in amounts if c.role == "sales" or c.currency]
    units = [c for c in plain if c.role in ("units", "count")]
    if units == plain != [] and all(c.money or c.bare for c in sales):
        amounts, sales = units, []
    generic = _named(amounts, "units", "sales")
    generic = [c for c in generic if c in sales or not SUMMARY.search(c.name)]
    others = any(c.numeric and c.role == "condition" for c in free)
    mixed = plain and sales and (units == plain or any(c.currency for c in sales))
    if len(amounts) == 1 or (amounts and not (generic or others or mixed)):
        return amounts
    beside = plain[1:] and sales and not others and all(c.money for c in sales)
    first = (
        _named(units, "units") or units or (plain if beside or not generic else generic)
    )
    items = _labels(free) + [c for c in free if c.numeric and c.role == "code"]
    raise _which(free, [first, plain, amounts], amounts, items * (job["item"] is None))


def _which(free: Columns, sets: list, singly: Columns, items: Columns) -> Doubt:
    numeric = [column for column in free if column.numeric]
    choices = _choices(*sets, singly=singly) | {False: "count the rows"}
    found = f"Which is the demand? Numbers are in: {listed(numeric) or 'no column'}."
    choices |= _choices(singly=numeric)
    return Doubt(found, quantity=choices, item=_choices(singly=items))
