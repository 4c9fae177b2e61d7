"""What shops save comes out right from the path alone, or from the suggested call."""

import io
import itertools

import numpy as np
import pandas as pd
import pytest
from babel.dates import format_date

from robustops import read_demand
from shops import saved, second_try

LANGUAGES = "de fr es it pt nl sv da nb fi pl ro hu el ru"
SOLD = {"Rye": [3, 1, 2, 5], "Tea": [4, 2, 1, 3]}
MONTHS = pd.date_range("2023-11-01", periods=4, freq="MS")
LABELS = {
    "Date": ["2023-12-30", "2023-12-31", "2024-01-01", "2024-01-02"],
    "Datum": ["30.12.2023", "31.12.2023", "01.01.2024", "02.01.2024"],
    "Week": [51, 52, 1, 2],
    "Woche": ["KW 51", "KW 52", "KW 1", "KW 2"],
    "Day": ["d_8", "d_9", "d_10", "d_11"],
    "Mes": ["Nov", "Dic", "Ene", "Feb"],
    "Mois": ["novembre 2023", "décembre 2023", "janvier 2024", "février 2024"],
    "Month": [202311, 202312, 202401, 202402],
    "Year": [2021, 2022, 2023, 2024],
}


def laid_out(way, name, order):
    periods = [(LABELS[name][at], at) for at in order]
    if way == "wide":
        return [
            [name, *SOLD],
            *([p, *(SOLD[i][at] for i in SOLD)] for p, at in periods),
        ]
    if way == "across":
        rows = ([i, "Food", *(SOLD[i][at] for at in order), 2.5, 90] for i in SOLD)
        return [["SKU", "Category", *(p for p, _ in periods), "Cost", "Stock"], *rows]
    lines = [(p, item, SOLD[item][at]) for p, at in periods for item in SOLD]
    if way == "units":
        units = [[p, item] for p, item, n in lines for _ in range(n)]
        return [[name, "Item", "Tx"], *([*u, 5001 + n] for n, u in enumerate(units))]
    if way == "by item":
        lines.sort(key=lambda line: line[1])
    if way == "receipts":
        lines = [(p, item, part) for p, item, n in lines for part in (n + 1, -1)]
    rows = ([7000 + at, p, item, n * 2.25, n] for at, (p, item, n) in enumerate(lines))
    return [["Invoice", name, "Product", "Sales", "Qty"], *rows]


@pytest.mark.parametrize(
    "way", ["wide", "across", "long", "by item", "receipts", "units"]
)
@pytest.mark.parametrize("name", LABELS)
def test_one_table_in_every_layout(way, name):
    kinds = itertools.cycle([",", "xlsx", ";", "xls", "\t", "ods", "|"])
    for step, titled in itertools.product([1, -1], [False, True, True]):
        rows = laid_out(way, name, range(4)[::step])
        rows = [["Sales report"], [], *rows] if titled else rows
        found, _ = second_try(saved(rows, next(kinds)))
        assert found.to_dict("list") == SOLD, rows


@pytest.mark.parametrize("form", ["MMMM y", "MMM yy", "d MMMM y", "LLL y"])
@pytest.mark.parametrize("language", LANGUAGES.split())
def test_month_names(read, language, form):
    months = pd.date_range("2023-01-01", periods=12, freq="MS")
    lines = (f"{format_date(day, form, language)};{day.month}" for day in months[::-1])
    found = read("when;Rye\n" + "\n".join(lines))["Rye"]
    assert found.to_dict() == {day: day.month for day in months}


D1, D2, D3 = "2024-03-14", "2024-03-15", "2024-03-16"
CASES = {
    "shops": (
        f"Store,Date,Sales\n1,{D1},10\n2,{D1},200\n1,{D2},12\n2,{D2},210",
        {"item": "Store"},
        {"1": [10, 12], "2": [200, 210]},
    ),
    "shop by item": (
        f"date,store,item,qty\n{D1},N,bun,1\n{D1},S,bun,7\n{D2},N,bun,2\n{D2},S,bun,8",
        {"item": ["store", "item"]},
        {"N / bun": [1, 2], "S / bun": [7, 8]},
    ),
    "a row per shop and a column per item": (
        f"date,shop,Rye,Tea\n{D1},N,1,2\n{D1},S,3,5\n{D2},N,8,6\n{D2},S,7,4",
        {"item": "shop", "quantity": ["Rye", "Tea"]},
        {"N / Rye": [1, 8], "N / Tea": [2, 6], "S / Rye": [3, 7], "S / Tea": [5, 4]},
    ),
    "no number at all": (
        f"Till 2\nDate,Coffee\n{D1},Latte\n{D1},Mocha\n{D1},Latte\n{D2},Mocha",
        {"item": "Coffee", "quantity": False, "gaps": "zero"},
        {"Latte": [2, 0], "Mocha": [1, 1]},
    ),
    "returns": (
        f"date,sku,qty\n{D1},mug,5\n{D1},mug,(2)\n{D2},mug,-1\n{D3},mug,3",
        {"repeats": "sum", "returns": "net"},
        {"mug": [3, 0, 3]},
    ),
    "a trailing minus": (
        "Datum;Artikel;Menge\n14.03.2024;007;12,000-\n15.03.2024;007;7,000-",
        {"decimal": ",", "sign": -1},
        {"007": [12, 7]},
    ),
    "blank names": (
        f"date,sku,qty\n{D1},mug,5\n{D1},,1\n{D2},mug,6\n{D2},,2",
        {"unnamed": "skip"},
        {"mug": [5, 6]},
    ),
    "merged dates": (
        f"date,sku,qty\n{D1},mug,5\n,pen,1\n{D2},mug,6\n,pen,2\n,,14",
        {"undated": "fill"},
        {"mug": [5, 6], "pen": [1, 2]},
    ),
    "a pivot table": (
        "Region,Product,Jan,Feb,Grand Total\nN,Rye,1,2,3\n,Tea,3,,3\nN Total,,4,2,6\n"
        "S,Rye,5,6,11\n,Tea,7,8,15\nS Total,,12,14,26\nGrand Total,,16,16,32",
        {"item": ["Region", "Product"], "unnamed": "fill", "gaps": "zero"},
        {"N / Rye": [1, 2], "N / Tea": [3, 0], "S / Rye": [5, 6], "S / Tea": [7, 8]},
    ),
    "cancelled orders": (
        f"date,sku,qty,Status\n{D1},a,5,Paid\n{D1},a,9,Cancelled\n{D2},a,6,Paid",
        {"exclude": ["Cancelled"]},
        {"a": [5, 6]},
    ),
    "two columns of dates": (
        f"Paid at,Created at,Qty\n{D2},{D1},2\n,{D2},1",
        {"date": "Created at"},
        {"Qty": [2, 1]},
    ),
    "currency signs": (
        f'Date,Rye,Tea\n{D1},"$1,204.50",3 €\n{D2},$9,"2,5 €"',
        {},
        {"Rye": [1204.5, 9], "Tea": [3, 2.5]},
    ),
    "units beside money": (
        f"Date,Net Sales,Units Ordered\n{D1},$9.50,3\n{D2},$4,1",
        {},
        {"Units Ordered": [3, 1]},
    ),
    "weather": (
        f"Date,Rye,Tea,Temperature (C)\n{D1},5,3,11.5\n{D2},4,2,-3",
        {"quantity": ["Rye", "Tea"]},
        {"Rye": [5, 4], "Tea": [3, 2]},
    ),
    "copied rows": (
        f"Date,Kind,Rye\n{D1},W,50\n{D2},A,40\n{D2},A,40",
        {"repeats": "first"},
        {"Rye": [50, 40]},
    ),
    "year and month": (
        "Year,Quarter,Month,Rye\n2024,1,January,30\n2023,4,December,20",
        {},
        {"Rye": [20, 30]},
    ),
    "a firm's own weeks": (
        "Year,Week,Rye\n2023,52,1\n2024,0,3\n2023,53,2",
        {},
        {"Rye": [1, 2, 3]},
    ),
    "years down and months across": (
        "Year,Q1,Q2,Q3,Q4\n2024,5,6,7,9\n2023,1,2,3,4",
        {},
        {"demand": [1, 2, 3, 4, 5, 6, 7, 9]},
    ),
    "an item that begins after New Year": (
        "sku,week,qty\na,52,1\na,1,2\na,2,3\nb,1,7\nb,2,8",
        {"gaps": "zero"},
        {"a": [1, 2, 3], "b": [0, 7, 8]},
    ),
    "regions over products": (
        f",N,,S,,W,\nDate,a,b,a,b,a,b\n{D1},1,2,3,4,5,9",
        {},
        {
            f"{r} / {p}": [n]
            for r, p, n in zip("NNSSWW", "ababab", [1, 2, 3, 4, 5, 9], strict=True)
        },
    ),
    "years over months": (
        ",2023,,2024\nItem,Nov,Dec,Jan\nRye,5,3,9",
        {},
        {"Rye": [5, 3, 9]},
    ),
    "months over units and money": (
        "Item,Jan,,Feb,\n,Units,Value,Units,Value\nRye,5,20.5,3,12\nTea,1,4,2,8",
        {},
        {"Rye": [5, 3], "Tea": [1, 2]},
    ),
    "headings in the order of the alphabet": (
        "sku,d_1,d_10,d_2,d_3\nRye,1,10,2,3",
        {},
        {"Rye": [1, 2, 3, 10]},
    ),
    "a total that does not add up": (
        f"Date,Rye,Tea,total_units\n{D1},5,3,9\n{D2},4,2,6",
        {"columns": ["Rye", "Tea"]},
        {"Rye": [5, 4], "Tea": [3, 2]},
    ),
    "one line a day": (
        f"nome,quantidade,data\nArroz,5,{D1}\nSal,3,{D2}",
        {"item": "nome", "gaps": "zero"},
        {"Arroz": [5, 0], "Sal": [0, 3]},
    ),
    "equal lines of two invoices": (
        f"Invoice,Date,Item,Qty\nA1,{D1},a,24\nA2,{D1},a,24\nA3,{D2},a,6",
        {"repeats": "sum"},
        {"a": [48, 6]},
    ),
    "a stock book": (
        f"Materialbeleg;Datum;Material;Menge\n4901;{D1};7;-4\n4902;{D2};7;-6\n"
        f"4903;{D2};7;500",
        {"sign": -1, "repeats": "sum", "returns": "gross"},
        {"Menge": [4, 6]},
    ),
    "years numbered from 1": (
        "Month,Rye\n1-11,5\n1-12,3\n2-01,9",
        {},
        {"Rye": [5, 3, 9]},
    ),
    "a year that is more than a year": (
        "Year,Quarter,Rye\n4 1992,4,5\n1 1993,1,3\n2 1993,2,9",
        {"date": False},
        {"Rye": [5, 3, 9]},
    ),
    "years under an unknown name": (
        "Vuosi,Rye\n2021,5\n2021,3\n2022,9\n2022,1\n2023,4",
        {},
        {"Rye": [5, 3, 9, 1, 4]},
    ),
    "a named period in several rows": (
        "Period,Rye\nLent,5\nLent,3\nEaster,9",
        {"repeats": "sum"},
        {"Rye": [8, 9]},
    ),
    "thousands in quotes": (
        f'Date,Rye\n{D1},"170,000"\n{D2},"12,000"',
        {"decimal": "."},
        {"Rye": [170_000, 12_000]},
    ),
    "too few dates to show closing days": (
        "Date,Item,Qty\n2024-03-01,a,5\n2024-03-05,a,3\n2024-03-19,a,9",
        {"gaps": "zero"},
        {"a": [5, 0, 0, 0, 3, *[0] * 13, 9]},
    ),
    "days still to come": (
        f"Date,Demand\n{D1},1\n{D1},4\n{D2},2\n{D3},\n{D3},",
        {"repeats": "sum", "gaps": "skip"},
        {"Demand": [5, 2]},
    ),
    "headings of no known unit": (
        "name,V1,V2,V3\nRye,5,3,9\nTea,1,2,4",
        {"periods": "across"},
        {"Rye": [5, 3, 9], "Tea": [1, 2, 4]},
    ),
}


@pytest.mark.parametrize(("text", "options", "expected"), CASES.values(), ids=CASES)
def test_the_first_suggestion_is_right(text, options, expected):
    found, suggested = second_try(text)
    assert (found.to_dict("list"), suggested) == (expected, options)


def test_a_label_in_an_unknown_language_is_offered_as_the_item(read):
    with pytest.raises(ValueError, match='item="tuote": Rye, Tea'):
        read(f"date,tuote,qty,hinta\n{D1},Rye,5,20\n{D2},Tea,3,15")


def test_the_suggested_call_still_prints_its_notes():
    with pytest.raises(ValueError, match=r'returns="net", report=print\)$'):
        read_demand(io.StringIO(CASES["returns"][0]), report=print)


def test_gross_demand_ignores_returns(read):
    found = read(CASES["returns"][0], repeats="sum", returns="gross")
    assert found["mug"].tolist() == [5, 0, 3]


def test_a_year_and_a_month_make_a_date(read):
    lines = (f"{day.year},{day.month},1" for day in MONTHS)
    assert read("Jahr,Monat,Brot\n" + "\n".join(lines)).index.tolist() == [*MONTHS]


def test_week_numbers_can_wrap_twice(read):
    weeks = np.arange(40, 160) % 52 + 1
    lines = [f"{week},{n * n}" for n, week in enumerate(weeks) if n != 12]
    found = read("week,Rye\n" + "\n".join(lines), gaps="zero")
    assert found["Rye"].tolist() == [n * n * (n != 12) for n in range(120)]


def test_one_message_asks_everything_and_keeps_what_was_given(tmp_path):
    path = tmp_path / "it's.csv"
    path.write_text(
        "Date;Item;Qty\n03/04/2024;a;1.200\n03/04/2024;a;7\n04/04/2024;a;x\n"
        "04/04/2024;;3\n05/04/2024;a;shut\n06/04/2024;a;-2\n07/04/2024;a;9"
    )
    with pytest.raises(ValueError, match=r"6\. ") as refusal:
        read_demand(path, gaps="skip")
    *message, call = str(refusal.value).splitlines()
    assert "Read as demand: 'Qty', by 'Item'." in message
    assert call == (
        f'ro.read_demand({str(path)!r}, gaps="skip", unnamed="skip", dayfirst=True, '
        'na_values=["x", "shut"], decimal=",", repeats="sum", returns="net")'
    )


def test_a_fault_behind_a_question_gets_no_call():
    with pytest.raises(ValueError, match=r"(?s)dayfirst=.*another currency") as refusal:
        read_demand(io.StringIO("date,a\n03/04/2024,$1\n04/04/2024,€2"))
    assert "read_demand(" not in str(refusal.value)
