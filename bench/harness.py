"""What the parts of bench/run share: its settings, running saddle, and printing tables.

No part imports NumPy, because a process counts its parent's memory in its own peak.
"""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from subprocess import DEVNULL

BENCH = Path(__file__).resolve().parent
TURNS = int(os.environ.get("TURNS", 5))
SEED = int(os.environ.get("SEED", 1))
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "MKL", "OPENBLAS")} | {"VECLIB_MAXIMUM_THREADS": "1"}


def output(*command: object, **env: str) -> str:
    words = [str(word) for word in command]
    done = subprocess.run(words, cwd=BENCH, env=os.environ | env, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(f"{done.stdout}this command failed: {' '.join(words)}")
    return done.stdout


def pythons_with(*modules: str) -> list[str]:
    """Returns those of this Python and the PEER_PYTHONS that have some modules."""
    probe = f"from importlib.util import find_spec; print(all(map(find_spec, {modules})))"
    pythons = [sys.executable, *os.environ.get("PEER_PYTHONS", "").split()]
    found = [python for python in pythons if output(python, "-c", probe).strip() == "True"]
    if not found:
        sys.exit(f"no Python has {' and '.join(modules)}; docs/performance.md says how to install the peers")
    return found


def metric(text: str, unit: str) -> float:
    """Reads a figure from the output of a Go benchmark."""
    return float(re.findall(rf"([\d.]+) {unit}", text)[0])


@dataclass
class Run:
    """One run of the command."""

    summary: str  # as JSON
    wall_seconds: float
    megabytes: float

    def number(self, key: str) -> float:
        return float(json.loads(self.summary)[key])


class Saddle:
    """Builds the command and the benchmarks in a scratch folder, and runs them."""

    def __init__(self, scratch: Path) -> None:
        self.scratch = scratch
        self.command = scratch / "train"
        output("go", "build", "-o", self.command, "../cmd/train")
        self.version = output(self.command, "-version").strip()

    def tests(self, package: str) -> Path:
        path = self.scratch / f"{Path(package).name}.test"
        if not path.exists():
            output("go", "test", "-c", "-o", path, f"../{package}")
        return path

    def benchmark(self, package: str, pattern: str, *flags: object) -> str:
        return output(self.tests(package), "-test.run=^$", f"-test.bench={pattern}", *flags)

    def work_seconds(self, work: str, total: float, threads: int = 1, unit: str = "ns/op") -> float:
        flags = f"-work={work}", f"-threads={threads}", f"-test.benchtime={total}s"
        return 1e-9 * metric(self.benchmark("bench", "Work", *flags), unit)

    def train(self, *flags: object, **env: str) -> Run:
        with tempfile.TemporaryDirectory() as out:
            words = [str(word) for word in (self.command, "-quiet", "-out", out, *flags)]
            start = time.perf_counter()
            process = subprocess.Popen(words, stdout=DEVNULL, stderr=DEVNULL, env=os.environ | env)
            peak = os.wait4(process.pid, 0)[2].ru_maxrss
            seconds = time.perf_counter() - start
            unit = 1 if sys.platform == "darwin" else 1024
            return Run(Path(out, "summary.json").read_text(), seconds, peak * unit / 1e6)


def ratio(over: Sequence[float], under: Sequence[float]) -> str:
    """Returns the median of the turns' ratios, and their range."""
    ratios = [a / b for a, b in zip(over, under, strict=True)]
    return f"{median(ratios):.2f} [{min(ratios):.2f}, {max(ratios):.2f}]"


def milliseconds(seconds: Sequence[float]) -> str:
    return f"{1e3 * median(seconds):.3g}"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*names: str) -> None:
    print_row(*names)
    print_row(*["---"] * len(names))
