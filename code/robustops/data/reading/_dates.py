"""Reading dates, in the one spelling that fits them all, and the calendar they keep."""

import re
from collections.abc import Callable
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np
import pandas as pd

from ._questions import Doubt, Job
from ._spelling import as_date, date_fields
from ._table import Labels

Dates = list[date | None]


def read_dates(labels: Labels, unit: str, delimiter: str, job: Job) -> Dates:
    """Return each text's date or None, or an empty list if most are no dates."""
    texts, half = labels.texts, sum(map(bool, labels.texts)) / 2
    if pattern := job["date_format"]:
        yearless = not re.search("%[YyGcx]", pattern)
        pattern += " %Y" * yearless
        if not any(dates := [_parsed(t + " 2000" * yearless, pattern) for t in texts]):
            raise ValueError(f"Cell {labels.quote(0)} does not fit date_format=.")
        return _with_years(labels, dates, job) if yearless else dates
    serials = [re.fullmatch(r"([2-7]\d{4})([.,]\d+)?", text) for text in texts]
    if sum(map(bool, serials)) > half:
        dates = [m and date(1899, 12, 30) + timedelta(int(m[1])) for m in serials]
        job.note(f"Read {labels.quote(0)} as the serial number of {dates[0]}.")
        return dates
    dashed = r"\1-W\2" if unit == "week" else r"\1-\2"
    texts = [re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text) for text in texts]
    texts = [re.sub(r"^((?:19|20)\d\d)(\d\d)$", dashed, text) for text in texts]
    fields = _month_years(labels, [date_fields(text) or {} for text in texts], job)
    if sum(map(bool, fields)) < half:
        return []
    yearless = not any("y" in each for each in fields)
    if yearless and unit == "month":  # as in 1-12, which is year 1
        return []
    fields = [each if yearless or "y" in each else {} for each in fields]
    dates = _in_one_order(labels, fields, delimiter, job)
    return _with_years(labels, dates, job) if yearless and any(dates) else dates


def _parsed(text: str, pattern: str) -> date | None:
    try:
        return datetime.strptime(text, pattern).date()
    except (ValueError, re.error):
        return None


def _month_years(labels: Labels, fields: list[dict], job: Job) -> list[dict]:
    """Mar-24 and "Mar 24" are months. But when Mar-25 comes next, they are days."""
    marks = [re.fullmatch(r"[^\W\d]+\.?([- ])(\d\d)", text) for text in labels.texts]
    short = {at: mark for at, mark in enumerate(marks) if mark and "m" in fields[at]}
    days = any(fields[a]["m"] == fields[b]["m"] for a, b in pairwise(short))
    for at, mark in short.items():
        if days and mark[1] == "-" and not job["year"]:
            choices = {"%b-%d": "it ends with a day", "%b-%y": "with a year"}
            raise Doubt(f"Cell {labels.quote(at)} is ambiguous.", date_format=choices)
        year = mark[1] == "-" or not (job["year"] or len(short) < len(fields) > 0)
        fields[at] = {"m": fields[at]["m"], "y" if year and not days else "d": mark[2]}
    return fields


def _in_one_order(labels: Labels, fields: list, mark: str, job: Job) -> Dates:
    def read(order: str) -> Dates:
        return [as_date(each, order) if each else None for each in fields]

    def span(dates: Dates) -> float:
        days = [each.toordinal() for each in dates if each]
        return max(days) - min(days) if len(days) >= max(len(either), 1) else np.inf

    def oddness(dayfirst: bool) -> tuple[int, bool, bool]:
        index = pd.DatetimeIndex(sorted({*filter(None, found[dayfirst])}))
        short = span(found[dayfirst]) < 28 and len(index) != 12
        usual = dayfirst == ("." in labels.texts[0] or mark == ";")
        gaps = len(calendar(index, len)) - len(index)
        return gaps, not (short or (index.day == 1).all()), not usual

    if not any("a" in each for each in fields):
        return read("")
    found = {True: read("dmy"), False: read("mdy")}
    either = [at for at in range(len(fields)) if found[True][at] or found[False][at]]
    fails = {way: [at for at in either if not found[way][at]] for way in found}
    if (dayfirst := job["dayfirst"]) is not None:
        for at in fails[dayfirst]:
            raise ValueError(f"Cell {labels.quote(at)} is no date with {dayfirst=}.")
        return found[dayfirst]
    ways, leading = [way for way in found if not fails[way]], {}
    short = all("a" in each and len(each.get("y", "")) == 2 for each in fields if each)
    if short and span(read("ymd")) < min(map(span, found.values())):
        dash = re.findall("[-/.]", "".join(labels.texts))[0]
        leading = {f"%y{dash}%m{dash}%d": "year first"}
    elif not ways:
        day, month = labels.quote(fails[False][0]), labels.quote(fails[True][0])
        raise ValueError(f"Cell {day} has the day first, and cell {month} the month.")
    elif len(ways) == 1 or found[True] == found[False]:
        return found[ways[0]]
    at = next((at for at in either if found[True][at] != found[False][at]), 0)
    choices = {w: str(found[w][at]) for w in sorted(ways * bool(either), key=oddness)}
    cell = labels.quote(at)
    raise Doubt(f"Cell {cell} is ambiguous.", date_format=leading, dayfirst=choices)


def _with_years(labels: Labels, dates: Dates, job: Job) -> Dates:
    steps = pd.Series([day and day.month for day in dates], dtype=float).ffill().diff()
    later = ((steps == -11) * 1 - (steps == 11)).cumsum()  # New Year is a step of 11

    def starting(year: int) -> Dates:
        pairs = zip(dates, year + later, strict=True)
        return [day and _parsed(f"{own}{day:%m%d}", "%Y%m%d") for day, own in pairs]

    if job["year"]:
        return starting(job["year"])
    now, count = date.today(), sum(map(bool, dates))
    years = range(now.year, now.year - 9, -1)
    past = [y for y in years if sum(d <= now for d in starting(y) if d) == count][:4]
    choices, rows = dict.fromkeys(past, "the first row's"), {False: "ignore the dates"}
    raise Doubt(f"Cell {labels.quote(0)} has no year.", year=choices, date=rows)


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
        ends = index.is_month_end.all()
        shift = pd.offsets.MonthEnd if ends else lambda n: pd.DateOffset(months=n)
        absent = pd.DatetimeIndex([index[0] + shift(n) for n in offsets.tolist()])
        return index.append(absent.as_unit(index.unit))
    every = pd.date_range(index[0], index[-1])
    # A weekday that is absent every time, and at least twice, is a closing day.
    names = every.day_name()
    closed = [n for n in names[:7].difference(index.day_name()) if sum(names == n) > 1]
    if not closed or 2 * len(index) <= sum(~names.isin(closed)):  # too few to tell
        return every
    note(f"No date is a {' or '.join(closed)}, so such days do not count as gaps.")
    return every[~names.isin(closed)]
