"""Fails if two modules of any crate import each other, or if `limitgate-gate` has too many dependencies.

A name that a parent module re-exports counts as an import of the module that defines it. Modules
are compared at every depth: two files in one folder, and a folder with its neighbours.
"""

import graphlib
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

Module = tuple[str, ...]
ROOT = Path(__file__).resolve().parent.parent
MOST_GATE_DEPENDENCIES = 5


def code_of(file: Path) -> str:
    """Without its comments, and without the tests at its end."""
    return re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text())[0])


def expanded(tree: str) -> Iterator[Module]:
    """Each path in the body of a `use`."""
    inner = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if inner is None:
        yield from (
            tuple(path.split(" as ")[0].strip().split("::")) for path in tree.split(",") if path.strip()
        )
    else:
        paths = ",".join(inner[1] + item.strip() for item in inner[2].split(",") if item.strip())
        yield from expanded(tree[: inner.start()] + paths + tree[inner.end() :])


class Crate:
    def __init__(self, source: Path) -> None:
        files = (
            file
            for file in source.rglob("*.rs")
            if not {"bin", "main.rs", "tests.rs"} & set(file.relative_to(source).parts)
        )
        parts = {file: file.relative_to(source).with_suffix("").parts for file in files}
        self.code = {
            tuple(p for p in path if p not in ("mod", "lib")): code_of(file) for file, path in parts.items()
        }

    def paths(self, module: Module) -> Iterator[Module]:
        """What the module names in this crate, each as a path from the crate's root."""
        code = self.code[module]
        used = [path for tree in re.findall(r"\buse ([^;]+);", code) for path in expanded(tree)]
        inline = re.findall(r"\b(?:crate|super)(?:::\w+)+", re.sub(r"\buse [^;]+;", "", code))
        for path in used + [tuple(path.split("::")) for path in inline]:
            depth = path.count("super")
            if path[0] == "crate":
                yield path[1:]
            elif depth or (*module, path[0]) in self.code:
                yield module[: len(module) - depth] + path[depth:]

    def owner(self, path: Module) -> Module:
        """The module that defines what a path names."""
        module = next(path[:length] for length in range(len(path), -1, -1) if path[:length] in self.code)
        name = path[len(module) : len(module) + 1]
        below = (other for other in self.paths(module) if other[: len(module)] == module and other != path)
        source = next((other for other in below if other[-1:] == name), None)
        return module if source is None else self.owner(source)

    def cycle(self) -> list[str]:
        graph: dict[str, set[str]] = {}
        for module in self.code:
            for target in map(self.owner, self.paths(module)):
                pairs = enumerate(zip(module, target, strict=False))
                depth = next(
                    (at + 1 for at, (ours, theirs) in pairs if ours != theirs), max(len(module), len(target))
                )
                if module != target:
                    graph.setdefault("::".join(("crate", *module[:depth])), set()).add(
                        "::".join(("crate", *target[:depth]))
                    )
        try:
            graphlib.TopologicalSorter(graph).prepare()
        except graphlib.CycleError as error:
            return list(reversed(error.args[1]))
        return []


def main() -> int:
    sources = [
        file.parent
        for pattern in ("*", "*/*", "host/crates/*")
        for file in ROOT.glob(f"{pattern}/src/lib.rs")
    ]
    cycles = {source: Crate(source).cycle() for source in sources}
    faults = [
        f"{source.relative_to(ROOT)}: {' uses '.join(cycle)}" for source, cycle in cycles.items() if cycle
    ]
    command = "cargo tree --locked -p limitgate-gate --edges normal,build --prefix none"
    tree = subprocess.run(command.split(), cwd=ROOT, capture_output=True, text=True, check=True).stdout
    dependencies = {line.split()[0] for line in tree.splitlines()[1:]}
    if len(dependencies) > MOST_GATE_DEPENDENCIES:
        faults.append(
            f"limitgate-gate has over {MOST_GATE_DEPENDENCIES} dependencies: {sorted(dependencies)}"
        )
    print(*faults, f"structure: {len(sources)} crates, {len(faults)} faults", sep="\n")
    return int(bool(faults))


if __name__ == "__main__":
    sys.exit(main())
