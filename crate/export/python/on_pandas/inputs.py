"""What is learnt about the features before a model sees them."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.compose import ColumnTransformer
from sklearn.decomposition import PCA
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, OneHotEncoder, PolynomialFeatures, StandardScaler

from ..common.analysis import Setting


def by_type(setting: Setting, of_numbers: Any, of_categories: Any) -> ColumnTransformer:
    numbers, categories = ([it.column for it in side] for side in (setting.numbers, setting.categories))
    parts = [("numbers", of_numbers, numbers), ("categories", of_categories, categories)]
    return ColumnTransformer(parts, sparse_threshold=0)


def dense_inputs(setting: Setting, degree: int = 1, is_scaled: bool = True, encoder: Any = None) -> Any:
    """Medians in the gaps, the scale, a column for each level, and principal components."""
    scale, components = setting.params["scale"], setting.components
    of_numbers = [SimpleImputer(strategy="median", keep_empty_features=True)]
    if scale != "none" and (is_scaled or components):
        of_numbers.append(MinMaxScaler() if scale == "minmax" else StandardScaler())
    powers = [PolynomialFeatures(degree, include_bias=False)] if degree > 1 else []
    if encoder is None or components:
        encoder = OneHotEncoder(handle_unknown="ignore", sparse_output=False)
    if components:
        return make_pipeline(by_type(setting, make_pipeline(*of_numbers), encoder), PCA(components), *powers)
    return by_type(setting, make_pipeline(*of_numbers, *powers), encoder)


class Levels(TransformerMixin, BaseEstimator):
    """A column for each level. A level that training never saw is an equal share of each."""

    def fit(self, x: pd.DataFrame, y: Any = None) -> Self:
        self.levels_ = {name: np.unique(x[name].to_numpy(object)) for name in x}
        return self

    def transform(self, x: pd.DataFrame) -> np.ndarray:
        blocks = [x[[name]].to_numpy(object) == levels for name, levels in self.levels_.items()]
        return np.hstack([np.where(it.any(axis=1, keepdims=True), it, 1 / it.shape[1]) for it in blocks])


class Bins(TransformerMixin, BaseEstimator):
    """Cuts with about equal rows between them. They are Spark's, unless a few values have most rows. Gaps stay gaps."""

    def __init__(self, max_bins: int, follows_spark: bool) -> None:
        self.max_bins, self.follows_spark = max_bins, follows_spark

    def is_even_cut(self, counts: np.ndarray) -> np.ndarray:
        """For each pair of neighbouring values. A common value has a bin of its own, and the others share the rest."""
        rows, bins, least_large = counts.sum(), self.max_bins, np.inf
        for size in np.sort(counts)[::-1]:
            if bins <= 2 or size * bins <= 2 * rows:
                break
            rows, bins, least_large = rows - size, bins - 2, size
        is_large = counts >= least_large
        filled = np.floor(np.cumsum(counts * ~is_large) / (rows / bins))
        return is_large[:-1] | is_large[1:] | (np.diff(filled, prepend=0)[:-1] > 0)

    def cuts(self, column: np.ndarray, weights: Any) -> np.ndarray:
        values, places = np.unique(column, return_inverse=True)
        values, counts = values[~np.isnan(values)], np.bincount(places, weights)[~np.isnan(values)]
        middles = (values[:-1] + values[1:]) / 2
        if len(values) <= self.max_bins:
            return middles
        excess = np.maximum(counts - np.ceil(counts.sum() / self.max_bins), 0).sum()
        if 4 * excess > counts.sum() and not self.follows_spark:
            return middles[self.is_even_cut(counts)][: self.max_bins - 1]
        totals, cuts = np.cumsum(counts).tolist(), []
        target = stride = totals[-1] / self.max_bins
        for middle, before, after in zip(middles, totals, totals[1:], strict=False):
            if abs(before - target) < abs(after - target):
                cuts.append(middle)
                target += stride
        return np.array(cuts)

    def fit(self, x: Any, y: Any = None, sample_weight: Any = None) -> Self:
        self.cuts_ = [self.cuts(column, sample_weight) for column in np.asarray(x, float).T]
        return self

    def transform(self, x: Any) -> np.ndarray:
        x = np.asarray(x, float)
        bins = np.column_stack([np.searchsorted(cuts, column) for cuts, column in zip(self.cuts_, x.T, strict=True)])
        return np.where(np.isnan(x), np.nan, bins)


class LevelMeans(TransformerMixin, BaseEstimator):
    """A level as its rows' mean target, or share of each class, so that a tree can split levels as sets."""

    def __init__(self, by_class: bool) -> None:
        self.by_class = by_class

    def fit(self, x: pd.DataFrame, y: np.ndarray, sample_weight: Any = None) -> Self:
        targets = pd.get_dummies(y, dtype=float) if self.by_class else pd.DataFrame(y)
        weights = pd.Series(1 if sample_weight is None else sample_weight, targets.index)
        sums, levels = targets.mul(weights, axis=0), {name: x[name].to_numpy() for name in x}
        self.means_ = {
            name: sums.groupby(it).sum().div(weights.groupby(it).sum(), axis=0) for name, it in levels.items()
        }
        self.overall_ = sums.sum() / weights.sum()
        return self

    def transform(self, x: pd.DataFrame) -> np.ndarray:
        return np.hstack([means.reindex(x[name]).fillna(self.overall_) for name, means in self.means_.items()])


def binned_inputs(setting: Setting, of_categories: Any = None) -> Any:
    max_bins = setting.params["max_bins"]
    bins = Bins(max_bins, setting.follows_spark or max_bins == 32 or setting.params.get("spark_style", False))
    if setting.components:
        return make_pipeline(dense_inputs(setting), bins)
    return by_type(setting, bins, of_categories or LevelMeans(by_class=setting.class_count > 2))
