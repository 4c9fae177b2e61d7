"""Deciding, once, what a table's columns are for."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from robustops.data.reading._columns import Columns
from robustops.data.reading._headings import numbered, period_headings
from robustops.data.reading._questions import Attempt, Doubt, Instead
from robustops.data.reading._table import Table
from robustops.data.reading._words import PERIODS, role_of

_TIMES = ("date", "weekday", *PERIODS)


@dataclass(frozen=True)
class Layout:
    """Which way the periods run, and the positions of the columns that are read.

    Where the periods run `across`, each column of `quantity` is one, and `period` can
    only add the year. With no `item`, each column of `quantity` is an item. With no
    `quantity`, each row is one unit.
    """

    across: bool
    period: list[int]
    item: list[int]
    quantity: list[int]


def decide(table: Table, attempt: Attempt) -> Layout:
    """Return the layout. What the arguments give is taken, and the rest is found."""
    columns = Columns(table)
    period, item, quantity = (
        columns.find(name, attempt[name]) for name in ("date", "item", "quantity")
    )
    wanted = attempt["columns"]
    if wanted and quantity is None and not (item or columns.named("product")):
        quantity = columns.find("columns", wanted)
    elif wanted and quantity is None and set(wanted) <= set(table.names):
        with suppress(ValueError):
            found = columns.find("columns", wanted) or []
            quantity = found if columns.numeric[found].all() else None
    given = [*(period or []), *(item or []), *(quantity or [])]
    if len(set(given)) < len(given):
        raise ValueError("date, item, quantity and columns must name different columns")
    columns.free = [at for at in columns.free if at not in given]

    headings = _across(columns, attempt, quantity)
    if headings:
        quantity = headings
        columns.free = sorted(set(columns.free) - set(headings))
        years = [at for at in columns.named("year") if columns.numeric[at]][:1]
        period = years if period is None else period
    elif period is None:
        period = _period(columns)
    columns.free = [at for at in columns.free if at not in period]
    if item is None:
        item = _item(columns, attempt, period, bool(headings), quantity)
    columns.free = [at for at in columns.free if at not in item]
    if quantity is None:
        quantity = _long(columns, item) if item else _wide(columns, period)
    columns.report(quantity, attempt)
    return Layout(bool(headings), period, item, quantity)


def _across(columns: Columns, attempt: Attempt, given: list[int] | None) -> list[int]:
    """Return the columns that are periods, or none if the periods run down."""
    table, way = columns.table, attempt["periods"]
    amounts = given or [
        at for at in columns.free if not columns.wordy[at] and not columns.dated[at]
    ]
    labels = [at for at in columns.free if columns.is_label(at, across=True)]
    down = (
        attempt["date"]
        or any(
            columns.dated[at]
            or columns.roles[at].kind in _TIMES[:1] + PERIODS[1:]
            and columns.roles[at].bare
            for at in columns.free
        )
        or (labels and columns.counts_time(labels[0]))
    )
    owned = attempt["item"] or columns.named("product")
    if way == "across" and given:
        return given
    if way == "down" or (not way and (len(amounts) < 2 or (down and not owned))):
        return []

    def rank(series: tuple[str, str, dict[int, str]]) -> tuple[bool, int, int]:
        measure = role_of(series[1]).kind
        order = ("units", "count", "", "sales", measure).index(measure)
        return series[0] not in _TIMES, order, -len(series[2])

    found = sorted(period_headings({at: table.names[at] for at in amounts}), key=rank)
    plain = [at for at in amounts if columns.numeric[at] and not columns.roles[at].kind]
    unit, _, best = found[0] if found else ("", "", dict.fromkeys(plain, ""))
    if unit in _TIMES and len(found) > 1 and rank(found[0]) == rank(found[1]):
        choices = [
            (Instead(periods="across", quantity=columns.typed([*each])), rest)
            for _, rest, each in found
        ]
        raise Doubt("quantity", "Several rows of headings name the periods.", *choices)
    if way:
        if not best:
            raise ValueError(
                'periods="across" needs columns of numbers: name them in quantity='
            )
        return [*best]
    named = bool(labels or columns.named("year"))
    timed = unit in _TIMES or (unit == "number" and bool(owned))
    if timed and named and not down and 2 * len(best) > len(plain):
        return [*best]
    if unit in _TIMES:
        doubtful = down or named or len(best) > len(table.rows)
    else:  # without any sign of time, rows that each have a name may be the items
        once = labels and len(table.labels(labels[0]).texts) == len(table.rows)
        other = role_of(unit).kind in ("product", "place") or columns.named(
            "units", "sales"
        )
        doubtful = (
            once
            and not (down or other)
            and bool(owned or unit or len(best) > len(table.rows))
        )
    if not doubtful or len(best) < 2:
        return []
    ways = [("across", "they are periods"), ("down", "each row is a period")]
    found_text = f"The columns {table.listed([*best])} may be periods."
    raise Doubt("periods", found_text, *ways[:: -1 if down and len(best) < 3 else 1])


def _period(columns: Columns) -> list[int]:
    table = columns.table
    named = [at for at in columns.free if columns.roles[at].kind == "date"]
    dated = [at for at in columns.free if columns.dated[at]]
    parts = {columns.roles[at].kind: at for at in columns.named(*PERIODS)}
    if dated := dated or [at for at in named if not parts or columns.numeric[at]]:
        best, *rest = dated = sorted(dated, key=columns.date_rank)
        if rest and columns.date_rank(best)[0] >= min(columns.date_rank(rest[0])[0], 2):
            choices = [(columns.typed([at])[0], columns.sample(at)) for at in dated]
            raise Doubt("date", f"{table.listed(dated)} each hold dates.", *choices)
        yearless = "year" in parts and columns.lacks_year(best)
        return [parts["year"], best] if yearless else [best]
    for units in ("year month day", "year week", "year month", "year quarter"):
        if set(units.split()) <= set(parts) and ("day" in units or "day" not in parts):
            joined = [parts[unit] for unit in units.split()]
            if "day" not in units or columns.numeric[parts["day"]]:
                return joined
    if len(parts) == 1 or (parts and columns.named("product", "group", "place")):
        return [parts[unit] for unit in PERIODS if unit in parts]
    first = columns.free[:1] if len(columns.free) > 1 and not parts else []
    return [at for at in first if columns.counts_time(at)]


def _item(
    columns: Columns,
    attempt: Attempt,
    period: list[int],
    across: bool,
    quantity: list[int] | None,
) -> list[int]:
    table = columns.table
    codes = cache(lambda at: table.labels(at, fill=True).which[:, 0])

    def groups(key: Any) -> int:
        joint = np.zeros(len(table.rows), int)
        for at in key:
            joint = pd.factorize(joint * len(joint) + codes(at))[0]
        return joint.max() + 1

    def separates(key: Any) -> bool:
        return groups([*period, *key]) == len(table.rows)

    labels = [at for at in columns.free if columns.is_label(at, across)]
    if across and (alone := [at for at in labels if separates([at])]):
        return alone[:1]
    tiers = {"product": 0, "group": 1, "place": 2}
    tier = {at: tiers.get(columns.roles[at].kind, 3) for at in labels}
    labels.sort(key=lambda at: (tier[at], columns.blanks[at] > 0, -groups([at])))
    products = [at for at in labels if not tier[at]]
    if not labels or (
        not products
        and not across
        and (not period or attempt["repeats"] or separates([]))
    ):
        return []
    if (
        period
        and columns.wordy[period[0]]
        and tier[labels[0]] == 3
        and np.diff(codes(period[0])).all()
    ):
        return []  # Monday comes round again, beside a column of remarks
    best = labels[:1]
    if len(products) == 1 and (
        attempt["repeats"] or not (period or across) or separates(best)
    ):
        lone = groups(best) == 1 and not columns.is_plainly_long(best[0], quantity)
        return [] if lone and not across else best
    keys = [
        [*best, *more] for size in (0, 1, 2) for more in combinations(labels[1:6], size)
    ]
    for key in keys + [[at] for at in labels[1:6]]:
        dense = 2 * len(table.rows) >= groups(period) * groups(key)
        if (dense or all(tier[at] < 3 for at in key)) and separates(key):
            best = sorted(key)
            break
    if best == products:
        return best
    others = [[at] for at in labels[:5] if [at] != best]
    choices: list[tuple[Any, str]] = [
        (
            names if len(names) > 1 else names[0],
            f"{groups(key):,} series: {columns.sample(*key)}",
        )
        for key in [best, *others]
        if (names := columns.typed(key))
    ]
    found = f"The rows may be divided into items by {table.listed(labels)}."
    raise Doubt("item", found, *choices, (False, "no items: all rows together"))


def _long(columns: Columns, item: list[int]) -> list[int]:
    """Choose the one quantity of each row. Units win over money."""
    ranks = {
        at: rank for at in columns.free if (rank := columns.quantity_rank(at, item)) < 9
    }
    order = sorted(
        ranks, key=lambda at: (ranks[at], "sold" not in columns.table.names[at].lower())
    )
    plain = [at for at in order if not columns.roles[at].kind]
    if order and (
        len(order) == 1 or (order[0] not in plain and ranks[order[0]] < ranks[order[1]])
    ):
        return order[:1]
    each = (
        plain
        if len(plain) > 1 and all(columns.roles[at].kind == "place" for at in item)
        else []
    )
    sets = [[at] for at in order[:5]]
    sets.insert(0 if order[:1] == each[:1] else len(sets), each)
    raise columns.which_quantity([*filter(None, sets)], count=True)


def _wide(columns: Columns, period: list[int]) -> list[int]:
    """Choose the columns that are each an item's quantities."""
    kinds = {at: columns.roles[at].kind for at in columns.free if columns.numeric[at]}

    def of(*wanted: str) -> list[int]:
        return [at for at in amounts if kinds[at] in wanted]

    amounts = [at for at in kinds if columns.may_be_demand(at)]
    amounts = columns.without_totals(amounts)
    if of("units", "count", "") and not all(map(columns.is_money, amounts)):
        money = [
            at for at in of("sales") if columns.roles[at].bare or of("units", "count")
        ]
        money = [
            at
            for at in money
            if columns.is_money(at) or (of("units") and columns.roles[at].bare)
        ]
        amounts = [
            at
            for at in amounts
            if at not in money
            and not (columns.signed[at] and not columns.signed[amounts].all())
        ]
    named = of("units") or of("count") or of("sales")
    odd = [at for at in amounts if not kinds[at] and columns.looks_numbered(at)]
    conditions = [at for at in kinds if kinds[at] == "condition"]
    measure = any(
        columns.roles[at].bare and kinds[at] != "count"
        for at in amounts
        if kinds[at] in ("units", "sales")
    )
    if len(amounts) > 1 and (
        odd or conditions or measure or (of("units") and of("sales"))
    ):
        rest = [
            at
            for at in amounts
            if at not in odd and not (conditions and columns.is_flag(at))
        ]
        first = (
            named
            if measure or not rest or (named and (conditions or of("sales")))
            else rest
        )
        singles = [[at] for at in amounts[:5]]
        raise columns.which_quantity([first, rest, amounts, *singles], count=False)
    if not amounts or (odd and columns.repeats(period)):
        raise columns.which_quantity([], count=columns.repeats(period))
    return amounts
