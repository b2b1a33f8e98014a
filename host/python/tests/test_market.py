import subprocess
import sys
import time
from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pandas as pd
import pytest

import limitgate
from limitgate import InputError, Market, SharedGate, Standing, Verdict


def at(hour, minute):
    return datetime(2025, 4, 7, hour, minute, tzinfo=ZoneInfo("America/Chicago"))


def test_every_verdict_has_a_name_and_only_two_are_true():
    assert sorted(Verdict) == sorted(limitgate._native.verdicts())
    assert [verdict for verdict in Verdict if verdict] == ["accept", "queue"]


def test_a_halt_ends_on_the_callers_clock():
    market = Market(at(8, 30))
    assert market.order(at(8, 30), "ESM5", "sell", 4800) == "no_limits"
    market.settle(at(8, 30), "SPX", 5074.08)
    market.fixing(at(8, 30), "ESM5", "5110.25")
    market.quote(at(9, 0), "ESM5", None, Decimal("4755.25"))
    assert market.standing("ESM5") == Standing("open", Decimal("4755.25"), None, 1, is_locked=True)
    assert market.fill(at(9, 0), "ESM5", 4755) == "below_limit"
    market.take_timeline()

    market.nyse_halt(at(9, 1), 1)
    assert market.order(at(9, 2), "ESM5", "buy", None) == "halted"
    assert market.cancel(at(9, 2), "ESM5", 1) is Verdict.ACCEPT
    assert market.next_deadline == at(9, 11)
    market.advance(market.next_deadline)
    assert market.standing("ESM5").low == Decimal("4450.75")
    states = [
        (row.time, row.standing.state, row.until) for row in market.take_timeline() if row.change == "state"
    ]
    assert states == [(at(9, 1), "halted", at(9, 11)), (at(9, 11), "open", None)]


@pytest.mark.parametrize(
    "night",
    [datetime(2025, 4, 7, 8, 29), datetime(2025, 4, 7, 13, 29, tzinfo=UTC), 1744032600 * 10**9 - 1]
    + ["2025-04-07 08:29", pd.Timestamp("2025-04-07 09:29:59.999999999", tz="America/New_York")],
)
def test_times_and_prices_are_read_as_in_a_file(night, monday):
    market = Market(night, limits=monday)
    assert all(market.order(night, "ESM5", "BOT", price) for price in (5465.25 + 1e-9, "5465.25", 5465))
    assert market.order(night, "ESM5", "buy", 5465.5) == "above_limit"
    assert market.order(night, "ESM5", "sell", None, stop=4755) == "below_limit"
    assert market.order(night, "ESM5", "buy", 4000, 2.0, tif="gtc")
    assert market.order(at(8, 30), "ESM5", "buy", 5465.5)


def test_a_market_takes_no_zone_that_it_would_ignore():
    with pytest.raises(TypeError, match="time_zone"):
        Market(at(9, 0), time_zone="UTC")


def test_the_known_halts_can_be_left_out():
    day = limitgate.limits("ES", "2020-03-09", fixing=2967.5, index_close=2972.37)
    for options, verdict in [({}, "halted"), ({"known_halts": False}, "accept")]:
        market = Market("2020-03-09 08:30", limits=day, **options)
        assert market.order("2020-03-09 08:40", "ESH0", "buy", 2800) == verdict


def test_a_bad_event_is_an_error_and_changes_nothing(monday):
    market = Market(at(9, 0), limits=monday)
    for message, call in [
        ("nan|NaN", lambda: market.order(at(9, 0), "ESM5", "buy", float("nan"))),
        ("hold", lambda: market.order(at(9, 0), "ESM5", "hold", 5000)),
        ("size 0", lambda: market.order(at(9, 0), "ESM5", "buy", 5000, 0)),
        ("1.5", lambda: market.fill(at(9, 0), "ESM5", 5000, 1.5)),
        ("noon", lambda: market.advance("noon")),
        ("08:59", lambda: market.advance(at(8, 59))),
        ("confirm", lambda: market.fixing(at(9, 0), "ESM5", 511025)),
        ("asleep", lambda: market.status(at(9, 0), "ESM5", "asleep")),
        ("level", lambda: market.nyse_halt(at(9, 0), 4)),
    ]:
        with pytest.raises(InputError, match=message):
            call()
    assert [market.order(at(9, 0), "ESM5", "sell", price) for price in (4755, 4756)] == [
        "below_limit",
        "accept",
    ]


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_a_shared_gate_follows_a_server_until_it_dies():
    with pytest.raises(FileNotFoundError, match="--shared"):
        SharedGate("table")
    serve = [sys.executable, "-m", "limitgate", "serve", "--backend", "software", "--shared", "table"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([*serve, "--start", "2025-04-07 09:00"], **pipes) as server:

        def send(fields):
            server.stdin.write(f"{{{fields}}}\n")
            assert "error" not in server.stdout.readline()

        send('"event":"settle","symbol":"SPX","price":"5074.08"')
        send('"event":"fixing","symbol":"ESM5","price":"5110.25"')
        gate = SharedGate("table")
        wait_for(lambda: gate.check("ESM5", "sell", 4755.25))
        assert gate.check("ESM5", "sell", Decimal(4755)) == "below_limit"
        assert gate.check("ESM5", "sell", None, stop=4755) == "below_limit"
        assert gate.check("CLK5", "sell", 60) == "unknown_symbol"
        send('"event":"kill"')
        wait_for(lambda: gate.check("ESM5", "sell", 5000) == "killed")
        server.kill()
    wait_for(lambda: gate.check("ESM5", "sell", 5000) == "stale")


RISK = """version = 1
[accounts.firm]
max_loss = 1000
self_match = false
products.ES.max_position = 10
[accounts.east]
parent = "firm"
[accounts.west]
like = "east"
"""


@pytest.fixture
def firm(tmp_path):
    (tmp_path / "risk.toml").write_text(RISK)
    market = Market(at(9, 0), risk=tmp_path / "risk.toml")
    market.settle(at(9, 0), "SPX", 5000)
    market.fixing(at(9, 0), "ESM5", 5000)
    return market


def test_a_risk_file_binds_the_sum_of_the_accounts(firm):
    now = at(9, 0)
    assert firm.order(now, "ESM5", "buy", 5000, 8, id=1, account="east")
    assert firm.order(now, "ESM5", "buy", 5000, 3, account="west") == "position"
    assert firm.why == "max_position is 10, and this order would make 11 (account firm)"
    assert firm.order(now, "ESM5", "sell", 5000, account="west") == "self_match"
    assert firm.order(now, "ESM5", "buy", 5000) == "unknown_account"
    firm.fill(now, "ESM5", 5000, 2, id=1, account="east")
    firm.leaves(now, 1, 0, account="east")
    assert firm.order(now, "ESM5", "buy", 4990, 8, id=2, account="west")
    assert firm.why is None
    firm.trade(now, "ESM5", 4990)
    standing = firm.accounts["firm"]
    assert (standing.closed, standing.profit, standing.working) == ("loss", -1000, 1)
    assert limitgate.LimitUse("max_position", "ES", Decimal(10), Decimal(10)) in standing.uses
    assert firm.accounts["west"].parent == "firm"


def test_an_accounts_switches_reach_down(firm):
    now = at(9, 0)
    firm.position(now, "ESM5", -2, 5000, account="east")
    firm.reduce_only(now, "firm")
    assert firm.order(now, "ESM5", "buy", 5000, 3, account="east") == "reduce_only"
    assert firm.order(now, "ESM5", "buy", 5000, 2, account="east")
    firm.kill(now, "firm")
    assert firm.order(now, "ESM5", "buy", 5000, account="west") == "killed"
    firm.release(now, "firm")
    assert firm.order(now, "ESM5", "buy", 5000, account="west")
    with pytest.raises(InputError, match="nobody"):
        firm.kill(now, "nobody")


def test_a_bad_risk_file_is_an_error_with_its_line(tmp_path):
    (tmp_path / "risk.toml").write_text(RISK.replace('"firm"', '"none"'))
    with pytest.raises(InputError, match="line 7"):
        Market(at(9, 0), risk=tmp_path / "risk.toml")
