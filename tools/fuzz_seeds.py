"""Writes the first inputs of the fuzz targets whose formats chance would never find.

usage: fuzz_seeds.py CORPUS_FOLDER [DATA_FOLDER]
"""

import itertools
import sys
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, Literal

import pyarrow as pa
import pyarrow.parquet as pq

LONGEST = 4096
TIME = datetime(2009, 1, 12, 15, tzinfo=UTC)
COMPRESSIONS: list[Literal["none", "snappy", "gzip", "lz4", "zstd"]] = [
    "none",
    "snappy",
    "gzip",
    "lz4",
    "zstd",
]


def tables() -> list[pa.Table]:
    """Events, a blotter and closes, with every family of types between them."""
    events: dict[str, Any] = {
        "time": pa.array([TIME] * 2, pa.timestamp("ns", "America/Chicago")),
        "event": pa.array(["settle", "order"]).dictionary_encode(),
        "symbol": ["ESH9"] * 2,
        "side": pa.array([None, "buy"], pa.large_string()),
        "price": pa.array([Decimal("900.25")] * 2, pa.decimal128(12, 2)),
    }
    blotter: dict[str, Any] = {
        "Date": [TIME.date()] * 2,
        "Time": pa.array([TIME.time()] * 2, pa.time64("us")),
        "Symbol": pa.array([b"ESH9"] * 2),
        "Qty": pa.array([1, -1], pa.int16()),
        "Price": pa.array([900.25, 901], pa.float32()),
    }
    closes: dict[str, Any] = {"Date": [date(2008, 12, 1)], "Close": [816.21], "Final": [True], "Other": [[1]]}
    return [pa.table(columns) for columns in (events, blotter, closes)]


def main() -> None:
    corpus = Path(sys.argv[1])
    for target in ("parquet", "events", "instruments", "mdp"):
        (corpus / target).mkdir(parents=True, exist_ok=True)
    for place, (table, compression) in enumerate(itertools.product(tables(), COMPRESSIONS)):
        is_odd = place % 2 == 1
        pq.write_table(
            table,
            corpus / "parquet" / f"seed-{place}",
            compression=compression,
            use_dictionary=is_odd,
            data_page_version="2.0" if is_odd else "1.0",
        )
    # The fuzzer reads only the start of a long file, and that of a compressed one would not unpack.
    for file in (file for folder in sys.argv[2:] for file in Path(folder).glob("data/*/*")):
        with pa.input_stream(file) as stream:
            start = stream.read(LONGEST)
        for target in ("events", "instruments"):
            (corpus / target / file.stem).write_bytes(start)
        if file.match("mdp3-v*.pcap"):
            # The headers of the file, of its first record, and of Ethernet, IPv4 and UDP.
            length = int.from_bytes(start[32:36], "little")
            (corpus / "mdp" / file.stem).write_bytes(start[24 + 16 : 24 + 16 + length][14 + 20 + 8 :])


if __name__ == "__main__":
    main()
