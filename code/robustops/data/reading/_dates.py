"""Reading dates, in the one spelling that fits them all, and the calendar they keep."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from robustops.data.reading._questions import Attempt, Doubt, Instead
from robustops.data.reading._spelling import as_date, date_fields
from robustops.data.reading._table import Labels

Dates = list[date | None]
_SERIAL_ZERO = date(1899, 12, 30)


def read_dates(labels: Labels, unit: str, delimiter: str, attempt: Attempt) -> Dates:
    """Return each text's date or None, or an empty list if most are no dates."""
    texts = labels.texts

    def mostly(pattern: str) -> bool:
        return 2 * sum(bool(re.fullmatch(pattern, text)) for text in texts) > sum(
            map(bool, texts)
        )

    pattern = attempt["date_format"]
    if pattern is None and mostly(r"(19|20)\d{4}(\d\d)?"):
        mark = "W" if unit == "week" else ""
        texts = [f"{t[:4]}-{mark}{t[4:6]}-{t[6:]}".rstrip("-") for t in texts]
    elif pattern is None and mostly(r"[2-7]\d{4}([.,]\d+)?"):
        days = [re.fullmatch(r"([2-7]\d{4})([.,]\d+)?", text) for text in texts]
        dates = [day and _SERIAL_ZERO + timedelta(int(day[1])) for day in days]
        attempt.note(
            f"Read cell {labels.quote(0)} as a spreadsheet's serial number for {dates[0]}."
        )
        return dates
    if pattern is None:
        fields = _month_years(
            labels, [date_fields(text) or {} for text in texts], attempt
        )
        if 2 * sum(map(bool, fields)) < sum(map(bool, texts)):
            return []
        yearless = not any("y" in each for each in fields)
        fields = [each if yearless or "y" in each else {} for each in fields]
        dates = _in_one_order(labels, fields, unit, delimiter, attempt)
    else:
        yearless = not re.search("%[YyGcx]", pattern)
        dates = [
            _formatted(text + " 2000" * yearless, pattern + " %Y" * yearless)
            for text in texts
        ]
        if not any(dates):
            raise ValueError(
                f"Cell {labels.quote(0)} is no date with date_format={pattern!r}."
            )
    return _with_years(labels, dates, attempt) if yearless and any(dates) else dates


def _formatted(text: str, pattern: str) -> date | None:
    try:
        return datetime.strptime(text, pattern).date()
    except (ValueError, re.error):
        return None


def _month_years(labels: Labels, fields: list[dict], attempt: Attempt) -> list[dict]:
    """Mar-24 and "Mar 24" are months. But when Mar-25 comes next, they are days."""
    marks = [re.fullmatch(r"[^\W\d]+\.?([- ])(\d\d?)", text) for text in labels.texts]
    short = [(at, mark) for at, mark in enumerate(marks) if mark and "m" in fields[at]]
    days = any(fields[a]["m"] == fields[b]["m"] for (a, _), (b, _) in pairwise(short))
    if days and short[0][1][1] == "-" and not attempt["year"]:
        found = f"Cell {labels.quote(short[0][0])} may end with a day or a year."
        raise Doubt("date_format", found, ("%b-%d", "a day"), ("%b-%y", "a year"))
    years = (
        len(short) > 1 and not attempt["year"] and all(len(m[2]) == 2 for _, m in short)
    )
    for at, mark in short:
        year = not days and (years or mark[1] == "-")
        fields[at] = {"m": fields[at]["m"], "y" if year else "d": mark[2]}
    return fields


def _in_one_order(
    labels: Labels, fields: list[dict], unit: str, delimiter: str, attempt: Attempt
) -> Dates:
    def read(order: str) -> Dates:
        return [as_date(each, order) if each else None for each in fields]

    def span(dates: Dates) -> float:
        days = [each.toordinal() for each in dates if each]
        return max(days) - min(days) if len(days) >= valid else np.inf

    def oddness(order: str) -> tuple[int, bool, bool]:
        index = pd.DatetimeIndex(sorted({*filter(None, found[order])}))
        monthly = bool((index.day == 1).all())
        liked = (
            monthly
            if unit == "month" or len(index) == 12
            else monthly or span(found[order]) < 28 * (len(index) - 1)
        )
        return (
            len(calendar(index, len)) - len(index),
            not liked,
            (order == "dmy") != ("." in text or delimiter == ";"),
        )

    found, dayfirst = (
        {order: read(order) for order in ("dmy", "mdy")},
        attempt["dayfirst"],
    )
    either = [at for at in range(len(fields)) if found["dmy"][at] or found["mdy"][at]]
    fails = {o: [at for at in either if not found[o][at]] for o in found}
    if dayfirst is not None:
        if bad := fails[order := "dmy" if dayfirst else "mdy"]:
            raise ValueError(
                f"Cell {labels.quote(bad[0])} is no date with {dayfirst=}."
            )
        return found[order]
    valid, text, choices = max(len(either), 1), labels.texts[0], []
    short = all("a" in each and len(each.get("y", "")) == 2 for each in fields if each)
    if short and span(read("ymd")) < min(map(span, found.values())):
        mark = re.findall("[-/.]", "".join(labels.texts))[0]
        choices.append((Instead(date_format=f"%y{mark}%m{mark}%d"), "year first"))
    elif all(fails.values()):
        raise ValueError(
            f"Cell {labels.quote(fails['mdy'][0])} has the day first, and cell "
            f"{labels.quote(fails['dmy'][0])} the month. Correct one."
        )
    orders = [order for order in found if not fails[order]]
    if not choices and (len(orders) == 1 or found["dmy"] == found["mdy"]):
        return found[orders[0]]
    at = next((at for at in either if found["dmy"][at] != found["mdy"][at]), 0)
    for order in sorted(orders if either else [], key=oddness):
        choices.append((Instead(dayfirst=order == "dmy"), f"{found[order][at]:%d %B}"))
    raise Doubt("dayfirst", f"Cell {labels.quote(at)} is ambiguous.", *choices)


def _with_years(labels: Labels, dates: Dates, attempt: Attempt) -> Dates:
    days = {at: day for at, day in enumerate(dates) if day}
    steps = np.diff(
        [day.month for day in days.values()], prepend=next(iter(days.values())).month
    )
    later = np.cumsum((steps == -11) * 1 - (steps == 11)).tolist()  # New Year

    def starting(year: int) -> Dates:
        found = {
            at: _formatted(f"{year + n}{day:%m%d}", "%Y%m%d")
            for (at, day), n in zip(days.items(), later, strict=True)
        }
        return [found.get(at) for at in range(len(dates))]

    if attempt["year"]:
        if bad := [
            at
            for at, day in enumerate(starting(attempt["year"]))
            if dates[at] and not day
        ]:
            raise ValueError(
                f"Cell {labels.quote(bad[0])} is no date with year={attempt['year']}."
            )
        return starting(attempt["year"])
    today = date.today()
    past = [
        (year, "the first row's")
        for year in range(today.year, today.year - 9, -1)
        if sum(bool(day and day <= today) for day in starting(year)) == len(days)
    ]
    found = f"Cell {labels.quote(min(days))} has no year."
    raise Doubt("year", found, *past[:4], (Instead(date=False), "rows in their order"))


def calendar(index: pd.Index, note: Callable[[str], object]) -> pd.Index:
    """Return every period that a complete file would have from first to last."""
    if not isinstance(index, pd.DatetimeIndex):
        return pd.RangeIndex(index[0], index[-1] + 1, name=index.name)
    if len(index) < 2:
        return index
    days = np.diff(index).astype("timedelta64[D]").astype(int)
    months = np.diff(index.year * 12 + index.month)
    if (step := int(np.gcd.reduce(days))) % 7 == 0 and (step <= 28 or not months.all()):
        return pd.date_range(index[0], index[-1], freq=f"{7 * min(step // 7, 4)}D")
    if months.all() and days.min() >= 25:
        step = int(np.gcd.reduce([*months, 12]))
        offsets = np.setdiff1d(np.arange(0, months.sum(), step), [0, *months.cumsum()])
        shift = pd.offsets.MonthEnd if index.is_month_end.all() else None
        absent = [
            index[0] + (shift(n) if shift else pd.DateOffset(months=n))
            for n in offsets.tolist()
        ]
        return index.append(pd.DatetimeIndex(absent).as_unit(index.unit))
    every = pd.date_range(index[0], index[-1])
    # A weekday that is absent every time, and at least twice, is a closing day.
    names = every.day_name()
    closed = [n for n in names[:7].difference(index.day_name()) if sum(names == n) > 1]
    if closed:
        note(f"No date is a {' or '.join(closed)}, so such days do not count as gaps.")
    return every[~names.isin(closed)]
