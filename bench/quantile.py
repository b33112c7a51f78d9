"""The part of bench/run that compares quantile regression with R's quantreg."""

import json
import sys
from pathlib import Path
from statistics import median

from harness import ONE_THREAD, Saddle, output, print_header, print_row, ratio

REPEATS = 3


def quantreg(table: Path, rows: int, columns: int, tau: float, method: str) -> tuple[float, list[float]]:
    """Returns the seconds of a fit, and its intercept and coefficients."""
    text = output("Rscript", "quantreg.R", table, rows, columns, tau, method, **ONE_THREAD)
    seconds, *coefficients = map(float, text.split())
    return seconds, coefficients


def compare_fits(saddle: Saddle, table: Path, rows: int, columns: int, tau: float) -> None:
    ours, fn, pfn = [], [], []
    for _ in range(REPEATS):
        run = saddle.train("-model", "regression", "-data", table, "-loss", "quantile", "-tau", tau, GOMAXPROCS="1")
        ours.append(run.wall_seconds)
        seconds, expected = quantreg(table, rows, columns, tau, "fn")
        fn.append(seconds)
        pfn.append(quantreg(table, rows, columns, tau, "pfn")[0])
    summary = json.loads(run.summary)
    coefficients = [summary["intercept"], *summary["coefficients"].values()]
    difference = max(abs(a - b) for a, b in zip(coefficients, expected, strict=True))
    print_row(
        *(f"{rows} × {columns}", tau, summary["pivots"]),
        *(f"{median(times):.2f}" for times in (ours, fn, pfn)),
        *(ratio(fn, ours), ratio(pfn, ours), f"{difference:.0e}", f"{run.megabytes / (rows * columns * 8e-6):.1f}"),
    )


def quantile(saddle: Saddle) -> None:
    print_header(
        *("rows × columns", "τ", "pivots", "saddle, whole process, s", "fn, s", "pfn, s"),
        *("fn / saddle", "pfn / saddle", "largest difference from fn", "peak memory / matrix"),
    )
    table = saddle.scratch / "table.npy"
    for rows, columns in (10_000, 200), (30_000, 50), (100_000, 20), (300_000, 20):
        output(sys.executable, "quantile_table.py", table, rows, columns)
        for tau in 0.01, 0.1, 0.5:
            compare_fits(saddle, table, rows, columns, tau)
