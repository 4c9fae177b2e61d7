"""Which row is the header, which way periods run, and which columns are demand."""

import pytest

from robustops.data.reading._grid import letters
from shops import second_try


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "item,2021,2022,2023\nRye,5,6,8\nBun,1,3,2\n",
            {"Rye": [5, 6, 8], "Bun": [1, 3, 2]},
        ),
        (
            "item,2023,2022,2021\nRye,5,6,8\nBun,1,3,2\n",
            {"Rye": [8, 6, 5], "Bun": [2, 3, 1]},
        ),
        (
            "a,b,c\n2021,1999,2050\n5,6,7\n",
            {"a": [2021, 5], "b": [1999, 6], "c": [2050, 7]},
        ),
        ("a,b\n2021,2022\n5,6\n", {"a": [2021, 5], "b": [2022, 6]}),
        ("date,Total\n2024-03-11,5\n2024-03-12,7\n", {"Total": [5, 7]}),
        (
            "date,101,102\n2024-03-11,5,1\n2024-03-12,7,2\n",
            {"101": [5, 7], "102": [1, 2]},
        ),
        (
            "date,sku,qty,stock\n2024-03-11,Rye,5,40\n2024-03-12,Rye,7,33\n",
            {"Rye": [5, 7]},
        ),
        ("Shop,A\nRye,Bun\nkg,kg\n5,1\n7,2\n", {"Rye": [5, 7], "Bun": [1, 2]}),
    ],
)
def test_the_table_is_found(read, text, expected):
    assert read(text).to_dict("list") == expected


def test_a_guess_is_reported_and_an_instruction_is_not(read, notes):
    numbered = "date,101,102\n2024-03-11,5,1\n2024-03-12,7,2\n"
    read(numbered, header=1)
    assert notes == ["Read as demand: '101', '102'."]
    read(numbered)
    assert "for the header" in notes[1]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"periods": "across"}, {"a": [5, 1], "b": [7, 2]}),
        ({"periods": "across", "quantity": ["y", "x"]}, {"a": [1, 5], "b": [2, 7]}),
        ({"periods": "down"}, {"x": [5, 7], "y": [1, 2]}),
        ({"item": "k", "quantity": "y"}, {"a": [1], "b": [2]}),
        ({"item": "k", "quantity": False}, {"a": [1], "b": [1]}),
        ({"item": ["k", "y"], "quantity": "x"}, {"a / 1": [5], "b / 2": [7]}),
        ({"date": "y", "quantity": "x"}, {"x": [5, 7]}),
    ],
)
def test_each_part_can_be_given(read, options, expected):
    assert read("k,x,y\na,5,1\nb,7,2\n", **options).to_dict("list") == expected


@pytest.mark.parametrize(
    "name",
    [
        *["Chicken stock", "Rain jacket", "Holiday cake", "Open sandwich", "Milk 2%"],
        *["Total Care", "Sun cream", "May", "Half price bin", "Loaf No 5", "Store"],
        *["Bread sold", "Online sales", "Number of buns", "Set 12", "Caprice", "W1"],
    ],
)
def test_a_product_is_not_taken_for_something_else(read, name):
    text = f"date,Rye,{name}\n2024-03-11,5,1\n2024-03-12,7,4\n2024-03-13,6,2\n"
    assert read(text).columns.tolist() == ["Rye", name]


@pytest.mark.parametrize(
    "name",
    [
        *["Receipt", "InvoiceNo", "ORDERNUMBER", "customer_id", "Bon-Nr.", "Ticket #"],
        *["Unit price", "Fuel_Price", "Verkaufspreis", "Precio Unitario", "Tax 5%"],
        *["Discount (%)", "Qty on hand", "Belegnummer", "Transaction", "ID"],
    ],
)
def test_an_identifier_or_a_price_is_never_demand_unasked(name):
    text = f"date,{name},item\n2024-03-11,51,Bun\n2024-03-11,17,Bun\n2024-03-12,9,Bun"
    found, options = second_try(text)
    assert (found["Bun"].tolist(), options) == ([2, 1], {"quantity": False})


def test_header_false_keeps_the_first_row(read):
    assert read("5,1\n7,2\n", header=False, delimiter=",")["A"].tolist() == [5, 7]


def test_a_first_row_with_a_bad_date_is_not_taken_for_the_header(read):
    with pytest.raises(ValueError, match="A2"):
        read("date,Rye\n2024-13-45,5\n2024-03-12,7\n2024-03-13,8\n")


def test_columns_are_lettered_as_in_a_spreadsheet():
    assert [letters(at) for at in (0, 25, 26, 701, 702)] == [
        "A",
        "Z",
        "AA",
        "ZZ",
        "AAA",
    ]
