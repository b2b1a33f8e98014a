"""Turns the frames of pandas and Polars into Arrow tables, and adds columns to each in its own kind.

Neither library is needed, and pyarrow is slow to import, so each is imported only where it is used.
"""

from __future__ import annotations

import re
import sys
from typing import TYPE_CHECKING, Any

from limitgate._native import InputError

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa


def _is_from(library: str, frame: object) -> bool:
    return library in sys.modules and isinstance(frame, sys.modules[library].DataFrame)


def _pandas_column(values: pd.Series[Any] | pd.Index[Any]) -> pa.Array[Any] | pa.ChunkedArray[Any]:
    import pandas as pd
    import pyarrow as pa

    # Arrow would force objects to one type, and so move a time with no zone to that of its neighbours.
    if values.dtype == object and pd.api.types.infer_dtype(values) != "string":
        texts = [f"{value:.15g}" if isinstance(value, float) else str(value) for value in values]
        return pa.array(texts, pa.large_string(), mask=pd.isna(values.to_numpy()))
    column: pa.Array[Any] | pa.ChunkedArray[Any] = pa.array(values, from_pandas=True)
    return column


def _from_pandas(frame: pd.DataFrame, index_name: str) -> pa.Table:
    import pandas as pd
    import pyarrow as pa

    columns: list[tuple[str, Any]] = [(str(name), values) for name, values in frame.items()]
    names = [name for name, _ in columns]
    for level, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        has_times = any(re.search("time|date", name, re.IGNORECASE) for name in names)
        if name is None and isinstance(values, pd.DatetimeIndex) and not has_times:
            columns.append((index_name, values))
        elif name is not None and str(name) not in names:
            columns.append((str(name), values))
    return pa.Table.from_arrays(
        [_pandas_column(values) for _, values in columns], [name for name, _ in columns]
    )


def to_arrow(frame: Any, name: str, index_name: str) -> pa.Table:
    """A pandas index counts as a column if it has a name. One of times with no name is given `index_name`."""
    import pyarrow as pa

    if not _is_from("pandas", frame) and not hasattr(frame, "__arrow_c_stream__"):
        raise TypeError(f"{name} is a {type(frame).__name__}, and no pandas or Polars frame or Arrow table")
    try:
        return _from_pandas(frame, index_name) if _is_from("pandas", frame) else pa.table(frame)
    except pa.ArrowException as cause:
        raise InputError(f"{name} cannot be read as an Arrow table: {cause}") from cause


def _renamings(old: list[Any], new: list[str]) -> dict[str, str]:
    """An old column that has the name of a new one is kept, under another name."""
    renamings = {}
    for name in (name for name in new if name in old):
        renamings[name] = f"{name}_input"
        while renamings[name] in old:
            renamings[name] += "_"
    return renamings


def with_columns(frame: Any, table: pa.Table, added: pa.Table) -> Any:
    """`table` is `frame` as Arrow has it. Any frame but those of pandas and Polars comes back as that."""
    import pyarrow as pa

    renamings = _renamings(table.column_names, added.column_names)
    if _is_from("pandas", frame):
        import pandas as pd

        new = added.to_pandas(
            types_mapper=lambda kind: None if pa.types.is_dictionary(kind) else pd.ArrowDtype(kind)
        )
        return frame.rename(columns=renamings).assign(
            **{name: new[name].array for name in added.column_names}
        )
    if _is_from("polars", frame):
        import polars as pl

        return frame.rename(renamings).with_columns(pl.DataFrame(added).get_columns())
    names = [renamings.get(name, name) for name in table.column_names]
    return pa.Table.from_arrays([*table.columns, *added.columns], [*names, *added.column_names])
