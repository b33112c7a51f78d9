"""Prints NumPy's GFLOP/s on a float32 product, such as NT 256x128x128. With no argument, it names NumPy's BLAS."""

import sys
import time
from statistics import median

import numpy as np
from threadpoolctl import threadpool_info

TOTAL_SECONDS = 0.15


def factor(rows: int, columns: int, layout: str) -> np.ndarray:
    return np.random.rand(rows, columns).astype(np.float32, order="F" if layout == "T" else "C")


def median_seconds(layouts: str, m: int, n: int, k: int) -> float:
    a, b, c = factor(m, k, layouts[0]), factor(k, n, layouts[1]), np.empty((m, n), np.float32)
    times = []
    end = time.perf_counter() + TOTAL_SECONDS
    while (start := time.perf_counter()) < end:
        np.matmul(a, b, out=c)
        times.append(time.perf_counter() - start)
    return median(times)


def gigaflops(layouts: str, m: int, n: int, k: int) -> float:
    """Leaves out the time that NumPy takes for a product of next to nothing."""
    return 2e-9 * m * n * k / (median_seconds(layouts, m, n, k) - median_seconds(layouts, 2, 2, 2))


def blas_name() -> str:
    for library in threadpool_info():
        if library["user_api"] == "blas":
            return " ".join(library.get(key) or "" for key in ("internal_api", "version", "architecture"))
    return "the system's BLAS"


if __name__ == "__main__":
    print(gigaflops(sys.argv[1], *map(int, sys.argv[2].split("x"))) if sys.argv[1:] else blas_name())
