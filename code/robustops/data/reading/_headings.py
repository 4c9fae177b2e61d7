"""Labels that name a period without being a date, and headings that name periods."""

import re
from collections import defaultdict

import numpy as np

from robustops.data.reading._spelling import date_fields, named
from robustops.data.reading._words import PERIODS, role_of

_SHORT = {"d": "day", "w": "week", "sem": "week", "m": "month", "q": "quarter"}
_SHORT |= {"y": "year", "fy": "year", "t": "period"}


def numbered(label: str) -> tuple[str, int] | None:
    """Return the unit and number of "März", "Tue" or "W3", or the stem of "V3"."""
    if match := re.fullmatch(r"([^\W\d_]+)[-_. ]*(\d{1,6})", label):
        stem, role = match[1].lower(), role_of(match[1]).kind
        return _SHORT.get(stem, role if role in PERIODS else stem), int(match[2])
    for unit, names in (("month", "months"), ("weekday", "days")):
        if label.rstrip(".").isalpha() and (number := named(names, label)) is not None:
            return unit, number
    return None


def period_in(heading: str) -> tuple[str, str, str] | None:
    """Return the longest part of "Qty Jan" that is a period, its unit and the rest."""
    words = re.split(r" / | |_", heading)[:8]
    for size in range(len(words), 0, -1):
        for start in sorted({0, len(words) - size}):
            part = " ".join(words[start : start + size])
            unit = "number" if part.isdecimal() else "date" if date_fields(part) else ""
            if unit := unit or (numbered(part) or ("",))[0]:
                return part, unit, " ".join(words[:start] + words[start + size :])
    return None


def period_headings(names: dict[int, str]) -> list[tuple[str, str, dict[int, str]]]:
    """Return each series of headings: its unit, what it measures, and its periods."""
    series: dict[tuple[str, str], dict[int, str]] = defaultdict(dict)
    for at, name in names.items():
        if found := period_in(name):
            series[found[1:]][at] = found[0]
    return [
        (unit, rest, periods)
        for (unit, rest), periods in series.items()
        if len(periods) > (1 if unit in ("date", *PERIODS) else 2)
        and (
            unit != "number"
            or np.median(np.abs(np.diff([*map(float, periods.values())])))
            in (1, 7, 100)
        )
    ]
