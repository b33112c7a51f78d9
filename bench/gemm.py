"""The part of bench/run that compares matrix products with those of NumPy's BLAS."""

import re
from statistics import median

from harness import ONE_THREAD, TURNS, Saddle, metric, output, print_header, print_row, pythons_with, ratio


def blas(python: str, *arguments: str) -> str:
    return output(python, "gemm_peer.py", *arguments, **ONE_THREAD).strip()


def gemm(saddle: Saddle) -> None:
    pythons = pythons_with("numpy", "threadpoolctl")
    names = [f"{blas(python)}, GFLOP/s" for python in pythons]
    print_header("product", "saddle, GFLOP/s", *names, "saddle / fastest BLAS")
    listing = saddle.benchmark("internal/kernel", "^BenchmarkProduct$", "-test.benchtime=1x")
    for layout, size in re.findall(r"BenchmarkProduct/(\w+)/(\w+)", listing):
        ours = []
        theirs: list[list[float]] = [[] for _ in pythons]
        for _ in range(TURNS):
            text = saddle.benchmark("internal/kernel", f"^BenchmarkProduct$/{layout}/^{size}$", "-test.benchtime=0.2s")
            ours.append(metric(text, "GFLOP/s"))
            for python, rates in zip(pythons, theirs, strict=True):
                rates.append(float(blas(python, layout, size)))
        medians = [f"{median(rates):.0f}" for rates in (ours, *theirs)]
        print_row(f"{layout} {size}", *medians, ratio(ours, max(theirs, key=median)))
