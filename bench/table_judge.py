#!/usr/bin/env python3
"""Scores how well gradient-boosted trees tell samples from real rows that the generator never saw.

Each score is an AUC, where 0.5 means that the trees cannot tell them apart. It is printed for the
samples, for a Gaussian copula that is fitted to the training rows, and for those rows themselves.
Only the samples' columns are compared. It needs scikit-learn, SciPy and pandas.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import norm
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.model_selection import StratifiedKFold, cross_val_score

FOLDS = 3
MOST_ROWS = 5000  # of each kind, which keeps the trees quick


def read_table(path: Path) -> pd.DataFrame:
    try:
        table = pd.read_csv(path)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from error
    if len(table) < FOLDS:
        raise ValueError(f"{path} has {len(table)} rows, but the judge needs at least {FOLDS}")
    return table


def encode(column: pd.Series) -> pd.Series:
    """Numbers the levels of a categorical column in sorted order. A missing value is one more level."""
    if column.dtype.kind in "iuf":
        return column
    codes, _ = pd.factorize(column.astype(str), sort=True)
    return pd.Series(codes)


def read_matrices(paths: list[Path]) -> list[NDArray[np.float64]]:
    """Reads the columns of the last file from every file, with the same numbers for the same levels."""
    tables = [read_table(path) for path in paths]
    columns = tables[-1].columns
    for path, table in zip(paths, tables, strict=True):
        missing = columns.difference(table.columns)
        if len(missing) > 0:
            raise ValueError(f"{path} lacks these columns of the samples: {', '.join(missing)}")
    together = pd.concat([table[columns] for table in tables], ignore_index=True)
    ends = np.cumsum([len(table) for table in tables])
    return list(np.split(together.apply(encode).to_numpy(float), ends[:-1]))


def detection_auc(rows: NDArray[np.float64], unseen: NDArray[np.float64], rng: np.random.Generator) -> float:
    count = min(len(rows), len(unseen), MOST_ROWS)
    both = np.concatenate([rng.permutation(unseen)[:count], rng.permutation(rows)[:count]])
    labels = np.repeat([0, 1], count)
    trees = HistGradientBoostingClassifier(max_iter=60, random_state=0)
    folds = StratifiedKFold(FOLDS, shuffle=True, random_state=0)
    return float(cross_val_score(trees, both, labels, cv=folds, scoring="roc_auc").mean())


def sample_copula(training: NDArray[np.float64], count: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """Draws rows from a Gaussian copula. Ties are broken at random, and missing values rank lowest."""
    rows, columns = training.shape
    order = np.lexsort((rng.random(training.shape), np.nan_to_num(training, nan=-np.inf)), axis=0)
    scores = norm.ppf((order.argsort(0) + 0.5) / rows)
    drawn = rng.multivariate_normal(np.zeros(columns), np.atleast_2d(np.corrcoef(scores.T)), count)
    ranks = np.minimum(norm.cdf(drawn) * rows, rows - 1).astype(int)
    sorted_columns = np.take_along_axis(training, order, 0)
    return np.take_along_axis(sorted_columns, ranks, 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("training", type=Path, help="the CSV file that the generator was trained on")
    parser.add_argument("unseen", type=Path, help="a CSV file of other real rows")
    parser.add_argument("samples", type=Path, help="the CSV file that train sample wrote")
    args = parser.parse_args()
    try:
        training, unseen, samples = read_matrices([args.training, args.unseen, args.samples])
    except (OSError, ValueError) as error:
        sys.exit(f"{parser.prog}: {error}")

    rng = np.random.default_rng(0)
    print(f"samples {detection_auc(samples, unseen, rng):.3f}")
    copula = sample_copula(training, len(unseen), rng)
    print(f"Gaussian copula {detection_auc(copula, unseen, rng):.3f}")
    print(f"training rows {detection_auc(training, unseen, rng):.3f}")


if __name__ == "__main__":
    main()
