"""Encodings, workbooks, foreign formats and the limits."""

import gzip
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from robustops import read_demand
from robustops.data.reading import _grid
from shops import saved as saved_as


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", ["Brötchen", "Crème brûlée", "Piña 5 €"]),
        ("cp1250", ["Mąka pszenna", "Chleb żytni", "Bułka słodka"]),
        ("cp1251", ["Хлеб белый", "Молоко", "Сметана"]),
        ("cp1253", ["Ψωμί χωριάτικο", "Γάλα", "Τυρόπιτα"]),
        ("cp932", ["食パン", "あんぱん", "クロワッサン"]),
        ("utf-16-be", ["Хлеб", "Brötchen"]),
        ("utf-32", ["Хлеб", "Brötchen"]),
    ],
)
def test_encodings(read, notes, encoding, names):
    data = f"day;{';'.join(names)}\n1{';5' * len(names)}\n".encode(encoding)
    assert read(data, encoding=encoding).columns.tolist() == names
    assert "UTF-8" not in "".join(notes)
    assert read(data).columns.tolist() == names
    assert (f"read as {encoding}" in "".join(notes)) == encoding.startswith("cp")


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp1250", "Koláč třešňový"), ("gbk", "面包 牛奶 鸡蛋")]
)
def test_a_doubtful_code_page_is_shown_beside_its_rivals(read, notes, encoding, name):
    read(f"day;{name}\n1;5\n".encode(encoding))
    assert encoding in notes[0]
    assert name in notes[0]


def test_a_stray_byte_does_not_turn_utf8_into_a_code_page(read):
    data = "day,item,qty\n1,Crème brûlée,5\n1,Pâté,6\n".encode() + b"2,P\xe2te,7\n"
    with pytest.raises(ValueError, match="Line 4 is not utf-8"):
        read(data)


def zipped(name, content):
    with zipfile.ZipFile(
        saved := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, True, 1
    ) as z:
        z.writestr(name, content)
    return saved.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(50), "no readable XLSX, XLS"),
        (gzip.compress(b"a\n1\n"), "compressed"),
        (zipped("sales.csv", "a\n1\n"), "no readable XLSX"),
        (b"PK\x03\x04 cut short", "no readable XLSX"),
        (b"date,a\n2024-03-11\0,1\n", "line 2 has a zero byte"),
    ],
    ids=["xls", "gzip", "zip", "damaged", "binary"],
)
def test_other_formats(read, data, message):
    with pytest.raises(ValueError, match=message):
        read(data)


def test_path_must_be_a_file():
    with pytest.raises(ValueError, match="path must be"):
        read_demand([1, 2])


def test_a_large_file_is_refused(tmp_path):
    with open(path := tmp_path / "large.csv", "wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(ValueError, match="limit of 100 MB"):
        read_demand(path)
    with open(path, "rb") as file, pytest.raises(ValueError, match="limit of 100 MB"):
        read_demand(file)


def test_a_workbook_is_measured_unpacked(read):
    data = zipped("xl/worksheets/sheet1.xml", bytes(100_000_001))
    assert len(data) < 1_000_000
    with pytest.raises(ValueError, match="100 MB when unpacked"):
        read(data)


def test_one_far_cell_cannot_fill_the_memory(read, monkeypatch):
    monkeypatch.setattr(_grid, "MAX_CELLS", 10_000)
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD9000"] = 1, 2
    book.save(saved := io.BytesIO())
    with pytest.raises(ValueError, match="10,000 cells"):
        read(saved.getvalue())


@pytest.mark.parametrize("kind", ["xlsx", "ods"])
def test_a_far_cell_is_found_before_the_sheet_is_laid_out(read, kind):
    """Laid out, either sheet would take hundreds of gigabytes."""
    with zipfile.ZipFile(io.BytesIO(saved_as([["a"], [1], [2]], kind))) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    cell = b'<table:table-cell office:value-type="float" office:value="2"'
    with zipfile.ZipFile(data := io.BytesIO(), "w") as new:
        for name, xml in parts.items():
            xml = xml.replace(b'r="A3"', b'r="XFD1000000"')
            xml = xml.replace(cell, cell + b' table:number-columns-repeated="16000"')
            rows = b'<table:table-row table:number-rows-repeated="300000"'
            new.writestr(name, xml.replace(b"<table:table-row", rows))
    with pytest.raises(ValueError, match="limit of 50,000,000 cells"):
        read(data.getvalue())


def test_an_xls_sheet_keeps_to_the_limit(read, monkeypatch):
    monkeypatch.setattr(_grid, "MAX_CELLS", 5)
    with pytest.raises(ValueError, match="limit of 5 cells"):
        read(saved_as([["a", "b"], [1, 2], [4, 3]], "xls"))


@pytest.mark.parametrize("decimal", ".,")
@pytest.mark.parametrize("shape", [(60_000, 2), (400, 300)])
def test_a_large_file_is_read_as_a_small_one_is(read, shape, decimal):
    """Large files go through other parsers."""
    sales = pd.DataFrame(np.random.default_rng(0).gamma(2, 40, shape)).add_prefix("n;")
    text = sales.to_csv(sep=";", decimal=decimal, index=False)
    np.testing.assert_allclose(read(text), sales, rtol=1e-13)
    lines = text.splitlines()
    for cell, fault in [("shut", "is no number"), ("", "gives no"), ("-1", "negative")]:
        lines[100] = cell + lines[100][lines[100].index(";") :]
        with pytest.raises(ValueError, match=f"A101 .*{fault}"):
            read("\n".join(lines))


def test_choosing_a_sheet(read, workbook):
    data = workbook(North=[["a"], [1], [2], [4]], South=[["a"], [5], [6], [7]])
    with pytest.raises(ValueError, match=r"(?s)\['North', 'South'\].* sheet="):
        read(data)
    with pytest.raises(ValueError, match="sheet must be one of"):
        read(data, sheet="East")
    assert read(data, sheet="South")["a"].tolist() == [5, 6, 7]


@pytest.mark.parametrize("cell", ["#DIV/0!", True, "=A1", None])
def test_a_workbook_cell_without_a_number_is_no_zero(read, workbook, cell):
    with pytest.raises(ValueError, match="Cell B3"):
        read(workbook(Sales=[["day", "a"], [1, 5], [2, cell], [3, 1]]))


def test_a_formula_is_its_result_or_else_its_text(read, workbook):
    data = workbook(Sales=[["day", "=1+1", "b"], [1, 5, 2], [2, 6, "=3+4"]])
    with pytest.raises(ValueError, match=r"C3 \('=3\+4'\) in 'b' is no number"):
        read(data, gaps="zero")
    assert read(data, columns=["=1+1"]).to_dict("list") == {"=1+1": [5, 6]}

    saved = io.BytesIO()  # as a spreadsheet saves it, with a result for each formula
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, re.sub(rb"<v ?/>|<v></v>", b"<v>7</v>", old.read(name)))
    assert read(saved.getvalue(), header=1)["b"].tolist() == [2, 7]
