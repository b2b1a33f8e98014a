"""Plants one fault at a time in the Verilog, and shows that each is caught: by a trace from reset that
breaks a proof's assertion, or by a test that fails. A failed induction alone catches nothing.

usage: mutate.py VERILOG_FOLDER WORK_FOLDER [CHECK...]
"""

import os
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import prove
from faults import FAULTS, Fault

ROOT = prove.HERE.parent.parent
VERSA = [*sorted((ROOT / "bitstreams/ecp5-versa-wire").glob("*.v")), ROOT / "sim/cocotb/ecp5_models.v"]
# The Verilog that each check is given. The core's proofs are given small.v.
SOURCES = {
    "core": "limitgate_core.v",
    "cocotb": "limitgate_core.v",
    "cable_path": "limitgate_wire.v",
    "versa": "versa_wire.v",
}
# Cargo's build has one place for the model.
ONE_BUILD = threading.Lock()


def planted(verilog: str, fault: Fault) -> str:
    start = next(re.finditer(rf"module limitgate(_core|_wire)?_{fault.module} \(", verilog)).start()
    at = verilog.index(fault.old, start, verilog.index("endmodule", start))
    return verilog[:at] + fault.new + verilog[at + len(fault.old) :]


def failures(command: list[str | Path], environment: dict[str, str]) -> str | None:
    done = subprocess.run(command, capture_output=True, text=True, check=False, env=os.environ | environment)
    counts = re.findall(r"\d+ passed[,;] (\d+) failed", done.stdout)
    if not counts:
        raise RuntimeError(done.stdout + done.stderr)
    return f"{counts[0]} of the tests" if int(counts[0]) else None


def objection(check: str, verilog: str, work: Path, is_planted: bool) -> str | None:
    """What fails, or None if nothing does. A tool that breaks has caught nothing."""
    prove.prepare(verilog, verilog, work)
    source, runner = (work / "core.v").resolve(), ROOT / "sim/cocotb/run.py"
    if check == "cocotb":
        return failures([sys.executable, runner, "bench", work, source], {})
    if check == "versa":
        return failures([sys.executable, runner, "versa", work, *VERSA, source], {})
    if check in ("core", "cable_path"):
        with ONE_BUILD:
            command = f"cargo test --locked --package limitgate-sim --test {check}"
            return failures([*command.split()], {"LIMITGATE_MUTANT": str(source), "CXX": "ccache g++"})
    status, why = prove.run(work, f"{check}_trace" if is_planted else check)
    if status not in ("PASS", "FAIL"):
        raise RuntimeError("\n".join(why))
    return None if status == "PASS" else re.findall(r"Assert failed in harness: (\w+)", "\n".join(why))[0]


def main(folder: Path, work: Path, chosen: list[str]) -> int:
    def source(check: str) -> str:
        return (folder / SOURCES.get(check, "small_wire.v" if "cable" in check else "small.v")).read_text()

    faults = [fault for fault in FAULTS if fault.check in chosen or not chosen]
    # All at once, so that a fault that no longer fits the Verilog shows before any tool runs.
    mutants = [planted(source(fault.check), fault) for fault in faults]

    def attempt(number: int, fault: Fault) -> str | None:
        return objection(fault.check, mutants[number], work / str(number), True)

    checks, missed = sorted({fault.check for fault in faults}), 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        if any(pool.map(lambda check: objection(check, source(check), work / check, False), checks)):
            sys.exit("a check fails with no fault planted")
        for fault, found in zip(faults, pool.map(attempt, range(len(faults)), faults), strict=True):
            print(f"{fault.name:40}", f"caught by {fault.check}: {found}" if found else "MISSED", flush=True)
            missed += not found
    print(f"mutants: {len(faults) - missed} passed, {missed} failed")
    return int(missed > 0 or not faults)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:]) if len(sys.argv) > 2 else __doc__)
