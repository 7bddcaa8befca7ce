"""Weights of rows, and how they reach each step of a pipeline."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.impute import SimpleImputer
from sklearn.pipeline import Pipeline
from sklearn.utils.validation import has_fit_parameter

from ..common.analysis import WEIGHT, Json, Setting
from ..common.weights import median_of, weight_unit
from ..on_pandas.reading import as_kind
from ..on_pandas.wrappers import Build


def with_weights(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    """A row whose weight is 0 or missing is set aside."""
    weights = as_kind(rows[name], "number")
    if (weights < 0).any() or not (weights > 0).any():
        raise SystemExit("No weight may be negative, and some must be above 0.")
    rows, weights = rows[weights > 0], weights[weights > 0]
    return rows.assign(**{WEIGHT: weights / weight_unit(weights.mean(), (weights % 1 == 0).all())})


class WeightedMedians(TransformerMixin, BaseEstimator):
    """SimpleImputer takes no weights."""

    def fit(self, x: Any, y: Any, sample_weight: np.ndarray) -> Self:
        self.medians_ = [median_of(column, sample_weight) for column in np.asarray(x, float).T]
        return self

    def transform(self, x: Any) -> np.ndarray:
        return np.where(np.isnan(np.asarray(x, float)), self.medians_, x)


def options_by_weight(options: Json, y: np.ndarray, weights: np.ndarray) -> Json:
    """In place of the options that scikit-learn would take by the number of rows."""
    changes: Json = {}
    if options.get("class_weight") == "balanced":
        totals = np.bincount(y, weights)
        changes["class_weight"] = dict(enumerate(totals.mean() / totals))
    if "max_samples" in options:
        changes["max_samples"] = max(round(options["max_samples"] * len(y)), 1)
    if least := options.get("min_samples_leaf"):
        share = least * (1 - 1e-9) / weights.sum()
        if "min_weight_fraction_leaf" in options and "class_weight" not in changes and share <= 0.5:
            return changes | {"min_samples_leaf": 1, "min_weight_fraction_leaf": share}
        changes["min_samples_leaf"] = max(round(least / weights.mean()), 1)
    return changes


class Weighted(Pipeline):
    """Gives the column of weights to each step that takes some."""

    def fit(self, x: pd.DataFrame, y: np.ndarray) -> Self:
        weights = x[WEIGHT].to_numpy()
        self.set_params(
            **{key: WeightedMedians() for key, it in self.get_params().items() if type(it) is SimpleImputer}
        )
        steps = [it for it in self.get_params().values() if isinstance(it, BaseEstimator)]
        takers = [step for step in steps if has_fit_parameter(step, "sample_weight")]
        for step in steps:
            step.set_params(**options_by_weight(step.get_params(deep=False), y, weights))
        with config_context(enable_metadata_routing=True):
            for step in takers:
                step.set_fit_request(sample_weight=True)
            return super().fit(x, y, **({"sample_weight": weights} if takers else {}))


def weighted(build: Build) -> Build:
    def built(setting: Setting) -> Any:
        model = build(setting)
        return Weighted(model.steps if isinstance(model, Pipeline) else [("model", model)])

    return built
