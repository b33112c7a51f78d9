"""Writes correlated features and a target with heavy-tailed noise. Usage: quantile_table.py FILE.npy ROWS COLUMNS"""

import sys

import numpy as np

if __name__ == "__main__":
    rows, columns = int(sys.argv[2]), int(sys.argv[3])
    rng = np.random.default_rng(1)
    features = rng.normal(size=(rows, columns)) @ (np.eye(columns) + 0.3 * rng.normal(size=(columns, columns)))
    target = 3 + features @ rng.normal(size=columns) + rng.standard_t(2, size=rows)
    np.save(sys.argv[1], np.column_stack((features, target)))
