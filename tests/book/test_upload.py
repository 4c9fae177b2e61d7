import base64
import io
import re
from datetime import UTC, datetime
from html import unescape

import ipywidgets
import numpy as np
import pandas as pd
import pytest

from robustops import plan_perishables, plan_replenishment
from robustops.book import _report, upload

SETTINGS = {"price": 10, "cost": 6, "salvage": 0, "window": 3, "trim": 0}
SALES = "Shop <i>\nday,<b>,=1+1\n1,10,8\n2,30,6\n3,20,7\n4,15,9\n5,40,5\n"


@pytest.fixture
def shown(monkeypatch):
    """Call the form on a small sample, and return what it displays."""
    monkeypatch.setattr(_report, "_TRIMS", [0])
    monkeypatch.setattr(
        _report, "_png", lambda figure: _report.plt.close(figure) or b""
    )

    def shown(static):
        monkeypatch.setenv("ROBUSTOPS_STATIC", "1" if static else "")
        monkeypatch.setattr(upload, "display", (displayed := []).append)
        upload.upload_form(SALES.encode(), **SETTINGS)
        return displayed[0]

    return shown


@pytest.fixture
def form(shown):
    top, *rest, output = shown(static=False).children
    boxes = {getattr(box, "description", "asked"): box for box in rest}
    return boxes | {"Upload": top.children[0], "": output}


def run(form, **values):
    for label, value in values.items():
        form[label.replace("_", " ")].value = value
    form["Run"].click()
    return form[""].value


def download(html):
    data = base64.b64decode(re.search(r'text/csv;base64,([^"]+)', html)[1])
    return pd.read_csv(io.BytesIO(data), index_col="item")


def test_the_site_gets_a_report_and_no_widget(shown, monkeypatch):
    monkeypatch.setattr(ipywidgets.Widget, "open", lambda self: pytest.fail("a widget"))
    html = shown(static=True).data
    assert "&lt;b&gt;" in html
    assert "Shop &lt;i&gt;" in html
    assert not re.search("<[bi]>", html)
    # The medians 20 and 7 are ordered twice. They earn 30 and 80, and 28 and 8.
    assert download(html)[["next order", "mean profit"]].T.to_dict("list") == {
        "<b>": [20, 55],
        "'=1+1": [7, 18],
    }


def hand_in(form, content):
    file = {"name": "<u>.csv", "type": "", "size": len(content)}
    file |= {"content": memoryview(content), "last_modified": datetime.now(UTC)}
    form["Upload"].value = [file]


def menus(form):
    return form["asked"].children[1::2]


DOUBTFUL = b"date;<b>\n01/04/2024;1.000\n02/04/2024;2\n03/04/2024;9\n04/04/2024;5\n"


def test_a_doubt_is_a_drop_down_over_a_preview(form):
    hand_in(form, DOUBTFUL)
    assert "&lt;u&gt;.csv" in form[""].value
    assert "A2 ('01/04/2024') is ambiguous" in unescape(form["asked"].children[0].value)
    assert "2024-04-02" in form[""].value
    assert not re.search("download|<b>", form[""].value)

    menus(form)[0].value = "2024-01-04 (dayfirst=False)"
    menus(form)[1].value = '1000 (decimal=",")'
    assert [menu.index for menu in menus(form)] == [1, 1]
    assert re.search(r"2024-01-04.*\s*.*>1,000<", form[""].value)
    assert download(run(form)).iloc[0, 0] == 5


def test_no_order_rests_on_a_choice_that_was_not_shown(form, tmp_path):
    (path := tmp_path / "mine.csv").write_bytes(DOUBTFUL)
    assert "download" not in run(form, Or_a_path=str(path))
    menus(form)[0].index = 1
    assert "download" in run(form)
    path.write_bytes(DOUBTFUL.replace(b";9", b";8"))
    assert "download" not in run(form)
    assert menus(form)[0].index == 0


def test_typed_options_leave_nothing_to_ask(form):
    hand_in(form, DOUBTFUL)
    assert "download" in run(form, Reading_options='dayfirst=True, decimal="."')
    assert not menus(form)


def test_a_path_and_own_prices(form, tmp_path):
    (path := tmp_path / "mine.csv").write_text("a,b\n1,1\n2,2\n9,9\n5,5\n")
    table = download(run(form, Or_a_path=f'"{path}"', Own_prices="b; 100; 1.5\n"))
    assert table["next order"].to_dict() == {"a": 5, "b": 9}
    assert table["cost"].to_dict() == {"a": 6, "b": 1.5}


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"Or_a_path": "<b>.csv"}, "No such file"),
        ({"Periods_per_window": 5}, "window (5) must be shorter"),
        ({"Reading_options": "gaps=print(1)"}, "Reading options must look like"),
        ({"Reading_options": "colour=1"}, "colour"),
        ({"Own_prices": "rye; 1; 2"}, "one of the file's items"),
        ({"Own_prices": "<b>; 1,5; 2"}, "decimal points"),
    ],
)
def test_a_fault_replaces_the_report(form, values, message):
    html = run(form, **values)
    assert message in unescape(html)
    assert "download" not in html
    assert "<b>" not in html


def test_scores():
    profit = pd.Series(np.random.default_rng(1).normal(50, 10, 1000))
    found = upload.scores(profit)
    assert found["worst tenth"].value == pytest.approx(profit.nsmallest(100).mean())
    width = found["mean"].high - found["mean"].low
    assert width == pytest.approx(2 * 1.96 * profit.sem(), rel=0.2)
    for gain in upload.scores(profit + 3, less=profit).values():
        assert [gain.value, gain.low, gain.high] == pytest.approx([3, 3, 3])


def test_the_form_offers_both_kinds_of_goods(form):
    sales = pd.DataFrame({"<b>": [10, 30, 20, 15, 40], "'=1+1": [8, 6, 7, 9, 5]})
    forecast, _, stock = form["Goods"].options
    html = run(form, Goods=forecast, Trimming_factor=0.3)
    expected = plan_perishables(sales, price=10, cost=6, trim=0.3)
    assert download(html)["order"].to_dict() == expected.order.to_dict()
    assert form["Lead time"].layout.display == "none"

    html = run(form, Goods=stock, Pack_size=4, Own_stock="<b>; 20; 5")
    terms = {"lead_time": 2, "service_level": 0.95, "on_hand": [25, 0], "pack": 4}
    expected = plan_replenishment(sales, **terms)
    assert download(html)["order"].to_dict() == expected.order.to_dict()
    assert form["Price"].layout.display == "none"
    assert "<b>" not in html
