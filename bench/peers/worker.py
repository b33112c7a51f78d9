"""Keeps a peer alive between turns, so that it compiles each work once. Usage: python -m peers.worker torch|jax

It prints the peer's version, and then answers each line of its input with one line:

    choose WORK EXAMPLE    keeps the fastest variant for that work, and prints its name
    time SECONDS           runs that variant for so long, and prints the seconds of one repeat
"""

import importlib
import os
import sys
import time
from pathlib import Path
from types import ModuleType
from typing import Protocol

from .example import Example, read_example
from .works import Work

# Rounding alone gives about 1e-6, or 1e-2 where it flips a ReLU. Another network would give about 1.
GRADIENT_TOLERANCE = 0.05

# A variant counts by the best of several short trials, so that a disturbance does not pick a slow one.
TRIAL_SECONDS = 0.1
TRIALS = 5


class Runner(Protocol):
    def gradient_error(self) -> float:
        """Compares the gradients at the example's weights and inputs with saddle's. It is called before run."""

    def run(self) -> int:
        """Does the work, and returns how many times."""


def mean_seconds(runner: Runner, total: float) -> float:
    """Counts the processor time of all threads, as the Go benchmark does."""
    runner.run()  # to fill the caches
    repeats = 0
    start = time.process_time()
    while (elapsed := time.process_time() - start) < total:
        repeats += runner.run()
    return elapsed / repeats


def choose(peer: ModuleType, example: Example) -> tuple[str, Runner]:
    """Checks and times each variant, and returns the fastest."""
    runners: dict[str, Runner] = {}
    errors = {}
    for variant in peer.VARIANTS[example.work.kind]:
        runners[variant] = peer.build(example, variant)
        errors[variant] = runners[variant].gradient_error()
        if not errors[variant] <= GRADIENT_TOLERANCE:
            sys.exit(f"{example.work.name}: the gradient of {peer.VERSION} ({variant}) is {errors[variant]:.1e} off")
    trials = [{name: mean_seconds(runner, TRIAL_SECONDS) for name, runner in runners.items()} for _ in range(TRIALS)]
    seconds = {variant: min(trial[variant] for trial in trials) for variant in runners}
    if os.environ.get("VERBOSE"):
        for variant in runners:
            figures = f"{1e3 * seconds[variant]:.3g} ms, gradient within {errors[variant]:.0e}"
            print(f"{peer.VERSION} ({variant}): {figures}", file=sys.stderr)
    best = min(seconds, key=lambda variant: seconds[variant])
    return best, runners[best]


def main() -> None:
    peer = importlib.import_module(f".{sys.argv[1]}_peer", __package__)
    print(peer.VERSION, flush=True)
    for line in sys.stdin:
        match line.strip().split(maxsplit=2):
            case ["choose", name, path]:
                variant, runner = choose(peer, read_example(Work(name), Path(path)))
                print(variant, flush=True)
            case ["time", total]:
                print(mean_seconds(runner, float(total)), flush=True)
            case _:
                sys.exit(f"the worker cannot answer {line!r}")


if __name__ == "__main__":
    main()
