"""Real captures and a real secdef.dat give the answers that were decoded from CME's schemas."""

import csv
import json

import pytest

BACKENDS = ("software", "sim")


def sells(folder, time, symbol, prices):
    path = folder / "orders.csv"
    path.write_text(
        "time,event,symbol,side,price\n"
        + "".join(f"{time},order,{symbol},sell,{price}\n" for price in prices)
    )
    return path


def verdicts(done):
    return [(row["reason"], row["low"], row["high"]) for row in csv.DictReader(done.stdout.splitlines())]


@pytest.mark.parametrize("backend", BACKENDS)
def test_a_capture_of_definitions_names_and_scales_the_book(shared, run, tmp_path, backend):
    definitions, book = (shared / f"data/cme/mdp3-v5-{name}.pcap" for name in ("definitions", "book"))
    options = ("--rules", "exchange", "--backend", backend)
    expected = [(reason, "1988.5", "2197.5") for reason in ("below_limit", "", "", "above_limit")]
    inputs = (book, "--instruments", definitions)
    last = json.loads(run("replay", *inputs, *options, "--format", "json").stdout)["last"]
    orders = sells(tmp_path, last, "ESZ5", ("1988.25", "1988.5", "2197.5", "2197.75"))
    assert verdicts(run("replay", *inputs, *options, orders, "--verdicts", "-")) == expected

    # The definition was captured on a Friday, when the limits that it had on the Monday no longer held.
    last = json.loads(run("replay", definitions, book, *options, "--format", "json").stdout)["last"]
    done = run(
        "replay", definitions, book, *options, sells(tmp_path, last, "ESZ5", ("2000",)), "--verdicts", "-"
    )
    assert verdicts(done) == [("no_limits", "", "")] and "its band is of trade date" in done.stderr

    # The bid shows as a lock against an upper limit of 2077.75, and not against one a tick higher.
    # A limit of 2077.9 is that same limit, on a tick of 0.25.
    for high, is_locked in (("2077.75", True), ("2077.9", True), ("2078", False)):
        (tmp_path / "band.csv").write_text(f"time,event,symbol,low,high\n{last},band,ESZ5,1,{high}\n")
        done = run("replay", definitions, book, tmp_path / "band.csv", *options, "--timeline", "-")
        rows = [row for row in csv.DictReader(done.stdout.splitlines()) if row["symbol"] == "ESZ5"]
        assert (rows[-1]["lock"] == "bid") == is_locked


@pytest.mark.parametrize(("name", "trades"), [("v6-channel340", 355), ("v8-channel320", 63)])
@pytest.mark.parametrize("has_channels", [False, True])
def test_both_feeds_of_a_channel_give_each_trade_once_with_no_gap(shared, run, name, trades, has_channels):
    channels = ("--channels", shared / "data/cme/config-2023.xml") if has_channels else ()
    done = run(
        "replay",
        shared / f"data/cme/mdp3-{name}.pcapng",
        "--rules",
        "exchange",
        "--format",
        "json",
        *channels,
    )
    summary = json.loads(done.stdout)
    assert sum(summary["verdicts"]["trade"].values()) == trades
    assert "no lock is known" not in done.stderr and any("MDP template" in what for what in summary["unread"])


def test_nine_channels_in_one_capture_are_told_apart(shared, run):
    done = run("replay", shared / "data/cme/mdp3-v9-nine-channels.pcap", "--rules", "exchange")
    assert "no lock is known" not in done.stderr and "Not read" in done.stdout


def test_the_older_layout_of_secdef_gives_the_id_and_the_limits(shared, run, tmp_path):
    options = ("--instruments", shared / "data/cme/secdef-2015-12-20.dat.gz", "--rules", "exchange")
    orders = sells(tmp_path, "2015-12-21 09:00", "ESH7", ("1871.75", "1872", "2072.25"))
    found = verdicts(run("replay", orders, *options, "--verdicts", "-"))
    assert found == [(reason, "1872", "2072") for reason in ("below_limit", "", "above_limit")]
    (tmp_path / "watch.csv").write_text("time,event,symbol,id\n2015-12-21 09:00,watch,ESH6,35903\n")
    with pytest.raises(AssertionError, match="security id 35903 is that of ESH7"):
        run("replay", tmp_path / "watch.csv", *options)


@pytest.mark.parametrize("name", ["executionreport", "quotecancelack"])
def test_the_exchanges_own_messages_are_no_orders(shared, run, name):
    summary = json.loads(run("replay", shared / f"data/cme/ilink3-{name}.pcap", "--format", "json").stdout)
    assert not any(summary["verdicts"].values()) and summary["unread"]
