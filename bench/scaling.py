"""The parts of bench/run that compare saddle with itself, on another engine, size or number of threads."""

import os
import random
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from harness import SEED, TURNS, Saddle, milliseconds, print_header, print_row, ratio
from peers.works import standard_works

THREADS_SECONDS = 3  # long enough for two processes to overlap, despite their set-up
BUSY_LOOP = "import time\nend = time.time() + 300\nwhile time.time() < end: pass"


def step_seconds(saddle: Saddle, hidden: str, latent: int, batch: int, calls: int, *flags: object) -> float:
    sizes = "-hidden", hidden, "-latent", latent, "-batch", batch
    run = saddle.train("-opt", "arg", *sizes, "-calls", calls, "-steps", calls, *flags)
    return run.number("seconds") / run.number("calls")


def tape(saddle: Saddle) -> None:
    print_header("-hidden, -latent, -batch", "compiled, ms", "tape, ms", "tape / compiled")
    for hidden, latent, batch, calls in ("64,64", 2, 128, 6000), ("128,128", 16, 256, 1500), ("256,256", 16, 256, 500):
        compiled, taped = [], []
        for _ in range(TURNS):
            compiled.append(step_seconds(saddle, hidden, latent, batch, calls, "-threads", 1))
            taped.append(step_seconds(saddle, hidden, latent, batch, calls // 25, "-engine", "tape"))
        print_row(f"{hidden}, {latent}, {batch}", milliseconds(compiled), milliseconds(taped), ratio(taped, compiled))


def widths(saddle: Saddle) -> None:
    print_header("-hidden", "over the next multiples of 64", "the arithmetic's ratio")
    rng = random.Random(SEED)
    drawn = [(rng.randint(8, 320), rng.randint(8, 320)) for _ in range(10)]
    for first, second in (50, 50), (100, 100), *drawn:
        next_first, next_second = first + -first % 64, second + -second % 64
        calls = 4 * 10**7 // (next_first * next_second + 8000)  # about a second
        exact, rounded = [], []
        for _ in range(TURNS):
            exact.append(step_seconds(saddle, f"{first},{second}", 2, 128, calls, "-threads", 1))
            rounded.append(step_seconds(saddle, f"{next_first},{next_second}", 2, 128, calls, "-threads", 1))
        print_row(f"{first},{second}", ratio(exact, rounded), f"{first * second / (next_first * next_second):.2f}")


def two_processes_seconds(saddle: Saddle, work: str) -> float:
    """Returns the time from one step to the next, of either process."""
    with ThreadPoolExecutor() as pool:
        both = pool.map(lambda _: saddle.work_seconds(work, THREADS_SECONDS), range(2))
        return 1 / sum(1 / seconds for seconds in both)


def threads(saddle: Saddle) -> None:
    print_header("work", "one thread, ms", "two threads gain", "two processes gain", "threads / processes")
    for work in *standard_works("convgan"), standard_works("mlp")[-1]:
        one, two, processes = [], [], []
        for _ in range(TURNS):
            one.append(saddle.work_seconds(work.name, THREADS_SECONDS))
            two.append(saddle.work_seconds(work.name, THREADS_SECONDS, threads=2))
            processes.append(two_processes_seconds(saddle, work.name))
        print_row(work.name, milliseconds(one), ratio(one, two), ratio(one, processes), ratio(processes, two))


def busy(saddle: Saddle) -> None:
    work = standard_works("mlp")[-1]
    print_header("work", "other busy processes", "two threads gain")
    for count in 1, os.cpu_count() or 1:
        others = [subprocess.Popen([sys.executable, "-c", BUSY_LOOP]) for _ in range(count)]
        try:
            one, two = [], []
            for _ in range(TURNS):
                one.append(saddle.work_seconds(work.name, THREADS_SECONDS))
                two.append(saddle.work_seconds(work.name, THREADS_SECONDS, threads=2))
            print_row(work.name, count, ratio(one, two))
        finally:
            for other in others:
                other.kill()
                other.wait()


def step(saddle: Saddle) -> None:
    batches = " ".join(f"mlp/batch={batch}/latent=16/hidden=128,128" for batch in (256, 2560))
    for text in (
        saddle.benchmark("optim", "Step", "-test.count=3"),
        saddle.benchmark("train", "TwoVariable|RegressionStep", "-test.count=3"),
        saddle.benchmark("bench", "Work", "-test.count=3", f"-work={batches}"),
    ):
        print(*re.findall(r"^Benchmark.*", text, re.MULTILINE), sep="\n")
    for calls in 10**4, 10**6:
        run = saddle.train("-model", "comonotone", "-plain", "-tol", 0, "-calls", calls, "-steps", 1000)
        print(f"peak memory of {calls} steps: {run.megabytes:.0f} MB")
    for batch in 2560, 25600:
        run = saddle.train("-hidden", "128,128", "-batch", batch, "-calls", 3)
        print(f"peak memory at batch {batch}: {run.megabytes:.0f} MB")
