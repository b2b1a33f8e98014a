"""Turns a function's arguments into the words of the command that it stands for."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from limitgate._frames import to_arrow

if TYPE_CHECKING:
    import pyarrow as pa

_OF_SOURCES = {"calendar", "closes", "fixings", "instruments", "limits", "positions", "table"}


class InputWarning(UserWarning):
    """What the command would print as a warning."""


def tell(told: Iterable[tuple[str, str]], stacklevel: int = 3) -> None:
    """Raises each warning at the line of the user's call. Notes go to the logger named limitgate."""
    for label, message in told:
        if label == "warning":
            warnings.warn(message, InputWarning, stacklevel=stacklevel)
        else:
            logging.getLogger("limitgate").info("%s", message)


def _word(value: Any) -> str:
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    # As in a file, a float has 15 digits.
    number = Decimal(f"{value:.15g}") if isinstance(value, float) else value
    return f"{number:f}" if isinstance(number, Decimal) else str(number)


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value]


class Call:
    def __init__(self, options: Mapping[str, Any], allowed: type) -> None:
        """`allowed` is the TypedDict of the options."""
        self.words: list[str] = []
        self.tables: list[tuple[str, pa.Table]] = []
        for key, value in options.items():
            if key not in allowed.__annotations__:
                raise TypeError(f"there is no option {key!r}; there are {', '.join(allowed.__annotations__)}")
            self.add_option(key, value)

    def add_option(self, key: str, value: Any) -> None:
        flag = "--" + key.replace("_", "-")
        if key == "known_halts" and value is not None:
            self.words.append(flag if value else "--no-known-halts")
        elif value is None or isinstance(value, bool):
            self.words += [flag] if value else []
        elif key in _OF_SOURCES:
            self.words += [f"{flag}={name}" for name in self.names(value, key, "date")]
        elif isinstance(value, Mapping):
            self.words += [f"{flag}={_word(name)}={_word(own)}" for name, own in value.items()]
        else:
            self.words += [f"{flag}={_word(one)}" for one in _several(value)]

    def names(self, sources: Any, name: str, index_name: str) -> list[str]:
        """The word for each path or frame. A frame is called `name`, with its position among several."""
        import pyarrow as pa

        words, several = [], _several(sources)
        for position, source in enumerate(several):
            if isinstance(source, str | os.PathLike):
                words.append(os.fsdecode(source))
                continue
            words.append(f"{name}[{position}]" if len(several) > 1 else name)
            is_limits = hasattr(type(source), "as_row")
            table = (
                pa.Table.from_pylist([source.as_row()])
                if is_limits
                else to_arrow(source, words[-1], index_name)
            )
            self.tables.append((words[-1], table))
        return words
