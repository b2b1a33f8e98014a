"""The built-in calendar, day by day, beside pandas_market_calendars' one for CME's equity products."""

import csv
from datetime import date, datetime, timedelta

import pandas_market_calendars
from dateutil.easter import easter

FIRST, LAST = date(2008, 1, 15), date(2040, 12, 31)
# It knows nothing of these, and gives each a whole day.
UNPLANNED = {date(2012, 10, 29), date(2012, 10, 30), date(2018, 12, 5), date(2025, 1, 9)}
# It takes every Good Friday from 2023 on to trade. Only those with a report on jobs have.
GOOD_FRIDAYS = {easter(year) - timedelta(2) for year in range(2024, 2041) if year != 2026}


def test_each_day_ends_when_the_outside_calendar_says_or_the_difference_is_explained(run, tmp_path):
    schedule = pandas_market_calendars.get_calendar("CME Globex Equity").schedule(FIRST, LAST)
    closes = {
        day.date(): close.tz_convert("America/Chicago").time() for day, close in schedule.market_close.items()
    }
    days = [FIRST + timedelta(ahead) for ahead in range((LAST - FIRST).days + 1)]
    # It has no history of the ordinary close, so a whole day is asked about only until 15:10.
    times = ["08:10", "08:20", "10:25", "10:35", "11:55", "12:05", "12:10", "12:20", "15:10"]
    asked = [datetime.fromisoformat(f"{day} {time}") for day in days if day.weekday() < 5 for time in times]
    rows = "".join(f"{when},trade,ESZ2041,1000\n" for when in asked)
    (tmp_path / "trades.csv").write_text("time,event,symbol,price\n" + rows)
    found = run("replay", tmp_path / "trades.csv", "--no-known-halts", "--verdicts", "-").stdout
    is_trading = [row["reason"] == "no_limits" for row in csv.DictReader(found.splitlines())]
    differing = {
        when.date()
        for when, ours in zip(asked, is_trading, strict=True)
        if ours != (when.date() in closes and when.time() < closes[when.date()])
    }
    assert differing == UNPLANNED | GOOD_FRIDAYS
