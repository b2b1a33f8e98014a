import csv
import json
from collections import Counter

import pytest


def verdicts(run, *words):
    software, sim = (
        run("replay", *words, "--verdicts", "-", "--backend", name).stdout for name in ("software", "sim")
    )
    assert software == sim
    return list(csv.DictReader(software.splitlines()))


def counts(rows):
    return Counter(f"{row['event']} {row['reason'] or row['verdict']}" for row in rows)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        (
            ("esm4-2024-05-08.definition", "esm4-2024-05-08.mbo"),
            {"order no_limits": 105, "cancel accept": 80, "trade no_limits": 5},
        ),
        (("esu4-2024-07-01.definition", "esu4-2024-07-01.trades"), {"trade no_limits": 120}),
        (("esu4-2024-07-01.definition", "esu4-2024-07-01.mbp-1"), {"trade no_limits": 120}),
    ],
)
def test_a_snapshot_has_no_orders_and_a_band_of_an_earlier_day_is_not_used(run, shared, files, expected):
    paths = [shared / f"data/dbn/{name}.dbn.zst" for name in files]
    assert counts(verdicts(run, *paths, "--rules", "exchange")) == expected


def test_no_order_of_a_real_session_is_refused(run, shared, tmp_path):
    """It is a holiday's evening, whose references are those of the last trading day."""
    friday = tmp_path / "friday.csv"
    friday.write_text("date,contract,fixing,index close\n2023-12-22,ESH4,4805.25,4754.63\n")
    rows = verdicts(run, friday, shared / "data/dbn/esh4-2023-12-25.mbo.dbn.zst")
    found = counts(rows)
    assert (found["order queue"], found["order accept"], found["trade accept"]) == (639, 32724 - 639, 2973)
    assert not [row for row in rows if row["reason"]]
    assert {(row["low"], row["high"]) for row in rows} == {("4472.5", "5138")}


def test_the_hours_agree_with_a_real_days_statuses(run, shared):
    summary = json.loads(
        run("replay", shared / "data/dbn/esh1-2020-12-28.status.dbn.zst", "--format", "json").stdout
    )
    states = [(row["time"][11:16], row["state"]) for row in summary["timeline"] if row["change"] == "state"]
    assert ("15:15", "preopen") in states
    assert not [row for row in summary["timeline"] if row["change"] == "difference"]


def test_every_file_replays_or_says_why_it_has_nothing_to_judge(run, shared):
    files = [*(shared / "data/dbn").iterdir(), *(shared / "data/cme").glob("*.pcap")]
    assert len(files) >= 17
    for file in files:
        for rules in ((), ("--rules", "exchange")):
            account = run("replay", file, *rules).stdout
            assert "Verdicts" in account or "no orders, cancels or trades" in account
