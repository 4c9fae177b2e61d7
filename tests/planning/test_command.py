import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from robustops import plan_perishables, plan_replenishment
from robustops.__main__ import main

FRESH = "plan sales.csv --price 4 --cost 2"
STOCK = "plan sales.csv --lead-time 2 --service-level 0.9"


@pytest.fixture
def run(shop, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shop.to_csv("sales.csv")

    def run(command, status=0, **files):
        for name, text in files.items():
            Path(f"{name}.csv").write_text(text, encoding="utf-8")
        assert main(shlex.split(command)) == status
        return "".join(capsys.readouterr())

    return run


def written():
    return pd.read_csv("out.csv", index_col="item")["order"].to_dict()


def test_goods_that_do_not_keep(run, shop):
    fair = pd.Series(np.arange(201) % 20 == 0, pd.date_range("2024-01-01", periods=201))
    text = run(
        f"{FRESH} --trim 0.2 --sold-out empty.csv --features fair.csv -o out.csv",
        empty="day;rye\n17.07.2024;1\n18.07.2024;1",
        fair=fair.rename("fair").to_csv(),
    )
    sold_out = shop < 0
    sold_out.iloc[-2:, 0] = True
    expected = plan_perishables(
        shop, price=4, cost=2, trim=0.2, sold_out=sold_out, features=fair
    )
    assert written() == expected.order.to_dict()
    assert "Orders for Friday 2024-07-19" in text
    assert "newsvendor on the last 30" in text


def test_stock_with_terms_for_each_item(run, shop):
    text = run(
        f"{STOCK} --items mine.csv --on-hand 1 --lost-sales -o out.csv",
        mine="item;On hand;pack\npie;;1\nrye;120,5;12\nbun;3;6",
    )
    terms = {"on_hand": [120.5, 3, 1], "pack": [12, 6, 1], "lost_sales": True}
    expected = plan_replenishment(shop, lead_time=2, service_level=0.9, **terms)
    assert written() == expected.order.to_dict()
    assert "textbook" in text


def test_a_title_remarks_and_the_order_of_columns_change_nothing(run):
    command = f"{STOCK} --items mine.csv"
    plain = run(command, mine="item,on_hand\npie,1\nrye,120\nbun,3")
    odd = ",Stock list,,\n,on_hand,Item,Remarks\n,1,pie,new\n,120,rye,\n,3,bun,"
    assert run(command, mine=odd) == plain


def test_a_doubt_ends_with_a_command_that_works_and_names_stay_text(run):
    sales = "date,=1+1,\x1b[2J\n01/04/2024,5,1\n02/04/2024,5,1\n03/04/2024,5,1"
    again = run(f"{FRESH} -o out.csv", 2, sales=sales).splitlines()[-1]
    assert again == f"robustops {FRESH} -o out.csv --read dayfirst=True"
    assert "\x1b" not in run(again.removeprefix("robustops "))
    assert "'=1+1" in written()


@pytest.mark.parametrize(
    ("command", "mine", "message"),
    [
        ("plan sales.csv", "", "give --price and --cost"),
        ("plan absent.csv --price 4 --cost 2", "", "absent.csv"),
        (f"{FRESH} --pack 6", "", "Give one kind"),
        (f"{FRESH} --read colour=1", "", "colour"),
        (f"{FRESH} -o ./sales.csv", "", "would overwrite"),
        (f"{FRESH} -o no/out.csv", "", "no folder"),
        (f"{STOCK} --items mine.csv", "item,pack\nrye,2", "no pack for 'bun'"),
        (f"{STOCK} --items mine.csv", "item,pack\nRye,2", "none of the sales' items"),
        (f"{STOCK} --items mine.csv", "item,size\nrye,2", "'size' is none of"),
        (
            f"{STOCK} --items mine.csv",
            "item,pack\nrye,2\nrye,3",
            "A3 ('rye') is a repeat",
        ),
        (f"{STOCK} --items mine.csv", "item;pack\nrye;1.200", "mine.csv: Cell B2"),
        (f"{STOCK} --items mine.csv", "item,pack\nrye,a box", "mine.csv: Cell B2"),
        (f"{FRESH} --sold-out mine.csv", "day,rye\n2024-01-05,x", "mine.csv: Cell B2"),
        (f"{FRESH} --sold-out mine.csv", "day,rye\n2030-01-01,1", "no '2030-01-01'"),
    ],
)
def test_a_fault_is_named_and_nothing_is_lost(run, command, mine, message):
    before = Path("sales.csv").read_bytes()
    assert message in run(command, 2, mine=mine)
    assert Path("sales.csv").read_bytes() == before


def test_a_long_job_shows_progress(tmp_path):
    sales = pd.DataFrame(np.full((5, 1000), 3), pd.date_range("2024-01-01", periods=5))
    sales.add_prefix("loaf ").to_csv(tmp_path / "sales.csv")
    command = [
        sys.executable,
        "-m",
        "robustops",
        "plan",
        tmp_path / "sales.csv",
        *FRESH.split()[2:],
    ]
    code = Path(__file__).parents[2] / "code"
    done = subprocess.run(command, cwd=code, capture_output=True, text=True, check=True)
    assert "500 of 1,000 items" in done.stderr
    assert "loaf 999" in done.stdout
