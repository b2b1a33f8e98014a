"""Prints the figures of the last `make bench` as one Markdown table."""

import json
from pathlib import Path

TARGET = Path("target")
# The work, its figure, what it stands beside, that one's figure, and the most that their ratio may be.
ROWS: list[tuple[str, str, str, str, float | None]] = [
    ("One order", "peers/limitgate", "openpit with a band policy", "peers/openpit", 1 / 20),
    ("One order", "peers/limitgate", "nautilus-risk, which has no band", "peers/nautilus", 1 / 20),
    ("One order", "one/check", "a bare two-compare lookup", "one/bare", 2),
    ("Batch from memory, 16 contracts", "memory-16/best", "the same bytes in and out", "memory-16/copy", 1.3),
    ("Batch from memory, 1,024 contracts", "memory-1024/best", "the same bytes", "memory-1024/copy", 2),
    ("The same, scalar", "memory-1024/scalar", "the same bytes", "memory-1024/copy", None),
    ("Batch in cache, 16 contracts, AVX-512", "cache-16/avx512", "our scalar path", "cache-16/scalar", 1 / 4),
    ("Batch in cache, 16 contracts, AVX2", "cache-16/avx2", "our scalar path", "cache-16/scalar", 1 / 4),
    ("The same, 1,024 contracts", "cache-1024/avx2", "our scalar path", "cache-1024/scalar", None),
    ("16 contracts under Verilator", "cache-16/sim", "the same bytes", "cache-16/copy", None),
    ("`replay` of DBN, zstd", "dbn-zstd/replay", "the `dbn` crate decoding it", "dbn-zstd/decode", 1.5),
    ("`replay` of DBN, plain", "dbn/replay", "the `dbn` crate decoding it", "dbn/decode", 2),
    ("The same, of a real ES session", "dbn-real/replay", "the same", "dbn-real/decode", 2),
    ("`replay` of an MDP capture", "mdp/replay", "`pcap-parser` walking it", "mdp/decode", 2),
    ("The same, of a real channel", "mdp-real/replay", "the same", "mdp-real/decode", 2),
    ("`replay` of CSV", "csv/replay", "the `csv` crate splitting it", "csv/decode", 2),
    ("The same with `--verdicts`", "csv/verdicts", "the `csv` crate splitting it", "csv/decode", None),
    ("`replay` of 50 million, every output", "scale/50", "5 million", "scale/5", 1.1),
    ("Shared-memory check, median", "shared/median", "in process", "own/median", 2),
    ("The same, 99.9th percentile", "shared/tail", "in process", "own/tail", None),
]


def figures() -> dict[str, float]:
    found: dict[str, float] = {}
    for file in TARGET.glob("criterion/*/*/new/benchmark.json"):
        about, estimates = (
            json.loads(file.read_text()),
            json.loads(file.with_name("estimates.json").read_text()),
        )
        found[about["full_id"]] = estimates["median"]["point_estimate"] / about["throughput"]["Elements"]
    for name in ("replay", "live"):
        found |= json.loads((TARGET / f"tmp/{name}.json").read_text())
    return found


def ratio(value: float) -> str:
    return f"{value:,.2f}x the time" if value >= 0.5 else f"{1 / value:,.2f}x as fast"


def main() -> None:
    found = figures()
    print("| Work | ns each | Beside | ns each | Ratio | Target |\n|---|--:|---|--:|--:|---|")
    for work, ours, other, theirs, most in ROWS:
        if ours in found:
            share = found[ours] / found[theirs]
            target = f"{ratio(most)}: {'met' if share <= most else '**missed**'}" if most else ""
            cells = [work, f"{found[ours]:,.2f}", other, f"{found[theirs]:,.2f}", ratio(share), target]
            print(f"| {' | '.join(cells)} |")
    memory = " and ".join(f"{found[f'kib/{size}'] / 1024:.0f} MiB" for size in (5, 50))
    print(f"\n- Peak memory for 5 and 50 million events: {memory} (target: flat, under 64 MiB).")
    print(f"- The report page for 50 million events: {found['page/50'] / 1024:.0f} KiB.")
    print(f"- The shared table changed {found['shared/updates']:,.0f} times a second while it was read.")
    late = [f"{found[f'timers/{part}'] / 1e6:.2f} ms" for part in ("median", "tail")]
    print(f"- Timers fire {late[0]} late at the median, and {late[1]} at the 99th percentile (target: 1 ms).")


if __name__ == "__main__":
    main()
