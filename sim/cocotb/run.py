"""Runs bench.py in Icarus Verilog.

usage: run.py VERILOG WORK_FOLDER
"""

import sys
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner


def main(verilog: Path, work: Path) -> int:
    runner = get_runner("icarus")
    runner.build(sources=[verilog], hdl_toplevel="limitgate_core", build_dir=work, always=True)
    quiet = {"COCOTB_LOG_LEVEL": "WARNING", "PYTHONWARNINGS": "ignore::DeprecationWarning"}
    results = runner.test(test_module="bench", hdl_toplevel="limitgate_core", build_dir=work, extra_env=quiet)
    tests, failed = get_results(results)
    print(f"cocotb: {tests - failed} passed, {failed} failed")
    return int(failed > 0 or tests == 0)


if __name__ == "__main__":
    sys.exit(
        main(Path(sys.argv[1]).resolve(), Path(sys.argv[2]).resolve()) if len(sys.argv) == 3 else __doc__
    )
