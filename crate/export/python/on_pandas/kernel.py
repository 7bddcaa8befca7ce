"""The kernel model in NumPy."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator
from sklearn.pipeline import make_pipeline

from ..common.analysis import Feature, Json, Setting
from ..common.kernels import coordinates, is_earlier, kernel_terms
from ..common.weights import median_of
from ..on_pandas.inputs import dense_inputs


def log_weights(term: Json, rows: list[np.ndarray], query: list[float]) -> np.ndarray:
    if term["kind"] == "distance":
        (latitude, longitude), (own_latitude, own_longitude) = np.radians(rows), np.radians(query)
        across = np.cos(latitude) * np.cos(own_latitude) * np.sin((longitude - own_longitude) / 2) ** 2
        chord = np.sqrt(np.sin((latitude - own_latitude) / 2) ** 2 + across)
        distance = 2 * term["radius_km"] * np.arcsin(np.minimum(chord, 1))
    else:
        distance = np.abs(rows[0] - query[0])
        if period := term["period"]:
            distance = np.minimum(distance % period, period - distance % period)
    return -((distance / term["width"]) ** 2)


class KernelMean(BaseEstimator):
    """The mean of the training rows, each weighted by how near it is."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    def numbers(self, x: Any) -> tuple[list[Feature], pd.DataFrame]:
        count = self.setting.components
        features = [Feature(str(place)) for place in range(count)] if count else self.setting.features
        return features, pd.DataFrame(x, columns=[feature.column for feature in features]).apply(pd.to_numeric)

    def places(self, table: pd.DataFrame) -> list[list[np.ndarray]]:
        return [[np.asarray(it, float) for it in coordinates(term, table, np.floor)] for term in self.terms_]

    def fit(self, x: Any, y: np.ndarray, sample_weight: Any = None) -> Self:
        features, table = self.numbers(x)
        weights = np.ones(len(y)) if sample_weight is None else sample_weight

        def spread(feature: Feature, unit: str) -> float:
            column = table[feature.column].fillna(median_of(table[feature.column].to_numpy(float), weights))
            return float(np.cov(column, aweights=weights, ddof=0)) ** 0.5 if unit == "standard" else np.ptp(column)

        self.terms_ = kernel_terms(self.setting, features, spread)
        rows = self.places(table)
        for term, columns in zip(self.terms_, rows, strict=True):
            if term["kind"] == "number" and not self.setting.params["past_only"]:
                columns[0] = np.nan_to_num(columns[0], nan=median_of(columns[0], weights))
        is_whole = ~np.isnan([column for columns in rows for column in columns]).any(axis=0)
        self.rows_ = [[column[is_whole] for column in columns] for columns in rows]
        self.targets_ = (np.eye(self.setting.class_count)[y] if self.setting.class_count else y[:, None])[is_whole]
        self.weights_ = (weights / np.bincount(y, weights)[y] if self.setting.is_balanced else weights)[is_whole]
        return self

    def mean_near(self, query: list[list[float]]) -> np.ndarray:
        given = [it for it in zip(self.terms_, self.rows_, query, strict=True) if not np.isnan(it[2]).any()]
        logs = np.array([log_weights(*it) for it in given] or [np.zeros(len(self.weights_))])
        if self.setting.params["combine"] == "product":
            logs = logs.sum(axis=0, keepdims=True)
        if self.setting.params["past_only"]:
            logs[:, ~is_earlier(self.terms_, self.rows_, query)] = -np.inf
        if logs.max(initial=-np.inf) == -np.inf:
            return np.full(self.targets_.shape[1], np.nan)
        # Scaled by the largest, so that a query far from all rows is not 0 / 0.
        weights = np.exp(logs - logs.max()).sum(axis=0) * self.weights_
        return weights @ self.targets_ / weights.sum()

    def predict_proba(self, x: Any) -> np.ndarray:
        places = self.places(self.numbers(x)[1])
        return np.array([self.mean_near([[it[row] for it in term] for term in places]) for row in range(len(x))])

    def predict(self, x: Any) -> np.ndarray:
        return self.predict_proba(x)[:, 0]


def kernel(setting: Setting) -> Any:
    return make_pipeline(dense_inputs(setting), KernelMean(setting)) if setting.components else KernelMean(setting)
