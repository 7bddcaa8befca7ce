"""Kernel ridge and the network."""

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.compose import TransformedTargetRegressor
from sklearn.kernel_ridge import KernelRidge
from sklearn.metrics import pairwise_distances
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from ..common.analysis import Setting
from ..on_pandas.inputs import dense_inputs


class CentredKernelRidge(BaseEstimator):
    """Kernel ridge on the target less its mean. scikit-learn's own Laplacian kernel has another distance."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    def kernels(self, x: np.ndarray) -> np.ndarray:
        distances = pairwise_distances(x, self.points_) / self.width_
        return np.exp(-distances if self.setting.params["kernel"] == "laplace" else -(distances**2))

    def fit(self, x: np.ndarray, y: np.ndarray, sample_weight: Any = None) -> Self:
        params, rows = self.setting.params, np.random.default_rng(self.setting.seed).permutation(len(y))[:5000]
        self.points_: np.ndarray = x[rows]
        apart = pairwise_distances(self.points_[:200])
        usual = np.median(apart[apart > 0]) * (5 if params["kernel"] == "laplace" else 2.5) if apart.any() else 1
        self.width_: float = usual if params["width"] == "auto" else params["width"]
        targets = np.eye(self.setting.class_count)[y[rows]] if self.setting.class_count else y[rows]
        weights = None if sample_weight is None else sample_weight[rows]
        self.mean_ = np.average(targets, 0, weights)
        self.model_ = KernelRidge(params["lambda"], kernel="precomputed")
        self.model_.fit(self.kernels(self.points_), targets - self.mean_, weights)
        return self

    def predict(self, x: np.ndarray) -> np.ndarray:
        blocks = np.array_split(x, len(x) // 2000 + 1)
        return np.concatenate([self.model_.predict(self.kernels(block)) for block in blocks]) + self.mean_

    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        scores = np.maximum(self.predict(x), 0.001)
        return scores / scores.sum(axis=1, keepdims=True)


def kernel_ridge(setting: Setting) -> Any:
    return make_pipeline(dense_inputs(setting), CentredKernelRidge(setting))


def neural(setting: Setting) -> Any:
    params = setting.params
    learner = (MLPClassifier if setting.class_count else MLPRegressor)(
        hidden_layer_sizes=params["layers"],
        activation="tanh" if params["activation"] == "tanh" else "relu",
        alpha=200 * params["lambda"],  # It is divided by the rows of a batch.
        learning_rate_init=params["learning_rate"],
        max_iter=params["epochs"],
        early_stopping=params["patience"] is not None,
        n_iter_no_change=params["patience"] or params["epochs"],
        random_state=setting.seed,
    )
    scaled = learner if setting.class_count else TransformedTargetRegressor(learner, transformer=StandardScaler())
    return make_pipeline(dense_inputs(setting), scaled)
