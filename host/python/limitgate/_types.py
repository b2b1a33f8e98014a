"""What the package's functions take."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from os import PathLike
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

Path: TypeAlias = str | PathLike[str]
# A float is read as a blotter's is: its noise is rounded off.
Price: TypeAlias = Decimal | str | int | float
# An integer counts nanoseconds since 1970. A time with no zone is Chicago's.
Time: TypeAlias = datetime | str | int


class ArrowTable(Protocol):
    """A Polars frame, a pyarrow table, or anything else that gives Arrow's stream of batches."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> object: ...


class PandasFrame(Protocol):
    def to_records(self) -> Any: ...


class LimitsRow(Protocol):
    """What `limits` returns."""

    def as_row(self) -> dict[str, str | None]: ...


Source: TypeAlias = Path | ArrowTable | PandasFrame | LimitsRow
Sources: TypeAlias = Source | Sequence[Source]


class FileOptions(TypedDict, total=False):
    """Each is the command's option of that name. A mapping gives a value to one input, by its name."""

    rules: Path | None
    calendar: Sources | None
    dates: Literal["month-first", "day-first"] | None
    decimal: Literal["point", "comma"] | None
    encoding: str | Mapping[str, str] | None
    column: Mapping[str, str] | None


class TimeOptions(TypedDict, total=False):
    repeated_hour: Literal["first", "second"] | None
    time_zone: str | Mapping[str, str] | None


class RuleOptions(FileOptions, total=False):
    limits: Sources | None
    allow_passive: bool
    unjudged: Sequence[str] | None
    known_halts: bool | None


class ReplayOptions(RuleOptions, TimeOptions, total=False):
    risk: Path | None
    positions: Source | None
    symbols: Sequence[str] | None
    symbol: str | Mapping[str, str] | None
    fix_prices: Literal["points", "wire"] | None
    instruments: Sources | None
    channels: Path | None


class LimitsOptions(FileOptions, TimeOptions, total=False):
    closes: Source | None
    fixings: Source | None
    table: Source | None
    settlement: Price | None
    fixing: Price | None
    index_close: Price | None
    allow_gaps: bool
    allow_settlement: bool
