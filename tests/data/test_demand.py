"""Every way to save one table gives that table."""

import io
import warnings
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from robustops import read_demand

DAYS = pd.DatetimeIndex([datetime(2024, 3, day) for day in range(11, 15)], name="date")
CLEAN = pd.DataFrame(
    {"Café": [1204.5, 980, 1100.25, 0], "Rye": [12.0, 2030, 7, 15]}, DAYS.as_unit("us")
)
HEAD = "date,Café,Rye\n"
ROWS = ["2024-03-11,1204.5,12\n", "2024-03-12,980,2030\n"]
ROWS += ["2024-03-13,1100.25,7\n", "2024-03-14,0,15\n"]
BODY = "".join(ROWS)
LONG = "".join(
    f"{day:%Y-%m-%d},{item},{amount}\n" for (day, item), amount in CLEAN.stack().items()
)
SPELLINGS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d %b %Y"]


def respelled(pattern):
    return HEAD + "".join(
        f'"{day.strftime(pattern)}"{row[10:]}'
        for day, row in zip(DAYS, ROWS, strict=True)
    )


@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from(["_.", "_,", ",.", ".,", " ,", "\xa0,", "'."]),
    spelling=st.sampled_from(SPELLINGS),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    extras=st.sets(st.sampled_from(["title", "blank", "total", "footer", "pad"])),
    step=st.sampled_from([1, -1]),
    long=st.booleans(),
)
def test_any_mixture_of_habits(
    encoding, delimiter, marks, spelling, line_end, extras, step, long
):
    def number(x):
        text = f"{x:,}".removesuffix(".0").translate(str.maketrans(",.", marks))
        return text.replace("_", "")

    rows = [[f"{d:{spelling}}", *map(number, row)] for d, row in CLEAN.iterrows()]
    head, total = ["Day", *CLEAN], ["Total", *map(number, CLEAN.sum())]
    if long:
        rows = [[row[0], head[at], row[at]] for row in rows for at in (1, 2)[::step]]
        head, total = ["Day", "Product", "Qty"], ["Total", "", "5349"]
    rows = [head, *rows[::step]]
    if "blank" in extras:
        rows.insert(3, [])
    if "title" in extras:
        rows = [["Sales, March"], ["Store:", "12"], [], *rows]
    rows += [total] * ("total" in extras) + [[], ["Page", "1"]] * ("footer" in extras)
    if "pad" in extras:
        rows = [row + [""] * (4 - len(row)) for row in rows]
    text = line_end.join(
        delimiter.join(f'"{cell}"' if delimiter in cell else cell for cell in row)
        for row in rows
    )
    found = read_demand(io.BytesIO(text.encode(encoding)), report=lambda note: None)
    assert_frame_equal(found, CLEAN)


@pytest.mark.parametrize(
    "pattern",
    [
        *SPELLINGS,
        *["%d-%m-%y", "%m/%d/%y", "%Y%m%d", "%d-%b-%y", "%B %d, %Y", "%d%b%Y"],
        *["%a %d/%m/%Y", "%A, %dth %B %Y", "%Y-%m-%dT08:30:00+01:00", "%d. %m. %Y"],
        *["%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日", "%Y.%m.%d"],
    ],
)
def test_date_spellings(read, pattern):
    assert_frame_equal(read(respelled(pattern)), CLEAN)


SERIALS = "".join(f"{45362 + at}{row[10:]}" for at, row in enumerate(ROWS))
ACROSS = "Sales\nitem,11/3/2024,12/3/2024,13/3/2024,14/3/2024,Total\n"
ACROSS += "Café,1204.5,980,1100.25,0,3284.75\nRye,12,2030,7,15,2064\n"


def with_column(name, cells):
    rows = (f"{row[:-1]},{cell}\n" for row, cell in zip(ROWS, cells, strict=True))
    return f"{HEAD[:-1]},{name}\n" + "".join(rows)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "Report\nFrom,2024-03-11\n" + HEAD + BODY,
            "above the table: row 1 ('Report')",
        ),
        (",Sales,Sales\n" + HEAD + BODY, "above the table: row 1"),
        (HEAD + ",kg,pcs\n" + BODY, "above the table: row 2 ('kg')"),
        (HEAD + ",-,-\n" + BODY, "above the table: row 2 ('-')"),
        ("sep=,\n" + HEAD + BODY, "row 1 ('sep=')"),
        (HEAD + ROWS[0] + HEAD + "".join(ROWS[1:]), "repeated header: row 3"),
        (HEAD + ROWS[0] + "Week 2\n" + "".join(ROWS[1:]), "within the table: row 3"),
        (HEAD + ROWS[0] + ",,\n" + "".join(ROWS[1:]), "blank: row 3"),
        (HEAD + ROWS[0] + "Subtotal,1,2\n" + "".join(ROWS[1:]), "total: row 3"),
        (
            HEAD + BODY + "March total,3284.75,2064\nAverage,821,516",
            "row 7 ('Average')",
        ),
        (HEAD + BODY + ",3284.75,2064\n", "total: row 6"),
        (HEAD + BODY + ",,\nSales in millions 64-72,\n", "below the table: row 7"),
        (with_column("Total", [1, 2, 3, 4]), "total: 'Total'"),
        (with_column("total_sold", CLEAN.sum(axis=1)), "total: 'total_sold'"),
        (with_column("Year", [2024] * 4), "not demand: 'Year'"),
        (with_column("weather", ["average", "", "total rain", ""]), "text: 'weather'"),
        (with_column("Buns (no data)", [""] * 4), "empty: 'Buns (no data)'"),
        (
            HEAD + SERIALS,
            "A2 ('45362') as the serial number of 2024-03-11",
        ),
        (",Café,Rye\n" + SERIALS, "serial number"),
        ("date,item,quantity\n" + LONG, "as demand: 'quantity', by 'item'"),
        ("date,item,qty\n" + LONG + "2024-03-14,Total,15\n", "total: row 10"),
        (ACROSS, "'13/3/2024', '14/3/2024', by 'item'"),
    ],
)
def test_what_is_skipped_is_reported(read, notes, text, said):
    assert_frame_equal(read(text), CLEAN)
    assert said in " ".join(notes)


@pytest.mark.parametrize(
    "text",
    [
        HEAD + BODY + "\n\n",
        (HEAD + BODY).replace(",", " , "),
        (HEAD + BODY).replace("\n", "\r\r\n"),
        (HEAD + BODY).replace("é", "e\u0301"),
        (HEAD + BODY).replace("1204.5", "１２０４．５"),
        (HEAD + BODY).replace("1204.5", "1.2045E+03"),
        ",Café,Rye\n" + BODY,
    ],
)
def test_harmless_differences_pass_in_silence(read, notes, text):
    assert_frame_equal(read(text), CLEAN)
    assert notes == ["Read as demand: 'Café', 'Rye'."]
    with warnings.catch_warnings(action="error"):
        read_demand(io.StringIO(text))


def test_notes_are_one_warning_by_default(tmp_path):
    path = tmp_path / "sales"
    path.write_text("Title\n" + HEAD + BODY + "Total,1,2\n", "utf-8")
    with pytest.warns(UserWarning, match=r"(?s)row 1.*row 7") as caught:
        assert_frame_equal(read_demand(path), CLEAN)
    assert [warning.filename for warning in caught] == [__file__]


def test_no_header(read, notes):
    assert_frame_equal(read(BODY), CLEAN.set_axis(["B", "C"], axis=1))
    assert "no header" in notes[0]
    assert_frame_equal(read(LONG, item="B", quantity="C"), CLEAN)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("5\n3\n9\n", {}, {"A": [5, 3, 9]}),
        ("sales\n5,5\n3\n9,25\n", {}, {"sales": [5.5, 3, 9.25]}),
        ("Shop\n\nsales\n5\n3\n9\nSource: the till\n", {}, {"sales": [5, 3, 9]}),
        ("a,b\n5,1\n3,2\n9,4\n", {}, {"a": [5, 3, 9], "b": [1, 2, 4]}),
        ("1,5;2\n3,5;4\n1;7\n", {}, {"A": [1.5, 3.5, 1], "B": [2, 4, 7]}),
        ("day,a\n3,9\n2,3\n1,5\n", {}, {"a": [5, 3, 9]}),
        (",a\n0,5\n1,3\n2,9\n", {}, {"a": [5, 3, 9]}),
        (",a\nMon,5\nTue,3\nWed,9\nTotal 2024,17\nMean,6\n", {}, {"a": [5, 3, 9]}),
        ("day,1001,1002\n1,5,1\n2,3,2\n3,9,4", {"columns": 1001}, {"1001": [5, 3, 9]}),
        (
            "1001;1002\n5;1\n3;2\n9;4",
            {"header": 1, "columns": 1002},
            {"1002": [1, 2, 4]},
        ),
        ("item,Jan,Feb,Mar\na,5,3,9\nb,1,2,4\n", {}, {"a": [5, 3, 9], "b": [1, 2, 4]}),
        ("item,qty\na,5\na,3\na,9\nTotal,17\n", {}, {"a": [5, 3, 9]}),
        (
            "sku,qty\nTotal Care,5\nTotal Care,3\nTotal Care,9",
            {},
            {"Total Care": [5, 3, 9]},
        ),
    ],
)
def test_no_dates(read, text, options, expected):
    found = read(text, **options)
    assert found.to_dict("list") == expected
    assert found.index.tolist() == [1, 2, 3]


def test_long_with_numbered_items_and_other_columns(read):
    text = "id,Datum,Gruppe,Umsatz\n1,2024-03-11,007,5\n2,2024-03-12,007,6\n"
    text += "3,2024-03-12,12,8\n4,2024-03-11,12,7\n5,2024-03-11,9,oops\n"
    found = read(text, item="gruppe", quantity="Umsatz", columns=[12, "007"])
    assert list(found.to_dict("list").items()) == [("12", [7, 8]), ("007", [5, 6])]


@pytest.mark.parametrize("name", ["<b>", "=1+1", "NA", "007", "1.10", "Date loaf"])
def test_names_stay_text(read, name):
    for text in (HEAD + BODY, "date,item,quantity\n" + LONG):
        found = read(text.replace("Rye", name))
        assert_frame_equal(found, CLEAN.rename(columns={"Rye": name}))


@pytest.mark.parametrize(
    ("cells", "first", "last"),
    [
        ("2023-11 2023-12 2024-01", "2023-11-01", "2024-01-01"),
        ("Nov-23 Dec-23 Jan-24", "2023-11-01", "2024-01-01"),
        ("202311 202312 202401", "2023-11-01", "2024-01-01"),
        ("2024-01-31 2024-02-29 2024-03-31", "2024-01-31", "2024-03-31"),
        ("2023-Q3 2023-Q4 2024-Q1", "2023-07-01", "2024-01-01"),
        ("2023-W52 2024-W01 2024-W02", "2023-12-25", "2024-01-08"),
        ("2021-01-01 2022-01-01 2023-01-01", "2021-01-01", "2023-01-01"),
    ],
)
def test_longer_periods_have_no_gaps(read, cells, first, last):
    found = read("month,a\n" + "".join(f"{cell},1\n" for cell in cells.split()))
    assert found.index[[0, -1]].tolist() == [pd.Timestamp(first), pd.Timestamp(last)]


def test_six_digits_under_week_are_weeks(read):
    found = read("week,a\n202352,1\n202401,2\n202402,3\n")
    assert found.index.tolist() == [*pd.date_range("2023-12-25", periods=3, freq="7D")]


def test_years_can_run_across(read):
    found = read("item,2023,2022,2021\na,1,2,3\nb,4,5,7\n")
    assert found.to_dict() == {
        "a": {2021: 3, 2022: 2, 2023: 1},
        "b": {2021: 7, 2022: 5, 2023: 4},
    }


def test_closing_days_are_no_gaps(read, notes):
    days = pd.bdate_range("2024-03-01", periods=12)
    found = read(pd.Series(np.arange(12), days, name="a").to_csv())
    assert found.index.tolist() == days.tolist()
    assert "Saturday or Sunday" in notes[-1]


def test_workbook(read, notes, workbook):
    rows = [[None, day, *row] for day, row in zip(DAYS, CLEAN.values, strict=True)]
    rows[1][1:3] = "12 March 2024", "980"
    rows = [
        ["Sales"],
        [],
        [None, "date", *CLEAN],
        *rows,
        [None, "Total", "=SUM(C4:C7)"],
    ]
    assert_frame_equal(read(workbook(Notes=[["Version", 2]], Sales=rows)), CLEAN)
    assert "Read sheet 'Sales', and skipped ['Notes']." in notes


def test_a_stored_number_is_never_ambiguous(read, workbook):
    found = read(workbook(Sales=[["a"], [1.204], [3.5]]), decimal=",")
    assert found["a"].tolist() == [1.204, 3.5]
