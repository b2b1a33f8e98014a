"""A backtest of Monday 2020-03-09 in NautilusTrader, first alone and then with limitgate.

    pip install nautilus_trader==1.221.0
    python limit_down.py

The E-mini S&P 500 was limit offered overnight, and halted from 08:34 to 08:49 Chicago time. The two
references and the halt are real. The quotes are made up, in the way that a vendor's go on through a halt.
"""

from datetime import datetime
from zoneinfo import ZoneInfo

from nautilus_trader.backtest.engine import BacktestEngine
from nautilus_trader.config import BacktestEngineConfig, LoggingConfig
from nautilus_trader.model import InstrumentId, Money, Price, Quantity, QuoteTick
from nautilus_trader.model.currencies import USD
from nautilus_trader.model.enums import AccountType, OmsType, OrderSide
from nautilus_trader.model.events import OrderFilled
from nautilus_trader.test_kit.providers import TestInstrumentProvider
from nautilus_trader.trading import Strategy

import limitgate

ES = TestInstrumentProvider.es_future(expiry_year=2020, expiry_month=3)
SYMBOL = "ESH0"
CHICAGO = ZoneInfo("America/Chicago")
# The time, the bid and the offer. At 02:00 the offer is at the limit, and the bid cannot trade.
QUOTES = [
    ("2020-03-08 17:05", "2900.00", "2900.25"),
    ("2020-03-09 02:00", "2818.75", "2819.00"),
    ("2020-03-09 08:31", "2780.00", "2780.25"),
    ("2020-03-09 08:40", "2765.00", "2765.25"),
    ("2020-03-09 08:55", "2740.00", "2740.25"),
]


class SellEachBid(Strategy):
    def __init__(self, market: limitgate.Market | None) -> None:
        super().__init__()
        self.market = market

    def on_start(self) -> None:
        self.subscribe_quote_ticks(ES.id)

    def on_quote_tick(self, tick: QuoteTick) -> None:
        if self.market:
            self.market.quote(tick.ts_event, SYMBOL, str(tick.bid_price), str(tick.ask_price))
            verdict = self.market.order(tick.ts_event, SYMBOL, "sell", str(tick.bid_price))
            if not verdict:
                show(tick.ts_event, f"refused at {tick.bid_price}: {verdict}")
                return
        self.submit_order(
            self.order_factory.limit(ES.id, OrderSide.SELL, Quantity.from_int(1), tick.bid_price)
        )

    def on_order_filled(self, fill: OrderFilled) -> None:
        show(fill.ts_event, f"filled at {fill.last_px}")


def show(nanos: int, text: str) -> None:
    print(f"  {datetime.fromtimestamp(nanos // 10**9, CHICAGO):%H:%M} {text}")


def quote(instrument: InstrumentId, time: str, bid: str, ask: str) -> QuoteTick:
    nanos, size = (
        int(datetime.fromisoformat(time).replace(tzinfo=CHICAGO).timestamp()) * 10**9,
        Quantity.from_int(9),
    )
    return QuoteTick(instrument, Price.from_str(bid), Price.from_str(ask), size, size, nanos, nanos)


def backtest(market: limitgate.Market | None) -> None:
    engine = BacktestEngine(
        BacktestEngineConfig(logging=LoggingConfig(bypass_logging=True), run_analysis=False)
    )
    engine.add_venue(
        ES.id.venue, OmsType.NETTING, AccountType.MARGIN, [Money(1_000_000, USD)], base_currency=USD
    )
    engine.add_instrument(ES)
    engine.add_data([quote(ES.id, *row) for row in QUOTES])
    engine.add_strategy(SellEachBid(market))
    engine.run()
    engine.dispose()


if __name__ == "__main__":
    print("NautilusTrader alone:")
    backtest(None)
    print("With limitgate:")
    limits = limitgate.limits("ES", "2020-03-09", fixing="2967.50", index_close="2972.37")
    backtest(limitgate.Market("2020-03-08 17:00", limits=limits))
