"""Test rows and folds. A split gives the training rows and the test rows."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from sklearn.model_selection import GroupKFold, GroupShuffleSplit
from sklearn.utils import murmurhash3_32

from ..common.analysis import FOLD, NEVER_SCORED, check_split_file

Parts = tuple[pd.DataFrame, pd.DataFrame]


def read_split(path: str | None) -> pd.DataFrame | None:
    return None if path is None else pd.read_csv(path, index_col="row").rename(lambda row: row - 1)


def divide_as_listed(rows: pd.DataFrame, split: pd.DataFrame) -> Parts:
    check_split_file(len(split), split.index.isin(rows.index).sum())
    rows = rows.loc[split.index].assign(**{FOLD: (split["fold"] - 1).fillna(NEVER_SCORED).astype(int)})
    return divided(rows, split["part"] == "test")


def divided(rows: pd.DataFrame, is_test: Any) -> Parts:
    is_test = np.asarray(is_test, dtype=bool)
    return rows[~is_test], rows[is_test]


def shuffled_places(rows: pd.DataFrame, seed: int, strata: str | None) -> np.ndarray:
    """Each row's place in a random order that keeps each class together."""
    draws = np.random.default_rng(seed % 2**64).random(len(rows))
    return np.argsort(np.argsort(draws + (0 if strata is None else pd.factorize(rows[strata])[0])))


def split_at_random(rows: pd.DataFrame, test: float, seed: int, strata: str | None = None) -> Parts:
    places, count = shuffled_places(rows, seed, strata), int(len(rows) * test + 0.5)
    return divided(rows, (places + 1) * count // len(rows) > places * count // len(rows))


def spark_draws(seed: int) -> Iterator[float]:
    """Spark's XORShiftRandom."""
    key = seed.to_bytes(8, "big", signed=True)
    low = murmurhash3_32(key, 0x3C074A61, positive=True)
    state = int(murmurhash3_32(key, low, positive=True)) << 32 | int(low)
    while True:
        draw = 0
        for bits in (26, 27):
            state ^= state << 21 & 2**64 - 1
            state ^= state >> 35
            state ^= state << 4 & 2**64 - 1
            draw = draw << bits | state & 2**bits - 1
        yield draw / 2**53


def split_as_spark(rows: pd.DataFrame, weights: list[float], test_part: int, seed: int) -> Parts:
    """The rows that Spark's randomSplit draws on one partition."""
    order = rows.sort_values(list(rows.columns), na_position="first").index
    draws = pd.Series(np.fromiter(spark_draws(seed), float, len(rows)), order).loc[rows.index]
    return divided(rows, np.searchsorted(np.cumsum(weights) / sum(weights), draws, side="right") == test_part)


def split_by_values(rows: pd.DataFrame, name: str, values: list[Any]) -> Parts:
    is_listed = rows[name].isin([value for value in values if value is not None])
    return divided(rows, is_listed | (rows[name].isna() & (None in values)))


def split_by_group(rows: pd.DataFrame, name: str, test: float, seed: int) -> Parts:
    splitter = GroupShuffleSplit(1, test_size=test, random_state=seed % 2**32)
    train, held_back = next(splitter.split(rows, groups=pd.factorize(rows[name])[0]))
    return rows.iloc[train], rows.iloc[held_back]


def is_later(times: pd.Series, earlier_rows: int) -> np.ndarray:
    """From the time that leaves about so many rows before it. Rows of one time stay together."""
    before = times.rank(method="min").to_numpy(float) - 1
    borders = np.unique(before)[1:]
    return before >= borders[np.abs(borders - earlier_rows).argmin()]


def split_by_time(rows: pd.DataFrame, name: str, test: float) -> Parts:
    return divided(rows, is_later(rows[name], len(rows) - int(len(rows) * test + 0.5)))


def random_folds(train: pd.DataFrame, count: int, seed: int, strata: str | None = None) -> pd.DataFrame:
    return train.assign(**{FOLD: shuffled_places(train, seed + 1, strata) % count})


def folds_by_value(train: pd.DataFrame, name: str) -> pd.DataFrame:
    return train.assign(**{FOLD: pd.factorize(train[name], sort=True)[0]})


def folds_by_group(train: pd.DataFrame, name: str, count: int) -> pd.DataFrame:
    folds = np.empty(len(train), int)
    for fold, (_, scored) in enumerate(GroupKFold(count).split(train, groups=pd.factorize(train[name])[0])):
        folds[scored] = fold
    return train.assign(**{FOLD: folds})


def folds_by_time(train: pd.DataFrame, name: str, count: int, parts: int) -> pd.DataFrame:
    size = len(train) // parts
    stretches = sum(is_later(train[name], len(train) - size * later).astype(int) for later in range(1, count + 1))
    return train.assign(**{FOLD: np.unique(stretches, return_inverse=True)[1] - 1})
