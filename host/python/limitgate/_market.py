"""The rules on the caller's clock."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import SupportsInt, Unpack
from zoneinfo import ZoneInfo

from limitgate import _native
from limitgate._call import Call, tell
from limitgate._types import Price, RuleOptions, Time
from limitgate._verdict import Verdict


@dataclass(frozen=True)
class Standing:
    """How a contract stands. `level` is None under a band, and `is_locked` is of the primary month."""

    state: str
    low: Decimal | None
    high: Decimal | None
    level: int | None
    is_locked: bool


@dataclass(frozen=True)
class Change:
    """A row of the timeline. `until` is when the period or the halt under way will end, if that is known."""

    time: datetime
    symbol: str
    change: str
    standing: Standing
    until: datetime | None
    cause: str


def _standing(state: str, low: str | None, high: str | None, level: int | None, is_locked: bool) -> Standing:
    return Standing(state, Decimal(low) if low else None, Decimal(high) if high else None, level, is_locked)


def _datetime(nanos: int) -> datetime:
    """Rounded up to a microsecond, so that a clock which is moved to it has reached it."""
    instant = datetime.fromtimestamp(0, UTC) + timedelta(microseconds=-(-nanos // 1000))
    return instant.astimezone(ZoneInfo("America/Chicago"))


def _whole(qty: SupportsInt) -> int:
    """A backtester's size may be a float, or of a type of its own."""
    if int(qty) != qty:
        raise _native.InputError(f"the size {qty!r} is not a whole number")
    return int(qty)


class Market:
    """Runs the rules on your events. Time moves only as far as you say, and never backwards.

    Each method but `advance` is the event file's event of its name, and first moves the clock to its `time`.
    A time with no zone is Chicago's. Symbols are in CME's spelling, such as `ESM5`.
    An event that raises `InputError` has changed nothing but the clock.
    """

    def __init__(self, start: Time, **options: Unpack[RuleOptions]) -> None:
        has_known_halts = options.pop("known_halts", None) is not False
        self._engine, told = _native.Engine.open(Call(options, RuleOptions), has_known_halts, start)
        tell(told)

    def _warn(self, stacklevel: int) -> None:
        tell((("warning", warning) for warning in self._engine.take_warnings()), stacklevel)

    def _apply(
        self,
        time: Time,
        symbol: str,
        name: str,
        values: tuple[Price | None, Price | None] = (None, None),
        number: int = 0,
        confirm: bool = False,
    ) -> str:
        verdict = self._engine.apply(time, symbol, name, values, number, confirm)
        self._warn(5)
        return verdict or ""

    def advance(self, time: Time) -> None:
        """Does all that falls due up to `time`."""
        self._engine.advance(time)
        self._warn(4)

    def order(
        self,
        time: Time,
        symbol: str,
        side: str,
        price: Price | None,
        qty: SupportsInt = 1,
        *,
        stop: Price | None = None,
        tif: str = "day",
        id: int | None = None,
    ) -> Verdict:
        """With no price and no stop price, it is a market order. A cancel in a pre-open needs its `id`."""
        verdict = self._engine.order(time, symbol, (side, price, _whole(qty), stop, tif), id)
        self._warn(4)
        return Verdict(verdict)

    def cancel(self, time: Time, symbol: str, id: int) -> Verdict:
        """It is always accepted."""
        return Verdict(self._apply(time, symbol, "cancel", number=id))

    def trade(self, time: Time, symbol: str, price: Price, qty: SupportsInt = 1) -> Verdict:
        """A trade in the market. One that is refused could not have stood."""
        return Verdict(self._apply(time, symbol, "trade", (price, None), _whole(qty)))

    def fill(self, time: Time, symbol: str, price: Price, qty: SupportsInt = 1) -> Verdict:
        """Your own execution. It is judged as a trade is, and moves no fixing and no breaker."""
        return Verdict(self._apply(time, symbol, "fill", (price, None), _whole(qty)))

    def quote(self, time: Time, symbol: str, bid: Price | None, ask: Price | None) -> None:
        """The best bid and offer, which show a lock. None is an empty side."""
        self._apply(time, symbol, "quote", (bid, ask))

    def settle(self, time: Time, symbol: str, price: Price, *, confirm: bool = False) -> None:
        """A contract's settlement, or an index's close. One that looks like a slip needs `confirm`."""
        self._apply(time, symbol, "settle", (price, None), confirm=confirm)

    def fixing(self, time: Time, symbol: str, price: Price, *, confirm: bool = False) -> None:
        """A contract's fixing. One that looks like a slip needs `confirm`."""
        self._apply(time, symbol, "fixing", (price, None), confirm=confirm)

    def index(self, time: Time, symbol: str, price: Price) -> None:
        """An index's value during the day."""
        self._apply(time, symbol, "index", (price, None))

    def nyse_halt(self, time: Time, level: int) -> None:
        """The stock market has halted at level 1, 2 or 3."""
        self._apply(time, "", "nyse_halt", number=level)

    def nyse_resume(self, time: Time) -> None:
        """The stock market has resumed."""
        self._apply(time, "", "nyse_resume")

    def band(self, time: Time, symbol: str, low: Price | None, high: Price | None) -> None:
        """The exchange's own limits. None is no limit on that side."""
        self._apply(time, symbol, "band", (low, high))

    def status(self, time: Time, symbol: str, state: str) -> None:
        """The exchange's own status of a contract or a product, such as `halted` or `open`."""
        self._apply(time, symbol, "status", (state, None))

    def standing(self, symbol: str) -> Standing | None:
        """How a contract stands now. It is None until an event has named it."""
        stands = self._engine.standing(symbol)
        return _standing(*stands) if stands else None

    @property
    def next_deadline(self) -> datetime:
        """When a rule next acts by itself. Until then, only an event can change anything."""
        return _datetime(self._engine.next_deadline())

    def take_timeline(self) -> list[Change]:
        """The timeline's rows since the last call."""
        return [
            Change(
                _datetime(time), symbol, what, _standing(*stands), _datetime(until) if until else None, cause
            )
            for time, symbol, what, stands, until, cause in self._engine.take_timeline()
        ]
