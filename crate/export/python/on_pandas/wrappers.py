"""What surrounds any kind of model: features that are fitted to the target, and a log target."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.linear_model import Ridge
from sklearn.model_selection import KFold, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import TargetEncoder

from ..common.analysis import Feature, Setting
from ..common.weights import MOST_RESIDUALS, log_shift, smearing
from ..on_pandas.report import weights_of

Build = Callable[[Setting], Any]


class Derived:
    """Many levels become their target means, and free text a ridge regression's score of its TF-IDF.

    Both are cross-fitted: a training row gets a value that was fitted without it.
    """

    def __init__(self, build: Build, setting: Setting) -> None:
        self.build, self.setting = build, setting
        self.encoders: dict[Feature, Callable[[pd.Series], np.ndarray]] = {}

    def fit_feature(self, feature: Feature, cells: pd.Series, outcome: np.ndarray) -> np.ndarray:
        folds = KFold(min(7, len(cells)), shuffle=True, random_state=self.setting.seed)
        if feature.encoding == "words":
            words = TfidfVectorizer(ngram_range=(1, 2), min_df=2, token_pattern=r"\w+")
            model = make_pipeline(words, Ridge()).fit(cells, outcome)
            self.encoders[feature] = model.predict
            return cross_val_predict(Ridge(), words.transform(cells), outcome, cv=folds)
        levels = cells.to_numpy(object)[:, None]
        means = TargetEncoder(target_type="continuous").fit(levels, outcome)
        self.encoders[feature] = lambda new: means.transform(new.to_numpy(object)[:, None])[:, 0]
        cross_fitted = np.empty(len(cells))
        for learnt, held in folds.split(levels):
            fold = TargetEncoder(target_type="continuous").fit(levels[learnt], outcome[learnt])
            cross_fitted[held] = fold.transform(levels[held])[:, 0]
        return cross_fitted

    def fit(self, x: pd.DataFrame, y: np.ndarray) -> Self:
        classes = self.setting.class_count
        outcomes = [y * 1.0] if classes <= 2 else [(y == index) * 1.0 for index in range(classes)]
        encoded = {}
        for feature in [it for it in self.setting.features if it.encoding]:
            for index, outcome in enumerate(outcomes):
                own = Feature(feature.name, part=f"score {index}", encoding=feature.encoding)
                encoded[own.column] = self.fit_feature(own, x[feature.column], outcome).ravel()
        features = [it for it in self.setting.features if not it.encoding] + list(self.encoders)
        self.inner = self.build(replace(self.setting, features=features)).fit(x.assign(**encoded), y)
        return self

    def inputs(self, x: pd.DataFrame) -> pd.DataFrame:
        return x.assign(**{it.column: encode(x[Feature(it.name).column]) for it, encode in self.encoders.items()})

    def predict(self, x: pd.DataFrame) -> np.ndarray:
        return self.inner.predict(self.inputs(x))

    def predict_proba(self, x: pd.DataFrame) -> np.ndarray:
        return self.inner.predict_proba(self.inputs(x))


def derived(build: Build) -> Build:
    return lambda setting: Derived(build, setting)


class Logged:
    """Fits the logarithm. For the mean, predictions are scaled by Duan's smearing estimate."""

    def __init__(self, inner: Any, is_for_mean: bool) -> None:
        self.inner, self.is_for_mean = inner, is_for_mean

    def fit(self, x: pd.DataFrame, y: np.ndarray) -> Self:
        if y.min() < 0:
            raise SystemExit("A log target can't be negative.")
        weights, some = weights_of(x), np.random.default_rng(0).permutation(len(y))[:MOST_RESIDUALS]
        self.shift = log_shift(y.min(), y, weights)
        logs = np.log(y + self.shift)
        self.highest = logs.max() + 10
        self.inner.fit(x, logs)
        self.factor = smearing(logs[some] - self.inner.predict(x.iloc[some]), weights[some]) if self.is_for_mean else 1
        return self

    def medians(self, x: pd.DataFrame) -> np.ndarray:
        return np.exp(np.minimum(self.inner.predict(x), self.highest))

    def predict(self, x: pd.DataFrame) -> np.ndarray:
        return np.maximum(self.factor * self.medians(x) - self.shift, 0)


def logged(build: Build) -> Build:
    def built(setting: Setting) -> Any:
        scale = setting.params["target_scale"]
        return build(setting) if scale == "none" else Logged(build(setting), is_for_mean=scale == "log")

    return built
