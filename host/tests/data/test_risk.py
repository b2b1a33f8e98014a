"""The firm's limits take their ticks, sizes, bands and legs from real definitions.

The expected figures were read from the same files with Databento's Python client, and by eye from secdef.dat.
"""

import csv

import pytest


@pytest.fixture
def reasons(run, shared, tmp_path):
    def of(definitions, time, limits, rows):
        (tmp_path / "risk.toml").write_text(
            f"version = 1\n[accounts.a]\ndefault = true\n[accounts.a.products.ES]\n{limits}\n"
        )
        (tmp_path / "events.csv").write_text(
            "time,event,symbol,side,price,qty,bid,ask,low,high\n" + "".join(f"{time},{row}\n" for row in rows)
        )
        files = (tmp_path / "events.csv", "--instruments", shared / "data" / definitions)
        done = run(
            "replay", *files, "--rules", "exchange", "--risk", tmp_path / "risk.toml", "--verdicts", "-"
        )
        return [row["reason"] for row in csv.DictReader(done.stdout.splitlines())]

    return of


def order(symbol, side, price, qty):
    return f"order,{symbol},{side},{price},{qty},,,,"


def test_a_future_has_its_definitions_tick_size_band_and_multiplier(reasons):
    market = ["band,ESM4,,,,,,4800,5500", "quote,ESM4,,,,5199.75,5200,,"]
    terms = [(5200, 3000), (5200, 3001), (5200.1, 1), (5206, 1), (5206.25, 1), (5200.25, 3000)]
    found = reasons(
        "dbn/esm4-2024-05-08.definition.dbn.zst",
        "2024-05-08 10:00",
        f'max_through = "band"\nmax_value = {5200 * 3000 * 50}',
        market + [order("ESM4", "buy", *each) for each in terms],
    )
    assert found == ["", "bad_size", "off_tick", "", "through_market", "order_value"]


def test_a_calendar_spread_buys_its_far_month(reasons):
    held = ["position,ESM6,,2000,10,,,,"]
    spreads = [order("ESH6-ESM6", "buy", -7, 1), order("ESH6-ESM6", "sell", -7, 1)]
    terms = [order("ESH6-ESM6", "sell", -7.03, 1), order("ESH6-ESM6", "sell", -7.05, 5001)]
    found = reasons(
        "cme/secdef-2015-12-20.dat.gz", "2015-12-21 10:00", "max_position = 10", held + spreads + terms
    )
    assert found == ["position", "", "off_tick", "bad_size"]
