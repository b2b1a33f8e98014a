"""Runs one of the benches in Icarus Verilog.

usage: run.py BENCH WORK_FOLDER VERILOG...
"""

import sys
from pathlib import Path

from cocotb_tools.check_results import get_results
from cocotb_tools.runner import get_runner

# Each bench's top module.
TOPS = {
    "bench": "limitgate_core",
    "versa": "top",
    "phy": "limitgate_phy_setup",
    "alveo": "top",
    "xgmii": "xgmii_loop",
}


def main(bench: str, work: Path, sources: list[Path]) -> int:
    runner, top = get_runner("icarus"), TOPS[bench]
    runner.build(sources=sources, hdl_toplevel=top, build_dir=work, always=True)
    quiet = {"COCOTB_LOG_LEVEL": "WARNING", "PYTHONWARNINGS": "ignore::DeprecationWarning"}
    results = runner.test(test_module=bench, hdl_toplevel=top, build_dir=work, extra_env=quiet)
    tests, failed = get_results(results)
    print(f"cocotb: {tests - failed} passed, {failed} failed")
    return int(failed > 0 or tests == 0)


if __name__ == "__main__":
    if len(sys.argv) < 4 or sys.argv[1] not in TOPS:
        sys.exit(__doc__)
    folder, *files = (Path(name).resolve() for name in sys.argv[2:])
    sys.exit(main(sys.argv[1], folder, files))
