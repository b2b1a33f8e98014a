"""Recorded events, judged."""

from __future__ import annotations

import html
import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Unpack

from limitgate import _native
from limitgate._call import Call, tell
from limitgate._types import ReplayOptions, Source

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True, repr=False)
class Replay:
    """What a replay has found. A notebook shows its report, and `print` shows its summary."""

    # A row for each order, cancel, trade and fill, in order of time.
    verdicts: pa.Table
    # A row for each change of a product's state, level or lock.
    timeline: pa.Table
    # What `limitgate replay --format json` prints.
    summary: dict[str, Any]
    # A whole HTML page.
    report: str
    _text: str

    def __repr__(self) -> str:
        return self._text

    def _repr_html_(self) -> str:
        # In a frame of its own, so that its styles do not reach the notebook.
        style, page = "width: 100%; height: 720px; border: 0", html.escape(self.report)
        return f'<iframe sandbox title="limitgate report" style="{style}" srcdoc="{page}"></iframe>'


def replay(*inputs: Source, **options: Unpack[ReplayOptions]) -> Replay:
    """Judges the files that `limitgate replay` takes, with its options. Any table may be a frame."""
    import pyarrow as pa

    call = Call(options, ReplayOptions)
    call.words += ["--", *call.names(inputs, "inputs", "time")]
    (verdicts, timeline, summary, text, report), told = _native.replay(call)
    tell(told)
    return Replay(
        pa.Table.from_batches(verdicts), pa.Table.from_batches(timeline), json.loads(summary), report, text
    )
