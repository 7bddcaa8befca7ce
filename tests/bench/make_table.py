"""Writes a simulated table as table.csv for Kernelwood, and as table.npz, already split, for its peers.

The split is Spark's, which both sides can compute, so everyone trains and is scored on the same rows.
Usage: make_table.py FOLDER TRAINING_ROWS FEATURES SEED TEST_SHARE regression|classification
"""

import sys

import numpy as np
import pandas as pd
from sklearn.utils import murmurhash3_32


def spark_draws(seed):
    key = seed.to_bytes(8, "big")
    low = murmurhash3_32(key, 0x3C074A61, positive=True)
    state = murmurhash3_32(key, low, positive=True) << 32 | low

    def bits(count):
        nonlocal state
        state ^= (state << 21) % 2**64
        state ^= state >> 35
        state ^= (state << 4) % 2**64
        return state % 2**count

    while True:
        yield (bits(26) << 27 | bits(27)) / 2**53


def draw_test_flags(training_rows, seed, test_share):
    """Whether each row of the sorted table is a test row, for as many rows as give `training_rows` others."""
    flags = []
    draws = spark_draws(seed)
    while training_rows > 0:
        flags.append(next(draws) < test_share)
        training_rows -= not flags[-1]
    return np.array(flags)


def simulate(rows, features, seed):
    """Curves, interactions and a step in the first eight features, weak slopes in all, and noise of 1."""
    random = np.random.default_rng(seed)
    x = random.standard_normal((rows, features)).round(4)
    y = 3 * np.sin(x[:, 0] * x[:, 1]) + x[:, 2] ** 2 + 2 * np.abs(x[:, 3]) + x[:, 4] * x[:, 5]
    y += np.where(x[:, 6] > 0.5, 2 * x[:, 7], 0) + x @ np.linspace(0.5, 0, features) + random.standard_normal(rows)
    return x, y.round(4)


def main(folder, training_rows, features, seed, test_share, task):
    flags = draw_test_flags(training_rows, seed, test_share)
    x, y = simulate(len(flags), features, seed)
    if task == "classification":
        y = (y > np.median(y)).astype(int)
    is_test = np.empty_like(flags)
    is_test[np.lexsort([y, *x.T[::-1]])] = flags
    np.savez(f"{folder}/table", x=x[~is_test], y=y[~is_test], test_x=x[is_test], test_y=y[is_test])
    table = pd.DataFrame(x, columns=[f"x{index + 1}" for index in range(features)]).assign(y=y)
    table.to_csv(f"{folder}/table.csv", index=False, float_format="%.4f")


if __name__ == "__main__":
    main(sys.argv[1], *map(int, sys.argv[2:5]), float(sys.argv[5]), sys.argv[6])
