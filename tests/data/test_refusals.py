"""A doubtful file is refused by cell, and the argument in the message settles it."""

import re

import pytest

TWO_DAYS = "date;a\n2024-03-11;{}\n2024-03-12;{}\n"
SKIP = 'undated="skip"'
GAP = "date,a,b\n2024-03-11,1,5\n2024-03-12,{},6\n2024-03-13,3,7\n"


def dated(*days):
    return "date,a\n" + "".join(f"{day},{at}\n" for at, day in enumerate(days, 1))


@pytest.mark.parametrize(
    ("text", "cell", "advice", "expected"),
    [
        (TWO_DAYS.format(980, "1.204"), "B3 ('1.204')", 'decimal="."', [980, 1.204]),
        (TWO_DAYS.format(980, "1.204"), "B3 ('1.204')", 'decimal=","', [980, 1204]),
        (TWO_DAYS.format("1,204", 9), "B2 ('1,204')", 'decimal="."', [1204, 9]),
        ("t;a\n27.3;25.461\n24.8;28.972", "B2", 'decimal="."', [25.461, 28.972]),
        (dated("03/04/2024", "02/04/2024"), "A2", "dayfirst=True", [2, 1]),
        (dated("03/04/2024", "03/05/2024"), "A2", "dayfirst=False", [1, 2]),
        (dated("01/01", "31/12"), "A2 ('01/01')", "year=2024", [2, 1]),
        (dated("24-03-14", "24-03-13"), "A2", 'date_format="%y-%m-%d"', [2, 1]),
        (dated("Mar-02", "Mar-01"), "A2 ('Mar-02')", 'date_format="%b-%y"', [2, 1]),
        (dated("2024-02-28", "2024-02-30"), "A3 ('2024-02-30')", SKIP, [1]),
        (dated("oops", "2024-02-27", "2024-02-28"), "A2", SKIP, [2, 3]),
        (dated("2024-02-27", "2024-02-28", "oops"), "A4", SKIP, [1, 2]),
        (dated("2024-02-27", "", "2024-02-28"), "A3 (empty)", SKIP, [1, 3]),
        (GAP.format(""), "B3 (empty)", 'gaps="skip"', [1, 3]),
        (GAP.format("n/a"), "B3 ('n/a')", 'gaps="zero"', [1, 0, 3]),
        (GAP.format("shut"), "B3", 'na_values=["shut"], gaps="skip"', [1, 3]),
        (GAP.format("inf"), "B3", 'na_values=["inf"], gaps="skip"', [1, 3]),
        (GAP.format("1e999"), "B3", 'na_values=["1e999"], gaps="skip"', [1, 3]),
        (GAP.format(-999), "B3", 'na_values=["-999"], gaps="skip"', [1, 3]),
        (GAP.format(2) + "2024-03-14,1,204,8", "D5 ('8')", "skip_rows=[5]", [1, 2, 3]),
        (TWO_DAYS.format(4, ""), "B3 (empty)", 'gaps="skip"', [4]),
        (TWO_DAYS.format("x", 4), "B2 ('x')", 'na_values=["x"], gaps="skip"', [4]),
        ("a\n5\n7\n9 kg\n", "A4", 'na_values=["9 kg"], gaps="skip"', [5, 7]),
        (dated("2024-03-11", "2024-03-13"), "03-12", 'gaps="skip"', [1, 2]),
        (dated("2024-03-11", "2024-03-13"), "2024-03-12", 'gaps="zero"', [1, 0, 2]),
        (dated("2024-01", "2024-02", "2024-04"), "03-01", 'gaps="zero"', [1, 2, 0, 3]),
        (dated("2024-W01", "2024-W02", "2024-W04"), "-15", 'gaps="zero"', [1, 2, 0, 3]),
        ("day,a\n1,5\n3,6\n", "gaps: 2", 'gaps="zero"', [5, 0, 6]),
        (dated("2024-03-11", "11 Mar 2024"), "A3", 'repeats="sum"', [3]),
        (dated("2024-03-11 08:00", "2024-03-11 09:00"), "A3", 'repeats="sum"', [3]),
        ("a\n5\n1\n2\n4\n12\n", "A6 ('12')", "skip_rows=[6]", [5, 1, 2, 4]),
        ("a\n5\n1\n2\n4\n12\n", "A6 ('12')", "skip_rows=[]", [5, 1, 2, 4, 12]),
        ("12,5\n13,25\n", "A1", 'delimiter=";"', [12.5, 13.25]),
        ("12,5\n13,25\n", "A1", 'delimiter=","', [5, 25]),
        ("from,to,a\n2024-01-02,2024-01-03,5", "'to'", 'date="from"', [5]),
        ("Store,12\n,a\nMon,5\nTue,7\n", "B2 ('a')", "header=2", [5, 7]),
    ],
)
def test_the_advice_settles_it(read, text, cell, advice, expected):
    with pytest.raises(ValueError, match=re.escape(cell)) as refusal:
        read(text)
    assert advice in str(refusal.value)
    found = read(text, **eval(f"dict({advice})"))
    assert found.get("a", found.iloc[:, -1]).tolist() == expected


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TWO_DAYS.format("1.5", "2,5"), {}, r"B2 .* point and cell B3 .* comma"),
        (TWO_DAYS.format("1.5", 2), {"decimal": ","}, r'B2 .* with decimal=","'),
        (dated("13/03/2024", "03/14/2024"), {}, r"A2 .* day first, and cell A3"),
        (dated("13/03/2024"), {"dayfirst": False}, r"A2 .* with dayfirst=False"),
        (dated("Mar-30", "Mar-31", "Apr-01"), {}, r'(?s)A2 .* date_format="%b-%d"'),
        ("week,a\n202452,5\n202454,6", {}, r"A3 \('202454'\) is no date"),
        (GAP.format("shut"), {}, r"B3 .* is no number"),
        ("day,item,qty\n1,A,5\n2,a,6\n3,a,7\n", {}, "'A' lacks 2 of the periods"),
        (dated("03/04", "04/04"), {}, r"A2 \('03/04'\) is ambiguous"),
        (dated("28/02", "29/02"), {"year": 2023}, r"A3 .* is no date"),
        (dated("13/03/2024", "14/03"), {}, r"A3 .* is no date"),
        ("date,a\n2024-03-11,1,204\n2024-03-12,2,310", {}, r"split a number: C2"),
        ('item,qty\na,1\n"b,2\nc,3\n', {}, "Line 3 has a quotation mark"),
        ("day,item,qty\n1,a,5\n1,b,6\n2,a,7", {}, r"'b' lacks 1"),
        ("day,item,qty\n1,a,5\n1,b,\n", {}, r"C3 \(empty\) gives no quantity"),
        ("day,item,qty\n1,a,5\n1,,6\n2,a,1", {}, r"B3 \(empty\) names no item"),
        ("day,item,qty\n1,a,5\n1,a,6\n", {}, r"A3 .* is a repeat"),
        ("day,item,qty\n1,a,5\n2,b,6\n", {"gaps": "skip"}, "Every period has a gap"),
        ("item,x,y\na,1,2\n", {"item": "item"}, 'quantity="x"'),
        ("day,a,b\n1,5,1\n1,,1\n2,1,1", {"repeats": "sum"}, r"B3 \(empty\)"),
        ("day,a\n1,5\n1,-6\n", {"repeats": "sum"}, r"B3 .* negative"),
        ("day,a\n1,5\n", {"date": "a", "columns": "a"}, "different columns"),
        ("day,id\n1,5\n2,6\n", {}, "Which is the demand"),
        ("item,qty\na,5\n", {"columns": "b"}, "but the items are 'a'"),
        ("a,b\n5,1\n,2\n7,9\n", {}, r"A3 \(empty\)"),
        ("a,a\n1,2\n3,5\n", {}, "Two items are named 'a'"),
        ("date,a\nfoo,1\nbar,2", {}, r"A2 \('foo'\) on cannot be put in order"),
        (
            "sku,week,qty\na,52,1\na,1,1\na,20,1\na,40,1\na,52,1\na,1,1\nb,1,7",
            {},
            "years",
        ),
        ("date,a\n", {}, "no rows with numbers"),
        ("\n \n", {}, "path is empty"),
        ("", {}, "path is empty"),
    ],
)
def test_other_refusals(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("repeats", "expected"), [("sum", [4, 9]), ("first", [5, 9]), ("last", [3, 9])]
)
def test_repeats(read, notes, repeats, expected):
    text = "day,item,qty\n1,a,5\n2,a,9\n1,a,-4\n1,a,3\n"
    assert read(text, repeats=repeats)["a"].tolist() == expected
    assert "repeats: 2" in notes[-1]


def test_a_sum_with_an_empty_part_needs_both_arguments(read, notes):
    found = read("day,a,b\n1,5,1\n1,,1\n2,1,1", repeats="sum", gaps="zero")
    assert found.to_dict("list") == {"a": [5, 1], "b": [2, 1]}
    assert "Counted empty cells as zeros" in notes[-1]


def test_other_columns_can_show_a_thousands_separator(read, notes):
    assert read("a;b\n1.204;2,5\n980;3\n")["a"].tolist() == [1204, 980]
    assert "A2 ('1.204') in 'a' as thousands" in notes[1]


@pytest.mark.parametrize(
    "options",
    [
        *[{"gaps": "fill"}, {"repeats": True}, {"decimal": ";"}, {"dayfirst": "yes"}],
        *[{"header": 0}, {"header": 9}, {"skip_rows": [0]}, {"skip_rows": [9]}],
        *[{"columns": []}, {"columns": ["z"]}, {"item": "z"}, {"quantity": 3}],
        *[{"periods": "up"}, {"returns": 0}, {"sign": 2}, {"unnamed": "zero"}],
        *[{"date": True}, {"date": "z"}, {"year": 24}, {"sheet": "Sales"}],
        *[{"encoding": "rot13"}, {"delimiter": ";;"}, {"date_format": "%Q"}],
    ],
    ids=str,
)
def test_a_bad_argument_is_named(read, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(GAP.format(2), **options)
