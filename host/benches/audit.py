"""Times `audit` of 5 million orders in an Arrow table, beside the program's `replay` of them as CSV.

Both judge every order and give every verdict. They take turns, and the figures are the medians.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl

import limitgate

ROWS, TURNS = 5_000_000, 3


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def compare(name: str, orders: pl.DataFrame, folder: Path) -> None:
    limits = limitgate.limits("ES", "2025-04-07", fixing="5110.25", index_close="5074.08")
    pl.DataFrame([limits.as_row()]).write_csv(folder / "limits.csv")
    orders.write_csv(folder / "orders.csv")
    table = orders.to_arrow()
    words = "-m limitgate replay orders.csv --limits limits.csv --backend software --verdicts verdicts.csv"

    def replay() -> None:
        subprocess.run([sys.executable, *words.split()], cwd=folder, check=True, capture_output=True)

    turns = [(seconds(lambda: limitgate.audit(table, limits=limits)), seconds(replay)) for _ in range(TURNS)]
    written = pl.read_csv(folder / "verdicts.csv", columns=["verdict"])["verdict"].to_list()
    if limitgate.audit(table, limits=limits)["verdict"].to_pylist() != written:
        sys.exit("the verdicts differ")
    ours, theirs = (statistics.median(times) for times in zip(*turns, strict=True))
    print(f"{name}: audit {ours:.2f} s, replay {theirs:.2f} s, {ours / theirs:.2f} times (target: 1)")


def main() -> None:
    row = pl.int_range(ROWS)
    blotter = pl.select(
        time=pl.datetime(2025, 4, 7, 9, time_unit="ns") + pl.duration(microseconds=row * 4001),
        symbol=pl.lit("ESM5"),
        side=pl.when(row % 3 == 0).then(pl.lit("buy")).otherwise(pl.lit("sell")),
        price=4750 + row * 7919 % 2000 / 4,
        qty=1 + row % 9,
        id=row,
    )
    with tempfile.TemporaryDirectory() as folder:
        compare("A blotter", blotter, Path(folder))
        compare("Events", blotter.with_columns(event=pl.lit("order")), Path(folder))


if __name__ == "__main__":
    main()
