"""`replay`, and the program that comes with the package. pyarrow and Polars write and read the Parquet."""

import gzip
import json
import os
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import limitgate

DAY = ["day.csv", "--limits", "limits.csv", "--backend", "software"]


@pytest.fixture
def demo(program):
    program("demo", "--save", ".", check=True)
    program("replay", *DAY, "--verdicts", "verdicts.csv", "--timeline", "timeline.csv", check=True)


def same_as_file(table, name):
    """Whether the table has each of the CSV file's columns, with the same values."""
    typed = pyarrow.csv.ConvertOptions(column_types=table.schema, strings_can_be_null=True)
    written = pyarrow.csv.read_csv(name, convert_options=typed)
    return len(written) > 5 and table.select(written.column_names).to_pylist() == written.to_pylist()


def test_a_replay_gives_what_the_command_writes(demo, program):
    found = limitgate.replay("day.csv", limits=Path("limits.csv"))
    assert same_as_file(found.verdicts, "verdicts.csv") and same_as_file(found.timeline, "timeline.csv")
    printed = json.loads(program("replay", *DAY, "--format", "json").stdout)
    assert found.summary == printed | {"command": ["--limits=limits.csv", "--", "day.csv"]}
    assert repr(found) == program("replay", *DAY, text=True).stdout
    assert '<rect class="halted"' in found.report and "&lt;rect class=&quot;halted" in found._repr_html_()


def test_the_command_writes_parquet(demo, program):
    program("replay", *DAY, "--verdicts", "v.parquet", "--timeline", "t.parquet", check=True)
    assert same_as_file(pq.read_table("v.parquet"), "verdicts.csv")
    assert same_as_file(pq.read_table("t.parquet"), "timeline.csv")
    piped = program("replay", *DAY, "--verdicts", "-", "--rows", "parquet", check=True).stdout
    assert pl.read_parquet(piped).equals(pl.read_parquet("v.parquet"))


def test_a_long_parquet_file_has_every_row_in_order(monday, program):
    ids = pl.int_range(150_000, eager=True)
    columns = {
        "time": 1744034400 * 10**9 + ids,
        "symbol": "ESM5",
        "qty": -1,
        "price": 4755 + ids % 2,
        "id": ids,
    }
    pl.DataFrame(columns).write_parquet("orders", row_group_size=7000)
    pq.write_table(pa.Table.from_pylist([monday.as_row()]), "limits")
    program("replay", "orders", "--limits", "limits", "--verdicts", "v.parquet", check=True)
    found = pl.read_parquet("v.parquet")
    assert found["id"].cast(int).to_list() == ids.to_list()
    assert found["verdict"].to_list() == ["reject", "accept"] * 75_000


def test_looking_ahead_in_a_parquet_file_loses_no_row(monday):
    """Only the last row shows that these dates have the month first."""
    times = ["04/07/2025 09:00:01"] * 60_000 + ["04/14/2025 09:00:01"]
    orders = pl.DataFrame({"time": times, "symbol": "ESM5", "qty": -1, "price": 1}).with_row_index("id")
    orders.write_parquet("orders", row_group_size=500)
    with pytest.warns(limitgate.InputWarning, match="no_limits"):
        found = limitgate.replay("orders", limits=monday).verdicts
    assert found["id"].to_pylist() == [str(number) for number in range(60_001)]
    assert found["reason"].to_pylist() == ["below_limit"] * 60_000 + ["no_limits"]


@pytest.mark.parametrize("compression", ["none", "snappy", "gzip", "zstd", "lz4"])
def test_the_command_reads_parquet_from_a_file_or_a_pipe(compression, demo, program):
    pq.write_table(pyarrow.csv.read_csv("day.csv"), "day", compression=compression, row_group_size=9)
    for name, piped in [("day", None), ("-", gzip.compress(Path("day").read_bytes()))]:
        done = program("replay", name, *DAY[1:], "--verdicts", "-", input=piped, check=True)
        assert done.stdout == Path("verdicts.csv").read_bytes()


@pytest.mark.filterwarnings("ignore")
def test_damaged_parquet_is_an_input_error(demo, program):
    pq.write_table(pyarrow.csv.read_csv("day.csv"), "day", compression="none")
    sound, rng, errors = Path("day").read_bytes(), random.Random(1), 0
    for _ in range(150):
        at = rng.randrange(4, len(sound))
        Path("bad").write_bytes(sound[:at] + rng.randbytes(1) + sound[at + 1 :])
        try:
            limitgate.replay("bad", limits="limits.csv")
        except limitgate.InputError:
            errors += 1
    assert errors > 10
    Path("bad").write_bytes(sound[:-9])
    done = program("replay", "bad", text=True)
    assert done.returncode == 2 and "bad: this is no sound Parquet file" in done.stderr


def test_the_program_can_start_itself(program):
    assert "had to refuse 0" in program("rehearse", "--speed", "3000", check=True, text=True).stdout


def test_other_threads_run_during_a_call(demo):
    """The call can end only if this thread writes its input."""
    os.mkfifo("pipe")
    found = []
    call = threading.Thread(target=lambda: found.append(limitgate.replay("pipe", limits="limits.csv")))
    call.start()
    Path("pipe").write_bytes(Path("day.csv").read_bytes())
    call.join()
    assert same_as_file(found[0].verdicts, "verdicts.csv")


ENDLESS = """
import limitgate
try:
    limitgate.replay("-")
except KeyboardInterrupt:
    print("stopped", limitgate.limits("ES", "2025-04-07", index_close=5000).band)
"""


@pytest.mark.parametrize("keeps_coming", [True, False])
def test_ctrl_c_stops_a_call_and_python_goes_on(keeps_coming):
    rows = b"2025-04-07 09:00,clock\n" * 50_000
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], **pipes) as child:
        # This is more than a pipe holds, so the call has begun when it has been written.
        child.stdin.write(b"time,event\n" + rows)
        child.send_signal(signal.SIGINT)
        if keeps_coming:
            with pytest.raises(BrokenPipeError):
                while True:
                    child.stdin.write(rows)
        assert (child.wait(60), child.stdout.read()) == (0, b"stopped 350\n")
