"""The part of bench/run that compares matrix products with those of NumPy's BLAS."""

import re
import sys
from statistics import median

from harness import ONE_THREAD, TURNS, Saddle, metric, output, print_header, print_row, ratio


def blas(*arguments: str) -> str:
    return output(sys.executable, "gemm_peer.py", *arguments, **ONE_THREAD).strip()


def gemm(saddle: Saddle) -> None:
    print(f"against {blas()}\n")
    print_header("product", "saddle, GFLOP/s", "BLAS, GFLOP/s", "saddle / BLAS")
    listing = saddle.benchmark("internal/kernel", "^BenchmarkProduct$", "-test.benchtime=1x")
    for layout, size in re.findall(r"BenchmarkProduct/(\w+)/(\w+)", listing):
        ours, theirs = [], []
        for _ in range(TURNS):
            text = saddle.benchmark("internal/kernel", f"^BenchmarkProduct$/{layout}/^{size}$", "-test.benchtime=0.2s")
            ours.append(metric(text, "GFLOP/s"))
            theirs.append(float(blas(layout, size)))
        print_row(f"{layout} {size}", f"{median(ours):.0f}", f"{median(theirs):.0f}", ratio(ours, theirs))
