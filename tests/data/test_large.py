"""Large files take short cuts, which must give what `float` and `csv` give."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

from robustops import read_demand
from robustops.data.reading._files import load
from robustops.data.reading._questions import Job

DAYS = pd.date_range("2020-01-01", periods=300, name="date")


@pytest.fixture
def sales():
    values = np.random.default_rng(0).uniform(0, 2000, (300, 100))
    return pd.DataFrame(values, DAYS).add_prefix("item ")


@pytest.mark.parametrize("digits", [0, 2, 4, 17])
@pytest.mark.parametrize(("delimiter", "decimal"), [",.", ";,"])
def test_many_different_numbers(sales, digits, delimiter, decimal):
    text = sales.round(digits).to_csv(sep=delimiter, decimal=decimal)
    found = read_demand(io.StringIO(text), report=len)
    np.testing.assert_allclose(found, sales.round(digits), rtol=1e-14)


@pytest.mark.parametrize(
    ("cell", "message"),
    [("1.2.3", "no number"), (".", "no number"), ("-4.5", "negative"), ("", "gaps")],
)
def test_one_bad_cell_among_them(sales, cell, message):
    sales = sales.astype(object)
    sales.iloc[150, 2] = cell
    with pytest.raises(ValueError, match=rf"D152 .*{message}"):
        read_demand(io.StringIO(sales.to_csv()))


def test_three_decimals_stay_in_doubt(sales):
    with pytest.raises(ValueError, match="ambiguous"):
        read_demand(io.StringIO((sales / 3 + 1).to_csv(float_format="%.3f")))


@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_cells_that_differ_in_any_one_byte_are_kept_apart(quoting):
    names = ["é" * (n // 2) + "x" * (n % 2) + end for n in range(90) for end in "ab"]
    rows = [names[at : at + at % 5] for at in range(len(names))] * 2
    csv.writer(file := io.StringIO(), quoting=quoting).writerows(rows)
    grid = load(file.getvalue(), Job({"delimiter": ","}))
    assert [grid.texts(at) for at in range(len(rows))] == rows
