"""The rules on the caller's clock."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import SupportsInt, Unpack
from zoneinfo import ZoneInfo

from limitgate import _native
from limitgate._call import Call, tell
from limitgate._types import Path, Price, RuleOptions, Time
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


@dataclass(frozen=True)
class LimitUse:
    """How much of one limit an account uses. `product` is empty for a limit of the whole account."""

    limit: str
    product: str
    used: Decimal
    most: Decimal


@dataclass(frozen=True)
class AccountStanding:
    """How an account stands, with the accounts under it. `closed` is what its orders are refused for."""

    parent: str | None
    closed: Verdict | None
    working: int
    profit: Decimal
    uses: tuple[LimitUse, ...]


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

    With `risk`, which is a risk file, each order is also held to the limits of its `account`. It counts as
    working until `fill` or `leaves` ends it, so give it an `id`.
    """

    def __init__(self, start: Time, *, risk: Path | None = None, **options: Unpack[RuleOptions]) -> None:
        has_known_halts = options.pop("known_halts", None) is not False
        self._engine, told = _native.Engine.open(Call(options, RuleOptions), has_known_halts, start)
        tell(told)
        if risk is not None:
            self._engine.set_risk(risk)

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
        account: str = "",
        mitigated: bool = False,
    ) -> Verdict:
        """With no price and no stop price, it is a market order. A cancel in a pre-open needs its `id`.

        With a risk file, one with the `id` of a working order replaces that, and may be `mitigated`.
        """
        terms = (side, price, _whole(qty), stop, tif)
        verdict = self._engine.order(time, symbol, terms, id, account, mitigated)
        self._warn(4)
        return Verdict(verdict)

    def cancel(self, time: Time, symbol: str, id: int) -> Verdict:
        """It is always accepted."""
        return Verdict(self._apply(time, symbol, "cancel", number=id))

    def trade(self, time: Time, symbol: str, price: Price, qty: SupportsInt = 1) -> Verdict:
        """A trade in the market. One that is refused could not have stood."""
        return Verdict(self._apply(time, symbol, "trade", (price, None), _whole(qty)))

    def fill(
        self,
        time: Time,
        symbol: str,
        price: Price,
        qty: SupportsInt = 1,
        *,
        side: str | None = None,
        id: int | None = None,
        account: str = "",
    ) -> Verdict:
        """Your own execution. It is judged as a trade is, and moves no fixing and no breaker.

        With a risk file it moves a position, and so needs its order's `id`, or else its `side`.
        """
        verdict = self._engine.fill(time, symbol, (side, price, _whole(qty)), id, account)
        self._warn(4)
        return Verdict(verdict)

    def leaves(self, time: Time, id: int, qty: SupportsInt, *, account: str = "") -> None:
        """So much of an order still works, which answers each replace. Zero ends the order."""
        self._engine.leaves(time, id, _whole(qty), account)
        self._warn(4)

    def position(self, time: Time, symbol: str, qty: SupportsInt, price: Price, *, account: str = "") -> None:
        """Sets a position, of which a short one is negative. Its loss is counted from `price`."""
        self._engine.position(time, symbol, _whole(qty), price, account)
        self._warn(4)

    def kill(self, time: Time, account: str = "") -> None:
        """Only cancels pass: in the account and all under it, or with none everywhere."""
        self._engine.throw(time, "kill", account)
        self._warn(4)

    def reduce_only(self, time: Time, account: str = "") -> None:
        """Only cancels pass there, and orders that reduce a position."""
        self._engine.throw(time, "reduce_only", account)
        self._warn(4)

    def release(self, time: Time, account: str = "") -> None:
        """Lifts a kill or a hold, unless the account is still past the limit that it has reached."""
        self._engine.throw(time, "release", account)
        self._warn(4)

    @property
    def why(self) -> str | None:
        """If the risk file refused the last order: the limit, its value and the order's."""
        return self._engine.why()

    @property
    def accounts(self) -> dict[str, AccountStanding]:
        """Each account of the risk file by its name, followed by those under it."""
        found = {}
        for name, parent, closed, working, profit, rows in self._engine.accounts():
            uses = tuple(
                LimitUse(key, product, Decimal(used), Decimal(most)) for key, product, used, most in rows
            )
            reason = Verdict(closed) if closed else None
            found[name] = AccountStanding(parent, reason, working, Decimal(profit), uses)
        return found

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
