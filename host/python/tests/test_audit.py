from datetime import UTC, date, datetime, time
from decimal import Decimal
from pathlib import Path

import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import limitgate

# Newest first, and with a broker's names.
BLOTTER = {
    "Time": ["2025-04-07 09:12:30", "2025-04-07 08:45:10", "2025-04-07 03:20:00", "2025-04-07 02:15:00"],
    "Contract": ["/ESM5"] * 4,
    "B/S": ["SLD", "SLD", "BOT", "BOT"],
    "Qty": [5, 2, 10, 1],
    "LmtPx": [4755.0, 4755.25, 5465.5, 4900.0],
}
REASONS = ["below_limit", None, "above_limit", None]


def column(frame, name):
    return pa.table(frame[[name]] if isinstance(frame, pd.DataFrame) else frame)[name].to_pylist()


def orders(**columns):
    """Sells at 03:00, unless the columns say otherwise."""
    rows = len(next(iter(columns.values())))
    usual = {"time": "2025-04-07 03:00", "symbol": "ESM5", "side": "sell", "price": "5000"}
    return {name: [value] * rows for name, value in usual.items()} | columns


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_a_frame_comes_back_as_it_was_with_its_verdicts(make, monday):
    frame = make(BLOTTER)
    found = limitgate.audit(frame, limits=monday)
    assert type(found) is type(frame)
    assert pa.table(found).column_names == [*BLOTTER, "verdict", "reason", "low", "high"]
    assert pa.table(frame).to_pydict() == BLOTTER == pa.table(found).select(list(BLOTTER)).to_pydict()
    assert column(found, "verdict") == ["reject", "accept", "reject", "accept"]
    assert column(found, "reason") == REASONS
    assert column(found, "low") == [Decimal("4755.25")] * 4
    assert column(found, "high") == [None, None, Decimal("5465.25"), Decimal("5465.25")]


def test_a_stream_of_several_sliced_batches_is_one_table(monday):
    whole = pa.table(BLOTTER)
    batches = [batch for part in (whole[:1], whole[:0], whole[1:]) for batch in part.to_batches()]
    stream = pa.RecordBatchReader.from_batches(whole.schema, batches)
    assert column(limitgate.audit(stream, limits=monday), "reason") == REASONS


def test_an_index_is_kept_and_may_hold_the_times(monday):
    frame = pd.DataFrame(BLOTTER, index=[7, 7, 3, 9])
    found = limitgate.audit(frame, limits=monday)
    assert list(found.index) == [7, 7, 3, 9] and list(found[found.verdict == "reject"].index) == [7, 3]
    timed = frame.set_index(pd.to_datetime(BLOTTER["Time"])).drop(columns="Time")
    assert column(limitgate.audit(timed, limits=monday), "reason") == REASONS


def test_an_old_verdict_is_kept_beside_the_new(monday):
    once = limitgate.audit(pd.DataFrame(BLOTTER), limits=monday)
    later = limitgate.limits("ES", "2025-04-07", fixing="5110.5", index_close="5074.08")
    twice = limitgate.audit(once, limits=later)
    assert column(twice, "reason_input") == REASONS
    assert column(twice, "reason") == ["below_limit", "below_limit", None, None]


@pytest.mark.parametrize(
    "prices",
    [
        pa.array([4755.25, 4755.0]),
        pa.array([4755.25 - 1e-10, 4755.0]),
        pa.array([4755.25, 4755.0], pa.float32()),
        pa.array([4756, 4755], pa.int16()),
        pa.array(["4,755.25", "4755"]),
        pa.array(["4755.25", "4755"]).dictionary_encode(),
        pa.array([Decimal("4755.25"), Decimal("4755.249999999")], pa.decimal128(38, 18)),
        pa.array([Decimal("4755.25"), Decimal("4755.24")], pa.decimal256(50, 2)),
    ],
    ids=lambda prices: str(prices.type),
)
def test_a_price_may_be_of_any_type(prices, monday):
    found = limitgate.audit(pa.table(orders(price=prices)), limits=monday)
    assert column(found, "reason")[0] is None
    # Nine places are a float's noise in a blotter, as they are in a file.
    is_noise = prices.type == pa.decimal128(38, 18)
    assert column(found, "reason")[1] == (None if is_noise else "below_limit")


def test_a_pandas_column_may_mix_its_types(monday):
    prices = pd.Series([Decimal("4755.25"), "4755", 4756, 4755.0], dtype=object)
    times = pd.Series([datetime(2025, 4, 7, 9), datetime(2025, 4, 7, 9, tzinfo=UTC)] * 2, dtype=object)
    found = limitgate.audit(pd.DataFrame(orders(price=prices, time=times)), limits=monday)
    assert column(found, "reason") == [None, "below_limit", None, "below_limit"]
    assert column(found, "high") == [None, Decimal("5465.25")] * 2


# The upper limit ends at 08:30 in Chicago, which is 09:30 in New York and 13:30 in UTC.
def around(hour):
    return [datetime(2025, 4, 7, hour, 29, 59), datetime(2025, 4, 7, hour, 30)]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        ({"time": pa.array(around(8), pa.timestamp("s"))}, {}),
        ({"time": pa.array(around(9), pa.timestamp("ms"))}, {"time_zone": "America/New_York"}),
        ({"time": pa.array(around(9))}, {"time_zone": {"orders": "America/New_York"}}),
        ({"time": pa.array(around(13), pa.timestamp("ns", "UTC"))}, {"time_zone": "Asia/Tokyo"}),
        ({"time": pa.array(around(13), pa.timestamp("us", "Asia/Kolkata"))}, {}),
        ({"time": pa.array(around(13), pa.timestamp("us", "+05:30"))}, {}),
        ({"time": [1744032600 * 10**9 - 1, 1744032600 * 10**9]}, {}),
        ({"date": [date(2025, 4, 7)] * 2, "time": [time(8, 29, 59, 999999), time(8, 30)]}, {}),
    ],
)
def test_a_time_with_no_zone_is_chicagos(columns, options, monday):
    frame = pa.table(orders(price=[5500, 5500], **columns))
    assert column(limitgate.audit(frame, limits=monday, **options), "reason") == ["above_limit", None]


def test_references_and_halts_may_be_frames_or_files():
    Path("halt.csv").write_text("time,event,level\n2025-04-07 09:00,nyse_halt,1\n")
    references = pl.DataFrame(
        {
            "time": [datetime(2025, 4, 4, 15)] * 2,
            "event": ["fixing", "settle"],
            "symbol": ["ESM5", "SPX"],
            "price": [5110.25, 5074.08],
        }
    )
    frame = pl.DataFrame(
        orders(price=[4700] * 3, time=[f"2025-04-07 {at}" for at in ("09:12", "09:01", "08:59")])
    )
    found = limitgate.audit(frame, references, Path("halt.csv"))
    assert found["reason"].to_list() == [None, "halted", "below_limit"]


def test_a_risk_file_and_positions_hold_the_orders_in_order_of_time(monday):
    Path("risk.toml").write_text("version = 1\n[accounts.desk.products.ES]\nmax_position = 10\n")
    times = [f"2025-04-07 09:0{minute}" for minute in (2, 1, 3)]
    frame = pd.DataFrame(orders(time=times, qty=[4, 4, 3], account=["desk"] * 3, id=["a", "b", "c"]))
    held = pd.DataFrame({"account": ["desk"], "symbol": ["ESM5"], "qty": [-3], "price": [5100]})
    found = limitgate.audit(frame, limits=monday, risk="risk.toml", positions=held)
    assert column(found, "reason") == ["position", None, None]
    assert "max_position is 10, and this order would make 11" in found["error"][0]


def test_a_row_that_asks_for_nothing_has_no_verdict(monday):
    frame = pa.table(orders(event=["clock", "order", "cancel"], price=[None, 1, None], id=[None, 1, 1]))
    assert column(limitgate.audit(frame, limits=monday), "verdict") == [None, "reject", "accept"]
    with pytest.raises(limitgate.InputError, match="no row that is an order"):
        limitgate.audit(frame[:1], limits=monday)


def test_orders_that_are_joined_to_their_bars_are_still_orders(monday):
    frame = pd.DataFrame(BLOTTER).assign(open=5000, high=5010, low=4990, close=5005)
    found = limitgate.audit(frame, limits=monday)
    assert column(found, "reason") == REASONS and column(found, "low_input") == [4990] * 4


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame, pa.table])
def test_no_orders_give_no_verdicts(make, monday):
    with pytest.warns(limitgate.InputWarning, match="no events"):
        found = limitgate.audit(make(BLOTTER)[:0], limits=monday)
    assert len(found) == 0 and "verdict" in pa.table(found).column_names


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"price": ["5000", "5000", "fifty"]}, "orders, row 2: .*fifty"),
        ({"price": [5000, float("inf")]}, "orders, row 1: .*inf"),
        ({"price": [1e300]}, "orders, row 0: "),
        ({"price": [[5000]]}, "orders, row 0: .*List"),
        ({"side": ["sell", "hold"]}, "orders, row 1: .*hold"),
        ({"qty": [1, 1.5]}, "orders, row 1: .*1.5"),
        ({"time": ["2025-04-07 03:00", None]}, "orders, row 1: "),
        ({"time": pa.array([2**62], pa.timestamp("s"))}, "orders, row 0: .*out of range"),
        ({"time": [datetime(2025, 3, 9, 2, 30)]}, "orders, row 0: .*time.zone"),
    ],
)
def test_an_error_names_the_row_and_the_cause(columns, message, monday):
    with pytest.raises(limitgate.InputError, match=message):
        limitgate.audit(pa.table(orders(**columns)), limits=monday)


def test_a_missing_price_is_a_market_order_with_a_warning_at_the_callers_line(monday):
    with pytest.warns(limitgate.InputWarning, match="market order") as caught:
        found = limitgate.audit(pd.DataFrame(orders(price=[1.0, float("nan")])), limits=monday)
    assert column(found, "reason") == ["below_limit", None] and caught[0].filename == __file__


def test_wrong_arguments_say_what_is_right():
    frame = pd.DataFrame(BLOTTER)
    with pytest.raises(TypeError, match="no option 'timezone'.*time_zone"):
        limitgate.audit(frame, timezone="UTC")
    with pytest.raises(TypeError, match="replay takes files"):
        limitgate.audit("orders.csv")
    with pytest.raises(TypeError, match="orders is a dict"):
        limitgate.audit(BLOTTER)
    with pytest.raises(limitgate.InputError, match="absent.toml"):
        limitgate.audit(frame, risk="absent.toml")
    with pytest.raises(limitgate.InputError, match="month-first"):
        limitgate.audit(frame, dates="american")
