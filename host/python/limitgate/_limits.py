"""A period's limits."""

import json
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Unpack, overload

from limitgate import _native
from limitgate._call import Call, tell
from limitgate._types import LimitsOptions

_THRESHOLDS = ("band", "level1", "level2", "level3")


@dataclass(frozen=True)
class Limits:
    """A row of a limits file. `audit`, `replay` and `Market` take it as their `limits`.

    `band` and the levels are thresholds, in points. The rest are prices, which need a fixing or a settlement:
    the band's two limits, and the lower limit at each level.
    """

    period: str
    product: str
    band: Decimal
    level1: Decimal | None
    level2: Decimal | None
    level3: Decimal | None
    reference: Decimal | None
    band_low: Decimal | None
    band_high: Decimal | None
    limit1: Decimal | None
    limit2: Decimal | None
    limit3: Decimal | None
    # It is "settlement" if one has stood in for the fixing, so that the prices are not the exchange's.
    reference_from: str | None = field(default=None, repr=False)
    # How each threshold was worked out.
    working: tuple[str, ...] = field(default=(), repr=False)

    def as_row(self) -> dict[str, str | None]:
        """The columns that a reader of a limits file uses."""
        names = [
            "period",
            "product",
            *_THRESHOLDS,
            "reference",
            *(["reference_from"] if self.reference_from else []),
        ]
        return {name: None if (value := getattr(self, name)) is None else str(value) for name in names}


def _from_json(sheet: dict[str, Any]) -> Limits:
    band, *levels = (sheet.get("limits", {}).get(name, {}) for name in _THRESHOLDS)
    numbers = {name: sheet.get(name) for name in (*_THRESHOLDS, "reference")}
    numbers |= {"band_low": band.get("low"), "band_high": band.get("high")}
    numbers |= {f"limit{number}": level.get("low") for number, level in enumerate(levels, 1)}
    decimals: dict[str, Any] = {
        name: None if text is None else Decimal(text) for name, text in numbers.items()
    }
    source, working = sheet.get("reference_from"), tuple(sheet["working"])
    return Limits(sheet["period"], sheet["product"], **decimals, reference_from=source, working=working)


def _period(period: str | date | None) -> str | None:
    return f"{period:%Y-%m-%d}" if isinstance(period, date) else period


@overload
def limits(product: str, period: str | date, **options: Unpack[LimitsOptions]) -> Limits: ...
@overload
def limits(
    product: str, *, start: str | date, end: str | date, **options: Unpack[LimitsOptions]
) -> list[Limits]: ...
def limits(
    product: str,
    period: str | date | None = None,
    *,
    start: str | date | None = None,
    end: str | date | None = None,
    **options: Unpack[LimitsOptions],
) -> Limits | list[Limits]:
    """The limits of a period, or of each from `start` to `end`.

    A period is a trade date, a month (`2008-01`) or a quarter (`2008Q4`).
    The options are those of `limitgate limits`. `closes` and `fixings` may be frames.
    """
    if (period is None) == (start is None or end is None):
        raise TypeError("give a period, or else a start and an end")
    call = Call(options, LimitsOptions)
    chosen = {"product": product, "period": _period(period), "from": _period(start), "to": _period(end)}
    for key, value in (chosen | {"format": "json"}).items():
        call.add_option(key, value)
    text, told = _native.limits(call)
    sheets = json.loads(text)
    tell(told + [("note", sheet["note"]) for sheet in sheets if "note" in sheet])
    rows = [_from_json(sheet) for sheet in sheets]
    return rows if period is None else rows[0]
