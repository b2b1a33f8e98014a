"""A check against a running server."""

from limitgate import _native
from limitgate._types import Path, Price
from limitgate._verdict import Verdict


class SharedGate:
    """The table that `limitgate serve --shared PATH` keeps up to date. A check makes no system call.

    It has the exchange's limits and the kill switch, and not a risk file's limits. It answers `stale` once
    the server has been silent for a second.
    """

    def __init__(self, path: Path) -> None:
        self._table = _native.Table(path)

    def check(
        self, symbol: str, side: str, price: Price | None, *, stop: Price | None = None, tif: str = "day"
    ) -> Verdict:
        """Judges an order. With a price of None and no stop price, it is a market order."""
        return Verdict(self._table.check(symbol, (side, price, 1, stop, tif)))
