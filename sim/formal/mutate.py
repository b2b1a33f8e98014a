"""Plants one fault at a time in the Verilog, and shows that a proof or a test catches each.

usage: mutate.py SMALL_VERILOG FULL_VERILOG WORK_FOLDER
"""

import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import prove


class Fault(NamedTuple):
    name: str
    check: str
    module: str
    old: str
    new: str


# fmt: off
FAULTS = [
    Fault("<= for < in a compare", "cocotb", "compare", "left[31:0] < right", "left[31:0] <= right"),
    Fault("an unsigned compare", "cocotb", "compare", "$signed(left", "$unsigned(left"),
    Fault("the low half decides alone", "cocotb", "compare", "(halves_q[HALVES_HIGH_SAME_LSB] && ", "("),
    Fault("a lock needs only half a price", "verdicts", "compare", " && halves_q[HALVES_LOW_SAME_LSB]", ""),
    Fault("events read the wrong bank", "cocotb", "table", "live_q ^ peek", "~live_q ^ peek"),
    Fault("the host writes the live bank", "banks", "table", "= ~live_q", "= live_q"),
    Fault("a store past the table wraps", "banks", "table", "(KEY_BITS - 1)", "KEY_BITS"),
    Fault("a store keeps old wire limits", "wire_banks", "table", "(store || store_wire)", "store_wire"),
    Fault("a reset leaves the table", "cocotb", "table", "value_d = 0;", ""),
    Fault("a far slot wraps", "verdicts", "judge", "known = (address >> KEY_BITS) == 0", "known = 1"),
    Fault("an order with no units is judged", "verdicts", "judge", "no_units = no_units2_q", "no_units = 0"),
    Fault("a rejudge reads a stale quote", "verdicts", "judge", "rejudge1_q && collided1_q", "0"),
    Fault("options ignore a limit bid", "verdicts", "judge", "(offered_q | bid_q)", "offered_q"),
    Fault("the kill switch is ignored", "verdicts", "planner", "if (killed)", "if (0)"),
    Fault("the watchdog is ignored", "cocotb", "planner", "if (stale)", "if (0)"),
    Fault("a trade may be passive", "verdicts", "planner", " && is_order;", ";"),
    Fault("the kill switch springs back", "stream", "guard", "(thrown_q && ~release_kill)", "0"),
    Fault("the watchdog never runs down", "stream", "guard", "BUT_ONE) && live_q", "BUT_ONE) && ~live_q"),
    Fault("a dropped valid", "stream", "outlet", "answered || backlog_q", "answered"),
    Fault("one event too many is admitted", "stream", "outlet", "owed < LAST_PLACE", "owed <= LAST_PLACE"),
    Fault("back-pressure is ignored", "cocotb", "outlet", "tvalid && tready", "tvalid"),
    Fault("a lock's end is not reported", "reports", "locks", "was2_q != lock2_q", "was2_q < lock2_q"),
    Fault("two quotes in a row confuse the locks", "reports", "locks", "if (collided1_q)", "if (0)"),
    Fault("the queue is never full", "reports", "queue_reports", "~|((~held) >> 1)", "0"),
    Fault("overflow is not flagged", "reports", "queue_reports", "dropped_d = 1'b1", "dropped_d = 1'b0"),
    Fault("a partial write acts", "cocotb", "axi_lite_port", "&bus_wstrb", "|bus_wstrb"),
    Fault("a write's response does not wait", "stream", "axi_lite_port", " && bus_bready", ""),
    Fault("read data does not hold", "stream", "axi_lite_port", "if (~r_step_q[READ_STEPS - 1])", "if (1)"),
    Fault("a beat is taken but not given", "order_path", "ilink", "= to_tready && flowing", "= to_tready"),
    Fault("a byte is altered", "order_path", "ilink", "to_tdata = from_tdata", "to_tdata = from_tdata | 1"),
    Fault("a short frame passes", "order_path", "ilink", "|| (from_tkeep != header_last_keep)", ""),
]
# fmt: on


def planted(verilog: str, fault: Fault) -> str:
    start = verilog.index(f"module limitgate_core_{fault.module} (")
    at = verilog.index(fault.old, start, verilog.index("endmodule", start))
    return verilog[:at] + fault.new + verilog[at + len(fault.old) :]


def objection(check: str, verilog: str, work: Path) -> str | None:
    """What fails, or None if nothing does. A tool that breaks has caught nothing."""
    prove.prepare(verilog, work)
    if check == "cocotb":
        bench = [sys.executable, str(prove.HERE.parent / "cocotb/run.py"), str(work / "core.v"), str(work)]
        done = subprocess.run(bench, capture_output=True, text=True, check=False)
        failed = int(re.findall(r"cocotb: \d+ passed, (\d+) failed", done.stdout)[0])
        return f"{failed} of the tests" if failed else None
    status, why = prove.run(work, check)
    if status == "ERROR":
        raise RuntimeError("\n".join(why))
    return None if status == "PASS" else re.findall(r"Assert failed in harness: (\w+)", "\n".join(why))[0]


def main(small: Path, full: Path, work: Path) -> int:
    def source(check: str) -> str:
        return (full if check == "cocotb" else small).read_text()

    # All at once, so that a fault that no longer fits the Verilog shows before any tool runs.
    mutants = [planted(source(fault.check), fault) for fault in FAULTS]

    def attempt(number: int, fault: Fault) -> str | None:
        return objection(fault.check, mutants[number], work / str(number))

    checks, missed = sorted({fault.check for fault in FAULTS}), 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        if any(pool.map(lambda check: objection(check, source(check), work / check), checks)):
            sys.exit("a check fails with no fault planted")
        for fault, found in zip(FAULTS, pool.map(attempt, range(len(FAULTS)), FAULTS), strict=True):
            print(f"{fault.name:40}", f"caught by {fault.check}: {found}" if found else "MISSED", flush=True)
            missed += not found
    print(f"mutants: {len(FAULTS) - missed} passed, {missed} failed")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])) if len(sys.argv) == 4 else __doc__)
