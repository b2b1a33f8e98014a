import csv
import json
from collections import Counter

import pytest


@pytest.mark.parametrize(
    ("files", "band", "counts"),
    [
        (
            ("esm4-2024-05-08.definition", "esm4-2024-05-08.mbo"),
            ("4795.75", "5513.25"),
            {
                "order": 13705 - 97 - 27,
                "order below_limit": 97,
                "order above_limit": 27,
                "cancel": 80,
                "trade": 5,
            },
        ),
        (("esu4-2024-07-01.definition", "esu4-2024-07-01.trades"), ("5139.5", "5903.5"), {"trade": 120}),
        (("esu4-2024-07-01.definition", "esu4-2024-07-01.mbp-1"), ("5139.5", "5903.5"), {"trade": 120}),
    ],
)
def test_real_orders_get_the_counted_verdicts_on_both_backends(run, shared, files, band, counts):
    words = [
        "replay",
        *(shared / f"data/dbn/{name}.dbn.zst" for name in files),
        "--rules",
        "exchange",
        "--verdicts",
        "-",
    ]
    software, sim = (run(*words, "--backend", backend).stdout for backend in ("software", "sim"))
    rows = list(csv.DictReader(software.splitlines()))
    assert software == sim
    assert Counter(f"{row['event']} {row['reason']}".strip() for row in rows) == counts
    assert {(row["low"], row["high"]) for row in rows} == {band}


def test_a_holiday_evening_takes_its_reference_from_the_last_trading_day(run, shared, tmp_path):
    friday = tmp_path / "friday.csv"
    friday.write_text(
        "time,event,symbol,price\n2023-12-22 15:00,fixing,ESH4,4800\n2023-12-22 15:00,settle,SPX,4750\n"
    )
    summary = json.loads(
        run("replay", friday, shared / "data/dbn/esh4-2023-12-25.mbo.dbn.zst", "--format", "json").stdout
    )
    last = summary["timeline"][-1]
    assert (last["time"], last["low"], last["high"]) == ("2023-12-25T17:00:00-06:00", "4467.5", "5132.5")
    assert summary["verdicts"]["trade"] == {"accept": 2973}


def test_every_file_replays_or_says_why_it_has_nothing_to_judge(run, shared):
    files = [*(shared / "data/dbn").iterdir(), *(shared / "data/cme").glob("*.pcap")]
    assert len(files) >= 17
    for file in files:
        for rules in ((), ("--rules", "exchange")):
            account = run("replay", file, *rules).stdout
            assert "Verdicts" in account or "no orders, cancels or trades" in account
