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
    shut = {
        date.fromisoformat(row["date"])
        for row in listed
        if row["kind"] in ("holiday", "closed", "short", "overnight")
    }
    days = {date(1998, 1, 1) + timedelta(count) for count in range((max(traded) - date(1998, 1, 1)).days + 1)}
    assert max(traded) > date(2020, 11, 1)
    assert {day for day in days if day.weekday() < 5} - shut == traded & days


def test_every_quarter_computes_and_two_vendors_agree(run, shared):
    words, closes = ("--product", "YM", "--closes"), shared / "data/closes"
    yahoo = rows(run, *words, closes / "djia-yahoo.csv", "--from", "1998Q1", "--to", "2020Q4")
    fred = rows(run, *words, closes / "djia-fred.csv", "--from", "2010Q1", "--to", "2019Q4")
    assert (len(yahoo), fred) == (92, yahoo[48:88])


@pytest.mark.parametrize(
    ("product", "closes", "count"),
    [("ES", "es-quandl.csv", 2), ("NQ", "nq-yahoo.csv", 2), ("ER2", "rut-yahoo.csv", 1)],
)
def test_vendors_closes_give_the_rows_that_cme_published(run, shared, product, closes, count):
    published = (shared / "data/cme/limits-published.csv").read_text().splitlines()
    wanted = [row for row in published if row.split(",")[1] == product]
    words = ("--product", product, "--closes", shared / "data/closes" / closes)
    found = rows(run, *words, "--from", "2008Q3", "--to", "2009Q3")
    assert len(wanted) == count and set(wanted) <= set(found)


@pytest.mark.parametrize(
    ("closes", "row"),
    [("es-quandl.csv", "2008Q4,ES,60,120,240,360"), ("rut-yahoo.csv", "2008Q2,ER2,32,65,130,195")],
)
def test_the_other_published_quarters(run, shared, closes, row):
    quarter, product = row.split(",")[:2]
    assert rows(
        run, "--product", product, "--period", quarter, "--closes", shared / "data/closes" / closes
    ) == [row]


def test_the_sp_500s_closes_give_a_row_for_each_day(run, shared):
    words = ("--product", "ES", "--closes", shared / "data/closes/sp500-yahoo.csv")
    found = rows(run, *words, "--from", "2014-01-01", "--to", "2014-12-31")
    # CME's guide to its limits shows that day's offsets.
    assert len(found) == 252 and "2014-10-23,ES,96,134.5,250.5,385" in found
