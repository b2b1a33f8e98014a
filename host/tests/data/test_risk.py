"""The firm's limits take their ticks, sizes, bands and legs from real definitions.

The expected figures were read from the same files with Databento's Python client, and by eye from secdef.dat.
"""

import csv
import re
from collections import Counter
from decimal import Decimal

import databento_dbn as dbn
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


def risk_file(tmp_path, limits):
    path = tmp_path / "risk.toml"
    path.write_text(f"version = 1\n[accounts.a]\ndefault = true\n{limits}\n")
    return path


def test_a_crossed_pre_open_refuses_only_what_is_far_from_the_fixing(run, shared, tmp_path):
    friday = tmp_path / "friday.csv"
    friday.write_text("date,contract,fixing,index close\n2023-12-22,ESH4,4805.25,4754.63\n")
    limits = risk_file(tmp_path, "products.ES.max_through = 10")
    orders = shared / "data/dbn/esh4-2023-12-25.mbo.dbn.zst"
    done = run("replay", friday, orders, "--risk", limits, "--verdicts", "-")
    rows = [row for row in csv.DictReader(done.stdout.splitlines()) if row["event"] == "order"]
    assert Counter(row["reason"] or row["verdict"] for row in rows[:639]) == {
        "queue": 634,
        "through_market": 5,
    }


@pytest.mark.parametrize("name", ["es-options-2024-05-09", "ew2-2026-01-09"])
def test_no_price_that_an_option_really_had_is_off_its_tick(run, shared, tmp_path, name):
    """Databento's own decoder gives the prices. A cent more than any of them is on no tick."""
    definitions, quotes = (
        shared / f"data/options/{name}.{kind}.dbn.zst" for kind in ("definition", "bbo-1m")
    )
    symbols = {record.instrument_id: record.raw_symbol for record in records(definitions)}
    found = set()
    for quote in records(quotes):
        prices = (quote.price, quote.bid_px_00, quote.ask_px_00)
        found |= {(symbols[quote.instrument_id], price) for price in prices if price != dbn.UNDEF_PRICE}
    time = records(quotes)[0].ts_recv
    rows = [
        f"{time},order,{symbol},buy,{Decimal(price + more).scaleb(-9):f},1\n"
        for more in (0, 10**7)
        for symbol, price in sorted(found)
    ]
    (tmp_path / "orders.csv").write_text("time,event,symbol,side,price,qty\n" + "".join(rows))
    limits = risk_file(tmp_path, "[accounts.a.products.ES.options]")
    files = (tmp_path / "orders.csv", "--instruments", definitions, "--risk", limits)
    done = run("replay", *files, "--rules", "exchange", "--verdicts", "-")
    reasons = [row["reason"] for row in csv.DictReader(done.stdout.splitlines())]
    assert len(found) > 5 and reasons == [""] * len(found) + ["off_tick"] * len(found)


def records(path):
    decoder = dbn.DBNDecoder(compression=dbn.Compression.ZSTD)
    decoder.write(path.read_bytes())
    return decoder.decode()[1:]


def test_the_multipliers_of_real_definitions_are_the_contracts_own(run, shared, tmp_path):
    """Corn's tag 1146 is wrong in this file, and soybean oil is quoted in cents."""
    expected = {"ES": 50, "ZC": 50, "ZL": 600, "ZM": 100}
    limits = risk_file(tmp_path, "".join(f"[accounts.a.products.{code}]\n" for code in expected))
    words = run("risk", "check", limits, "--instruments", shared / "data/cme/secdef-2015-12-20.dat.gz").stdout
    found = re.findall(r"(\w+) has a multiplier of (\d+) USD", words)
    assert {code: int(value) for code, value in found} == expected
