from datetime import date
from decimal import Decimal

import pandas as pd
import pytest

import limitgate


def test_a_days_limits_are_exact(monday):
    found = [monday.band_low, monday.band_high, monday.limit1, monday.limit2, monday.limit3]
    assert found == [Decimal(price) for price in ("4755.25", "5465.25", "4755.25", "4450.75", "4095.5")]
    assert limitgate.limits("ES", date(2025, 4, 7), fixing=5110.25, index_close=Decimal("5074.08")) == monday


def test_a_quarters_limits_come_from_a_frame_of_closes():
    days = pd.bdate_range("2008-12-01", "2008-12-31").drop(pd.Timestamp("2008-12-25"))
    found = limitgate.limits("ES", "2009Q1", closes=pd.DataFrame({"Close": 877.5}, index=days))
    assert (found.band, found.level1, found.level2, found.level3, found.reference) == (40, 80, 160, 240, None)


def test_a_range_gives_a_list_that_an_audit_takes():
    days = [date(2025, 4, 3), date(2025, 4, 4)]
    closes = pd.DataFrame({"date": days, "close": [5396.52, 5074.08]})
    fixings = pd.DataFrame({"date": days, "fixing": [5430, 5110.25]})
    found = limitgate.limits("ES", start="2025-04-04", end="2025-04-07", closes=closes, fixings=fixings)
    assert [(row.period, row.limit1) for row in found] == [("2025-04-04", 5052.25), ("2025-04-07", 4755.25)]
    orders = pd.DataFrame(
        {"time": ["2025-04-04 09:00", "2025-04-07 09:00"], "symbol": "ESM5", "qty": -1, "price": 5000}
    )
    assert list(limitgate.audit(orders, limits=found).verdict) == ["reject", "accept"]


def test_what_is_missing_or_unknown_is_an_error():
    with pytest.raises(limitgate.InputError, match="index-close"):
        limitgate.limits("ES", "2025-04-07")
    with pytest.raises(limitgate.InputError, match="ZZ"):
        limitgate.limits("ZZ", "2025-04-07", index_close=5000)
    with pytest.raises(TypeError, match="a start and an end"):
        limitgate.limits("ES", start="2025-04-07")
