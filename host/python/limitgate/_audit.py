"""A verdict for each row of a frame."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Protocol, TypeVar, Unpack, overload

from limitgate import _native
from limitgate._call import Call, tell
from limitgate._frames import with_columns
from limitgate._types import ArrowTable, ReplayOptions, Source

if TYPE_CHECKING:
    import pyarrow as pa


class _DataFrame(Protocol):
    """A frame of pandas or of Polars."""

    @property
    def dtypes(self) -> Any: ...
    @property
    def shape(self) -> tuple[int, int]: ...
    def head(self) -> Any: ...
    def transpose(self) -> Any: ...


_Frame = TypeVar("_Frame", bound=_DataFrame)


@overload
def audit(orders: _Frame, *others: Source, **options: Unpack[ReplayOptions]) -> _Frame: ...
@overload
def audit(orders: ArrowTable, *others: Source, **options: Unpack[ReplayOptions]) -> pa.Table: ...
def audit(orders: Any, *others: Source, **options: Unpack[ReplayOptions]) -> Any:
    """Returns `orders` with the columns `verdict`, `reason`, `low` and `high`, and its rows as they were.

    `orders` has the columns of a blotter or of an event file. `others` are frames or files of references,
    halts or market data, and the options are those of `limitgate replay`. A risk file adds the columns
    `warning` and `error`. A row that is no order, cancel, trade or fill has nulls. An old column that has
    the name of a new one is kept, with `_input` after its name.

    A pandas or Polars frame comes back as one, and any other as a pyarrow table.
    """
    import pyarrow as pa

    call = Call(options, ReplayOptions)
    names = call.names(others, "others", "date")
    count = len(call.tables)
    # They come last, so that a reference of the same instant is in force.
    names += call.names([orders], "orders", "time")
    if len(call.tables) == count:
        raise TypeError("audit takes its orders in a frame; replay takes files")
    call.words += ["--", *names]
    table = call.tables[-1][1]
    answers, told = _native.audit(call, names[-1], table.num_rows)
    tell(told)
    added = pa.Table.from_batches(answers)
    if added["verdict"].null_count == len(added) > 0:
        raise _native.InputError(
            "orders has no row that is an order; it needs a time, a symbol, a side and a price"
        )
    return with_columns(orders, table, added)
