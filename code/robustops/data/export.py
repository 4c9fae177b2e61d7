"""Writing a table as a CSV file that a spreadsheet can open safely."""

import csv
import re
import unicodedata
from typing import Any, Literal

import pandas as pd

from robustops.data.reading._spelling import date_fields, number_parts

_FORMULA = re.compile(r"[\t\r\n]|\s*[-=+@']")
_AFTER_DELIMITER = re.compile(r"""(?<=[,;\t\r\n])(?=[\s"]*[=@]|[\s"]*[-+].*[(|!])""")
_UNHARMED = re.compile(r"[1-9]\d{0,10}")  # a spreadsheet shows these as they are


def safe_csv(
    table: pd.DataFrame | pd.Series, *, decimal: Literal[".", ","] = "."
) -> bytes:
    """Return `table` as a CSV file in which a spreadsheet keeps text as text.

    Text that would run as a formula, such as "=1+1", or turn into a number or a date,
    such as "007", gets an apostrophe in front. Labels are treated like cells. The file
    is UTF-8 with a byte-order mark, without which Excel misreads accents.

    Parameters
    ----------
    table
        What to write, with its row and column labels.
    decimal
        The decimal mark. With a comma, semicolons separate the cells.

    Examples
    --------
    >>> orders = pd.Series({"Rye": 40, "=1+1": 12}, name="order").rename_axis("item")
    >>> for line in safe_csv(orders).decode("utf-8-sig").splitlines():
    ...     print(line)
    "item","order"
    "Rye",40
    "'=1+1",12
    """
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise ValueError(f"table must be a DataFrame or a Series, not {table!r:.60}")
    if decimal not in (".", ","):
        raise ValueError(f'decimal must be "." or ",", not {decimal!r}')
    safe = pd.DataFrame(table).apply(
        lambda column: column if column.dtype.kind in "biufM" else column.map(_as_text)
    )
    safe = safe.rename(index=_as_text, columns=_as_text)
    safe = safe.rename_axis(index=_as_text, columns=_as_text)
    text = safe.to_csv(
        sep=";" if decimal == "," else ",",
        decimal=decimal,
        quoting=csv.QUOTE_NONNUMERIC,
        lineterminator="\r\n",
    )
    return text.encode("utf-8-sig")


def _as_text(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # A spreadsheet that expects another delimiter starts a new cell inside the name.
    value = _AFTER_DELIMITER.sub("'", value)
    plain = unicodedata.normalize("NFKC", value)
    text = plain.strip()
    number = number_parts(text, ".") or number_parts(text, ",")
    converted = (number or date_fields(text, "en")) and not _UNHARMED.fullmatch(plain)
    return f"'{value}" if converted or _FORMULA.match(plain) else value
