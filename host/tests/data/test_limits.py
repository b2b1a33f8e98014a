import csv
from datetime import date, datetime, timedelta

import pytest


def rows(run, *words):
    return run("limits", *words, "--format", "csv").stdout.splitlines()[1:]


@pytest.mark.parametrize(
    ("quarter", "published"), [("2008Q2", "600,1200,2450,3650"), ("2008Q4", "550,1100,2200,3350")]
)
def test_the_dows_closes_give_the_published_thresholds(run, shared, quarter, published):
    closes = shared / "data/closes/djia-yahoo.csv"
    assert rows(run, "--product", "YM", "--period", quarter, "--closes", closes) == [
        f"{quarter},YM,{published}"
    ]


def test_the_published_table_has_13_products(run, shared):
    found = rows(run, "--table", shared / "filings/published-limits-2008q2.txt")
    assert " ".join(row.split(",")[1] for row in found) == "ES EMD SG SU ER2 NQ QCN BIO FIN TEC SMC YM RX"
    assert (found[1], found[-1]) == ("2008Q2,EMD,37,75,150,225", "2008Q2,RX,600,1200,2450,3650")


def test_the_calendar_has_the_dows_trading_days_from_1998_to_2020(run, shared):
    closes = csv.DictReader((shared / "data/closes/djia-yahoo.csv").read_text().splitlines())
    traded = {datetime.strptime(row["Date"], "%m/%d/%Y").date() for row in closes}
    listed = csv.DictReader(run("rules", "calendar").stdout.splitlines())
    shut = {date.fromisoformat(row["date"]) for row in listed if row["kind"] in ("holiday", "closed")}
    days = {date(1998, 1, 1) + timedelta(count) for count in range((max(traded) - date(1998, 1, 1)).days + 1)}
    assert max(traded) > date(2020, 11, 1)
    assert {day for day in days if day.weekday() < 5} - shut == traded & days


def test_every_quarter_computes_and_two_vendors_agree(run, shared):
    for quarter in (f"{year}Q{number}" for year in range(1998, 2021) for number in range(1, 5)):
        words = ("--product", "YM", "--period", quarter, "--closes")
        yahoo = rows(run, *words, shared / "data/closes/djia-yahoo.csv")
        if "2010Q1" <= quarter <= "2019Q4":
            assert rows(run, *words, shared / "data/closes/djia-fred.csv") == yahoo
