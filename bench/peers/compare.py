"""The parts of bench/run that time saddle, PyTorch and JAX in turns, on one core."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from statistics import median

from harness import BENCH, ONE_THREAD, TURNS, Saddle, milliseconds, output, print_header, print_row, pythons_with, ratio

from .works import Work, flops

TURN_SECONDS = 0.8

# These make glibc keep what is freed, in huge pages. Otherwise a peer pays for page faults in every step.
KEEP_MEMORY = {
    "GLIBC_TUNABLES": ":".join(
        f"glibc.malloc.{setting}" for setting in ("mmap_max=0", f"trim_threshold={2**32}", "arena_max=1", "hugetlb=1")
    )
}

# The C compiler's flags for the vectors of saddle's kernels.
VECTOR_FLAGS = {"avx512": ["-mavx512f"], "avx2": ["-mavx2", "-mfma"]}


class Peer:
    """Speaks to a worker.py."""

    def __init__(self, name: str, python: str, scratch: Path) -> None:
        self.name = name
        # torch.compile needs the C++ compiler beside its Python, and its cache confuses code for other vectors.
        compiler = {
            "PATH": f"{Path(python).parent}{os.pathsep}{os.environ['PATH']}",
            "TORCHINDUCTOR_CACHE_DIR": tempfile.mkdtemp(dir=scratch),
        }
        self.process = subprocess.Popen(
            [python, "-m", "peers.worker", name],
            cwd=BENCH,
            env={**os.environ, **ONE_THREAD, **KEEP_MEMORY, **compiler},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        self.version = self.answer()

    def answer(self) -> str:
        assert self.process.stdout
        line: str = self.process.stdout.readline()
        if not line:
            sys.exit(f"{self.name} has stopped; docs/performance.md says how to install the peers")
        return line.strip()

    def ask(self, *words: object) -> str:
        print(*words, file=self.process.stdin, flush=True)
        return self.answer()

    def choose(self, work: Work, example: Path) -> str:
        """Returns the name of the fastest variant."""
        return self.ask("choose", work.name, example)

    def seconds(self) -> float:
        return float(self.ask("time", TURN_SECONDS))

    def close(self) -> None:
        self.process.communicate()


@contextmanager
def one_core() -> Iterator[None]:
    """Keeps the processes that start meanwhile on one core, where the system can. XLA has no other limit on threads."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def build_peak(saddle: Saddle) -> Path:
    program = saddle.scratch / "peak"
    flags = VECTOR_FLAGS.get(saddle.version.split()[-2], [])
    output(os.environ.get("CC", "cc"), "-O3", "-ffp-contract=fast", *flags, "-o", program, "peers/peak.c")
    return program


def compare_on(work: Work, saddle: Saddle, peers: list[Peer], peak: Path) -> None:
    example = saddle.scratch / "example.json"
    output(saddle.tests("bench"), "-test.run=^TestExport$", f"-work={work.name}", f"-export={example}")
    variants = [peer.choose(work, example) for peer in peers]
    ours, rates = [], []
    theirs: list[list[float]] = [[] for _ in peers]
    for _ in range(TURNS):
        rates.append(float(output(peak)))
        ours.append(saddle.work_seconds(work.name, TURN_SECONDS, unit="cpu-ns/op"))
        for peer, times in zip(peers, theirs, strict=True):
            times.append(peer.seconds())
    share = 1e-9 * flops(work) / median(ours) / max(rates)
    print_row(
        work.name,
        milliseconds(ours),
        *(f"{milliseconds(times)} ({variant})" for times, variant in zip(theirs, variants, strict=True)),
        ratio(min(theirs, key=median), ours),
        f"{share:.0%} of {max(rates):.0f}",
    )


def compare(saddle: Saddle, works: list[Work]) -> None:
    peak = build_peak(saddle)
    saddle.tests("bench")  # while it may use every core
    pythons = [(name, python) for name in ("torch", "jax") for python in pythons_with(name)]
    with one_core(), ExitStack() as stack:
        peers = [stack.enter_context(closing(Peer(name, python, saddle.scratch))) for name, python in pythons]
        names = [f"{peer.version}, ms" for peer in peers]
        print_header("work", "saddle, ms", *names, "fastest peer / saddle", "share of the peak GFLOP/s")
        for work in works:
            compare_on(work, saddle, peers, peak)
