"""The ways to read one cell as a number or a date."""

import re
import unicodedata
from datetime import date
from functools import cache

import numpy as np
from babel import Locale

LANGUAGES = "en de fr es it pt nl sv da nb fi pl ro hu el ru"
_SPACES = " \xa0\u2009\u202f'’"  # what else is written between thousands
_CURRENCY = r"[A-Z]{0,2}\$|[€£¥₹₽₺₩円]|EUR|USD|GBP|CHF|PLN|[SND][EOK]K|zł|Kč|Ft|kr\.?"
_HALF_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
_ZONE = r" ?(?:Z|UTC|GMT|[A-Z]{1,2}[SDE]T|[-+][\d:]{2,5})?"
TIME = re.compile(rf"(?i)(T|,? +)\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)?{_ZONE}$")
_DASH, _WEEK = r"[-/.\s]+", r"(?:K?W|Week)\s?(?P<week>\d\d?)"
_DAY, _MONTH = r"(?P<d>\d\d?)(?:st|nd|rd|th)?", r"(?P<m>\d\d?)"
_YEAR, _YY, _NAME = r"(?P<y>\d{4})", r"(?P<y>\d{4}|\d\d)", r"(?P<name>[^\W\d_]{3,12})"
_EITHER = r"(?P<a>\d\d?)[-/.]\s?(?P<b>\d\d?)"
_SHAPES = rf"""{_YEAR}{_DASH}{_MONTH}{_DASH}{_DAY}\.?   {_YEAR}年{_MONTH}月(?:{_DAY}日)?
{_EITHER}[-/.]\s?{_YY}\.?            {_DAY}[-/.\s]*{_NAME}[-/.,\s]*{_YY}
{_NAME}{_DASH}{_DAY}[-/.,\s]+{_YY}   {_YEAR}{_DASH}{_NAME}(?:{_DASH}{_DAY})?
{_YEAR}[-/M]{_MONTH}   {_MONTH}[-/]{_YEAR}   {_NAME}[-/.,\s]*{_YEAR}
{_NAME}\.?-(?P<y>\d\d)   {_YEAR}[-/\s]?{_WEEK}   {_WEEK}[-/\s]{_YEAR}
{_YEAR}[-\s]?Q(?P<quarter>[1-4])     Q(?P<quarter>[1-4])[-/\s]{_YY}
{_EITHER}\.?   {_DAY}{_DASH}{_NAME}   {_NAME}\.?\s{_DAY}"""
_DATES = [re.compile(shape, re.IGNORECASE).fullmatch for shape in _SHAPES.split()]


@cache
def _number_pattern(decimal: str) -> re.Pattern[str]:
    between = f"[{'.,'.strip(decimal)}{_SPACES}]"
    grouped = rf"[1-9]\d{{0,2}}(?P<g>{between})\d{{3}}(?:(?P=g)\d{{3}})*"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if decimal == "." else ""
    size = rf"(?:\d+|{grouped}{lakhs})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(
        rf"(?P<open>\()?[-+−]?(?:(?P<before>{_CURRENCY})\s?[-−]?)?"
        rf"(?P<size>(?:{size})(?:[eE][-+]?\d+)?)"
        rf"(?:\s?(?P<after>{_CURRENCY}))?(?(open)\)|-?)"
    )


def number_parts(text: str, decimal: str) -> re.Match[str] | None:
    """Match a number's "size", and any currency "before" or "after" it."""
    return _number_pattern(decimal).fullmatch(text.translate(_HALF_WIDTH))


def as_numbers(texts: list[str], parts: re.Match[str], decimal: str) -> np.ndarray:
    """Return the values of `texts`, whose `parts` all lie in the same places."""
    start, end = parts.span("size")
    if end - start < len(parts[0]):
        texts = [text[start:end] for text in texts]
    if not re.fullmatch(r"[0-9]+(\.[0-9]+)?" if decimal == "." else "[0-9]+", texts[0]):
        plain = str.maketrans(decimal, ".", ".,".strip(decimal) + _SPACES)
        texts = "\n".join(texts).translate(_HALF_WIDTH).translate(plain).split()
    values = np.array([*map(float, texts)])
    return -values if re.search("[-−(]", parts[0][:start] + parts[0][end:]) else values


def folded(text: str) -> str:
    """Return `text` in lower case and without accents."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))


@cache
def _names(unit: str, languages: str) -> dict[str, int]:
    found = {"sept": 9, "mrz": 3} if unit == "months" else {}
    for language in languages.split():
        for widths in getattr(Locale(language), unit).values():
            for n, name in [*widths["wide"].items(), *widths["abbreviated"].items()]:
                found.setdefault(folded(name).rstrip("."), n)
    return found


def named(unit: str, word: str, languages: str = LANGUAGES) -> int | None:
    """Return the number of a month (`unit` "months") or a weekday ("days")."""
    word = folded(word).rstrip(".,")
    english = _names(unit, "en")  # the others take a moment to load
    return english[word] if word in english else _names(unit, languages).get(word)


def date_fields(text: str, languages: str = LANGUAGES) -> dict[str, str] | None:
    """Return the fields of what is shaped like a date, even an impossible one.

    Fields "a" and "b" are the day and the month, in an order still to be settled.
    """
    if len(text) > 60 or not re.search(r"\d", text):
        return None
    text = TIME.sub("", " ".join(text.split())).replace(" de ", " ")
    first, _, rest = text.partition(" ")
    for each in (text, rest):
        match = next(filter(None, (shape(each) for shape in _DATES)), None)
        if match and (each is text or named("days", first, languages) is not None):
            fields = {key: value for key, value in match.groupdict().items() if value}
            if "name" in fields:
                fields["m"] = str(named("months", fields.pop("name"), languages) or "")
            if all(fields.values()):
                return fields
    return None


def as_date(fields: dict[str, str], order: str) -> date | None:
    """Return the date, with "a" and "b" in `order`: "dmy", "mdy" or "ymd".

    A month, a quarter or a week is its first day. A missing year is a leap year.
    """
    if "a" in fields:
        given = [fields["a"], fields["b"], fields.get("y", "2000")]
        fields = dict(zip(order, given, strict=True))
    parts = {key: int(value) for key, value in fields.items()}
    year = parts.get("y", 2000)
    if len(fields.get("y", "2000")) <= 2:
        year += 1900 if year >= 69 else 2000  # as strptime does
    try:
        if "week" in parts:
            found = date.fromisocalendar(year, parts["week"], 1)
        else:
            month = parts["m"] if "m" in parts else 3 * parts["quarter"] - 2
            found = date(year, month, parts.get("d", 1))
    except ValueError:
        return None
    return found if 1800 <= year <= 2200 else None
