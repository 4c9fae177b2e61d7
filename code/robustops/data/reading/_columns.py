"""The evidence on each column of a table: its name, and what its cells look like."""

import re
from collections import defaultdict

import numpy as np
import pandas as pd

from robustops._inputs import Floats
from robustops.data.reading._grid import Kind, letters, listed, shown, tally, tidy
from robustops.data.reading._headings import numbered
from robustops.data.reading._questions import Attempt, Doubt
from robustops.data.reading._spelling import date_fields
from robustops.data.reading._table import Table
from robustops.data.reading._words import PERIODS, SUMMARY, TOTAL, role_of

_LATER = re.compile(r"(?i)ship|deliver|due|paid|pay|fulfil|cancel|updat|expir|liefer")
_PLAINLY_ITEM = re.compile(
    r"(?i)(item|product|sku|article|artikel|produkt|produit)([ _]?(name|id|code|no\.?))?"
)
_PLAINLY_QUANTITY = re.compile(
    r"(?i)(quantity|qty|units)([ _]sold)?|demand|sales|sold|menge|anzahl|quantité"
)


class Columns:
    """Facts by position, and the columns that are still `free` to be given a part."""

    def __init__(self, table: Table) -> None:
        self.table, kinds = table, table.grid.kinds[table.rows]
        numbers, dates, texts = tally(np.asfortranarray(kinds))
        self.roles = [role_of(name) for name in table.names]
        owners = np.array([role.kind == "product" for role in self.roles])
        self.numeric = (numbers > 0) & (3 * numbers >= dates + texts)
        self.dated = (dates > numbers + texts) & ~owners
        self.wordy = (texts + dates > 0) & ~self.numeric & ~self.dated
        self.blanks = len(kinds) - numbers - dates - texts
        self.signed = table.grid.currency[table.grid.codes[table.rows[:500]]].any(
            axis=0
        )
        self.free = [
            at
            for at, name in enumerate(table.names)
            if name or self.blanks[at] < len(kinds)
        ]

    def find(
        self, argument: str, names: str | list[str] | bool | None
    ) -> list[int] | None:
        """Return the columns with these names: as typed, in any case, or as letters."""
        if not names or names is True:
            return None if names is None else []
        places: dict[tuple[int, str], list[int]] = defaultdict(list)
        for at, name in enumerate(self.table.names):
            for key in enumerate([name, name.casefold(), letters(at)]):
                places[key].append(at)
        found = []
        for name in map(tidy, [names] if isinstance(names, str) else names):
            keys = [
                key for key in enumerate([name, name.casefold(), name]) if key in places
            ]
            if not keys:
                known = self.table.listed(self.free)
                raise ValueError(
                    f"{argument} names {name!r}, but the columns are {known}"
                )
            if len(twins := places[keys[0]]) > 1:
                both = [letters(at) for at in twins]
                raise ValueError(
                    f"{argument} names {name!r}, as are {both}. Give a letter."
                )
            found += twins
        return found

    def typed(self, columns: list[int]) -> list[str]:
        """Return names by which `find` finds the columns."""
        twins = pd.Index(self.table.names).duplicated(keep=False)
        return [letters(at) if twins[at] else self.table.name(at) for at in columns]

    def named(self, *kinds: str) -> list[int]:
        """Return the free columns that hold something, and are named for a kind alone."""
        filled = [at for at in self.free if self.blanks[at] < len(self.table.rows)]
        return [
            at for at in filled if self.roles[at].kind in kinds and self.roles[at].bare
        ]

    def sample(self, *columns: int) -> str:
        """Return the first few distinct entries."""
        cells = self.table.grid.cells[
            self.table.grid.codes[self.table.rows[:50]][:, columns]
        ]
        entries = dict.fromkeys(" / ".join(row)[:30] for row in cells)
        return ", ".join([*map(shown, entries)][:3])

    def values(self, columns: int | list[int]) -> Floats:
        """Return the numbers, roughly: with a decimal point where that is possible."""
        point, comma = self.table.grid.numbers[
            :, self.table.grid.codes[:, columns][self.table.rows]
        ]
        return np.where(np.isnan(point), comma, point)

    def repeats(self, period: list[int]) -> bool:
        """Whether some period has several rows."""
        keys = pd.DataFrame({at: self.table.labels(at).which[:, 0] for at in period})
        return bool(period) and bool(keys.duplicated().any())

    def is_label(self, at: int, across: bool = False) -> bool:
        """Whether a column could name the items."""
        kind, bare = self.roles[at]
        if not self.wordy[at]:
            first = (
                across
                and at == self.free[0]
                and not (
                    kind in PERIODS
                    or self.dated[at]
                    or re.search(r"\d", self.table.names[at])
                )
            )
            owner = bare and kind in ("product", "group", "place")
            return bool(self.numeric[at] and (owner or (first and kind == "code")))
        never = (
            "price",
            "condition",
            "clock",
            "date",
            *PERIODS,
            "" if across else "code",
        )
        timed = re.match(r"'\d\d?:\d\d", self.sample(at))
        return not (kind and kind in never) and not timed

    def counts_time(self, at: int) -> bool:
        """Whether the cells are like "Mon", "W3" or 20240301, or a run of serial days."""
        texts = self.table.grid.cells[self.table.grid.codes[self.table.rows[:100], at]]
        if len(texts) > 2 and all(re.fullmatch(r"4\d{4}", text) for text in texts):
            return set(np.abs(np.diff(texts.astype(int))).tolist()) in ({1}, {7})
        if all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d", text) for text in texts):
            return True
        units = {
            (numbered(text) or ("",))[0] for text in texts if not SUMMARY.search(text)
        }
        return len(units) == 1 and units <= {"weekday", *PERIODS}

    def lacks_year(self, at: int) -> bool:
        return "y" not in (date_fields(self.table.labels(at).texts[0]) or "y")

    def date_rank(self, at: int) -> tuple[int, int]:
        """Put first "Date", then "Order date", then "Created at", then "Ship date"."""
        name = self.table.names[at]
        plain = self.roles[at].kind == "date"
        rank = 3 if _LATER.search(name) else 2 if not plain else int(len(name) > 5)
        return rank, self.blanks[at]

    def is_plainly_long(self, item: int, quantity: list[int] | None) -> bool:
        """Whether a lone item is named by its cell, and not by its quantity's heading."""
        names = self.table.names
        amounts = quantity or any(map(_PLAINLY_QUANTITY.fullmatch, names))
        return bool(amounts and _PLAINLY_ITEM.fullmatch(names[item]))

    def is_money(self, at: int) -> bool:
        return bool(self.signed[at] or (self.values(at) % 1 > 0).any())

    def is_flag(self, at: int) -> bool:
        """Whether it holds only 0 and 1, or else is often negative."""
        values = self.values(at)
        return bool(np.nanmax(values) <= 1 or (values < 0).mean() > 0.1)

    def looks_numbered(self, at: int) -> bool:
        """Whether it counts up as receipts do, or has the leading zeros of a code."""
        codes = self.table.grid.codes[self.table.rows[:200], at]
        if len(codes) < 3 or np.ptp(values := self.table.grid.numbers[0, codes]) == 0:
            return False
        steps, long = np.diff(values), values[0] >= 1000 or len(codes) >= 20
        counts = (
            long and np.median(np.abs(steps)) <= 2
            if (steps >= 0).all() or (steps <= 0).all()
            else False
        )
        return bool(
            (counts and np.count_nonzero(steps) > len(steps) / 4)
            or re.match(r"0\d\d", self.table.grid.cells[codes[0]])
        )

    def may_be_demand(self, at: int) -> bool:
        """Whether a column of numbers in a wide table may be an item's quantities."""
        kind = self.roles[at].kind
        if kind in ("place", "group") and len(self.table.names[at].split()) == 1:
            return np.ptp(self.values(at)) != 0  # "Store" beside "Online"
        return bool(self.table.names[at]) and kind in ("", "units", "count", "sales")

    def quantity_rank(self, at: int, item: list[int]) -> int:
        """Return how unlikely a column is to be a long table's quantity; 9 is never."""
        (kind, bare), name = self.roles[at], self.table.names[at]
        if not (self.numeric[at] and name and kind in ("", "units", "count", "sales")):
            return 9
        if kind in ("units", "count"):
            return 0 if kind == "units" and bare else 1
        money = self.is_money(at)
        if kind == "sales":
            return 1 if bare and not money else 3 if bare else 4
        items = self.table.labels(item[-1]).which[:, 0]
        prices = pd.Series(self.values(at)).groupby(items).agg(["nunique", "size"])
        if self.looks_numbered(at) or (
            money and prices["nunique"].max() == 1 and prices["size"].max() > 2
        ):
            return 9
        return 5 if TOTAL.fullmatch(name) else 6 if money or self.is_flag(at) else 2

    def without_totals(self, amounts: list[int]) -> list[int]:
        """Leave out "Total", and a column like "Total sold" if it adds up the rest."""
        names = self.table.names
        amounts = [at for at in amounts if not TOTAL.fullmatch(names[at])] or amounts
        for at in amounts if len(amounts) > 2 else ():
            if SUMMARY.search(names[at]) and np.allclose(
                self.values(amounts).sum(axis=1), 2 * self.values(at), equal_nan=True
            ):
                return [each for each in amounts if each != at]
        return amounts

    def which_quantity(self, sets: list[list[int]], count: bool) -> Exception:
        """Return the question of which columns are demand, with `sets` the likeliest."""
        numeric = [at for at in self.free if self.numeric[at]]
        choices: list = [
            (
                names if len(names) > 1 else names[0],
                self.sample(each[0]) if len(each) == 1 else "an item each",
            )
            for each in map(list, dict.fromkeys(map(tuple, sets)))
            if (names := self.typed(each))
        ]
        if count:
            choices.append((False, "each row is one unit"))
        if not choices:
            cells = listed(
                [self.table.grid.quote(self.table.rows[0], at) for at in self.free]
            )
            return ValueError(
                f"path has no column of demand. Its first cells are {cells or 'dates'}. "
                "Name the columns to read with quantity=[...]."
            )
        found = f"The numbers are in {self.table.listed(numeric) or 'no column'}."
        return Doubt("quantity", f"No column is plainly the demand. {found}", *choices)

    def report(self, quantity: list[int], attempt: Attempt) -> None:
        """Say which columns are left out, and why."""
        skipped = defaultdict(list)
        for at in sorted(set(self.free) - set(quantity)):
            total = SUMMARY.search(self.table.names[at])
            why = (
                "a total"
                if total
                else "not demand"
                if self.table.names[at]
                else "unnamed"
            )
            empty = self.blanks[at] == len(self.table.rows)
            skipped["empty" if empty else why if self.numeric[at] else "text"].append(
                at
            )
        for why, columns in skipped.items():
            attempt.note(f"Skipped as {why}: {self.table.listed(columns)}.")
