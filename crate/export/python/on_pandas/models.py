"""Each kind of model as a scikit-learn pipeline."""

import math
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.dummy import DummyClassifier, DummyRegressor
from sklearn.ensemble import (
    ExtraTreesClassifier,
    ExtraTreesRegressor,
    GradientBoostingRegressor,
    HistGradientBoostingClassifier,
    HistGradientBoostingRegressor,
    RandomForestClassifier,
    RandomForestRegressor,
)
from sklearn.impute import SimpleImputer
from sklearn.linear_model import ElasticNet, LinearRegression, LogisticRegression, Ridge
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OrdinalEncoder, StandardScaler
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

from ..common.analysis import Json, Setting, equation
from ..on_pandas.inputs import Levels, binned_inputs, dense_inputs


def baseline(setting: Setting) -> Any:
    return DummyClassifier() if setting.class_count else DummyRegressor()


class Penalised(BaseEstimator):
    """A linear model with Spark's penalty, which depends on the number of rows and on the target's spread."""

    def __init__(self, setting: Setting) -> None:
        self.setting = setting

    def solver(self, y: np.ndarray, weights: Any) -> Any:
        rows = len(y) if weights is None else weights.sum()
        penalty, l1_ratio = self.setting.params["lambda"], self.setting.params["l1_ratio"]
        if self.setting.class_count:
            return LogisticRegression(
                C=1 / (penalty * rows) if penalty else np.inf,
                l1_ratio=l1_ratio if penalty else 0,
                solver="saga" if penalty * l1_ratio else "newton-cg",
                class_weight="balanced" if self.setting.is_balanced else None,
                tol=1e-11,
                max_iter=10_000,
                random_state=self.setting.seed,
            )
        lasso, ridge = penalty * l1_ratio, penalty * (1 - l1_ratio) / (np.cov(y, aweights=weights, ddof=0) ** 0.5 or 1)
        if lasso:
            return ElasticNet(lasso + ridge, l1_ratio=lasso / (lasso + ridge), tol=1e-13, max_iter=100_000)
        return Ridge(ridge * rows) if ridge else LinearRegression(tol=1e-10)

    def fit(self, x: np.ndarray, y: np.ndarray, sample_weight: Any = None) -> Self:
        self.scaler_ = StandardScaler().fit(x, sample_weight=sample_weight)
        self.model_ = self.solver(y, sample_weight).fit(self.scaler_.transform(x), y, sample_weight)
        return self

    def predict(self, x: np.ndarray) -> np.ndarray:
        return self.model_.predict(self.scaler_.transform(x))

    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        return self.model_.predict_proba(self.scaler_.transform(x))

    def entries(self, inputs: Any) -> Json:
        """The equation in the columns' own units."""
        names = [feature.label for feature in self.setting.numbers]
        for feature in [] if self.setting.components else self.setting.categories:
            names += [f"{feature.label}={level}" for level in inputs["categories"].levels_[feature.column]]
        slopes = np.atleast_2d(self.model_.coef_)[0] / self.scaler_.scale_
        intercept = np.ravel(self.model_.intercept_)[0] - slopes @ self.scaler_.mean_
        return equation(self.setting, names, intercept, slopes.tolist())


def linear(setting: Setting) -> Any:
    degree = setting.params["degree"]
    if degree > 1 and not setting.params["lambda"] and not setting.components:
        # The curves are the same at any scale, and this one loses the fewest digits.
        setting = Setting(setting.features, setting.params | {"scale": "standard"}, setting.class_count, setting.seed)
    return make_pipeline(dense_inputs(setting, degree, is_scaled=degree > 1, encoder=Levels()), Penalised(setting))


def tree_options(setting: Setting) -> Json:
    depth = setting.params["max_depth"]
    options = {"max_depth": depth or None, "min_samples_leaf": setting.params["min_leaf_rows"]}
    if depth == 0:
        options["min_samples_leaf"] = 2**30  # The one way to ask for no split at all.
    return options | {"random_state": setting.seed} | ({"class_weight": "balanced"} if setting.is_balanced else {})


class LowestCuts(BaseEstimator):
    """Where a node has no rows in the bins around its cut, scikit-learn cuts in their middle, and Spark before them."""

    def __init__(self, learner: Any) -> None:
        self.learner = learner

    def fit(self, x: np.ndarray, y: np.ndarray, sample_weight: Any = None) -> Self:
        self.tree_ = nodes = self.learner.fit(x, y, sample_weight).tree_
        reached = self.learner.decision_path(x).tocsc()
        weights = reached.T @ (np.ones(len(y)) if sample_weight is None else sample_weight)
        for node in np.flatnonzero(nodes.children_left >= 0):
            sides = nodes.children_left[node], nodes.children_right[node]
            left, right = (x[reached[:, side].indices, nodes.feature[node]] for side in sides)
            if not np.isnan(right).all():
                nodes.threshold[node] = np.nanmax(left) + 0.5
            if not np.isnan(left).any() and not np.isnan(right).any():
                nodes.missing_go_to_left[node] = np.subtract(*weights[list(sides)]) >= 0
        return self

    def predict(self, x: np.ndarray) -> np.ndarray:
        return self.learner.predict(x)

    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        return self.learner.predict_proba(x)


def tree(setting: Setting) -> Any:
    learner = DecisionTreeClassifier if setting.class_count else DecisionTreeRegressor
    return make_pipeline(binned_inputs(setting), LowestCuts(learner(**tree_options(setting))))


def share_of_features(setting: Setting, auto: float) -> float:
    count, stated = setting.components or len(setting.features), setting.params["features_per_split"]
    per_split = {"auto": auto, "all": count}.get(stated) or math.ceil(stated * (count if stated < 1 else 1))
    return min(per_split / count + 1e-9, 1.0)


def forest(setting: Setting) -> Any:
    params, count = setting.params, setting.components or len(setting.features)
    plain = RandomForestClassifier if setting.class_count else RandomForestRegressor
    extra = ExtraTreesClassifier if setting.class_count else ExtraTreesRegressor
    learner = (extra if params["random_cuts"] else plain)(
        bootstrap=True,
        n_estimators=params["trees"],
        max_features=share_of_features(setting, math.ceil(math.sqrt(count) if setting.class_count else count / 3)),
        max_samples=float(params["subsample"]),
        n_jobs=-1,
        **tree_options(setting),
    )
    return make_pipeline(binned_inputs(setting), learner)


def boosting_as_spark(setting: Setting) -> Any:
    """The first tree fits the target itself, and Spark's gradient is twice the residual."""
    params, first = setting.params, DecisionTreeRegressor(**tree_options(setting))
    later = GradientBoostingRegressor(
        init=first,
        n_estimators=params["trees"] - 1,
        learning_rate=2 * params["learning_rate"],
        subsample=params["subsample"],
        **tree_options(setting),
    )
    fill = SimpleImputer(strategy="median", keep_empty_features=True)
    return make_pipeline(binned_inputs(setting), fill, later if params["trees"] > 1 else first)


def boosting(setting: Setting) -> Any:
    params = setting.params
    if params["spark_style"] and params["loss"] == "squared" and not setting.class_count:
        return boosting_as_spark(setting)
    codes = OrdinalEncoder(handle_unknown="use_encoded_value", unknown_value=np.nan, max_categories=255)
    is_category = [False] * len(setting.numbers) + [True] * len(setting.categories)
    learner = (HistGradientBoostingClassifier if setting.class_count else HistGradientBoostingRegressor)(
        max_iter=params["trees"],
        # With more than two classes, Kernelwood's steps are shorter, as LightGBM's are.
        learning_rate=params["learning_rate"] * (1 - 1 / setting.class_count if setting.class_count > 2 else 1),
        max_leaf_nodes=params["max_leaves"],
        l2_regularization=params["lambda"],
        max_features=share_of_features(setting, math.inf),
        categorical_features=None if setting.components else is_category,
        early_stopping=params["patience"] is not None,
        n_iter_no_change=params["patience"] or 1,
        **tree_options(setting),
    )
    if params["loss"] != "squared":
        learner.set_params(loss=params["loss"].replace("absolute", "absolute_error"))
        learner.set_params(quantile=params["quantile"] if params["loss"] == "quantile" else None)
    return make_pipeline(binned_inputs(setting, codes), learner)


def knn(setting: Setting) -> Any:
    learner = KNeighborsClassifier if setting.class_count else KNeighborsRegressor
    return make_pipeline(dense_inputs(setting), learner(setting.params["k"]))


class Gaussians(GaussianNB):
    """No column is smoothed by over 1e-4 of its own variance, so that large numbers in another can't drown it."""

    def fit(self, x: np.ndarray, y: np.ndarray, sample_weight: Any = None) -> Self:
        super().fit(x, y, sample_weight)
        variances = np.average((x - np.average(x, 0, sample_weight)) ** 2, 0, sample_weight) * (np.ptp(x, 0) > 0)
        usual = 1e-9 * variances.max() or 1
        self.var_: np.ndarray = self.var_ + np.where(variances > 0, np.minimum(usual, 1e-4 * variances), usual)
        return self


def naive_bayes(setting: Setting) -> Any:
    priors = np.full(setting.class_count, 1 / setting.class_count) if setting.is_balanced else None
    return make_pipeline(dense_inputs(setting), Gaussians(priors=priors, var_smoothing=0))


class SoftVotes(SVC):
    """Probabilities in the order of the machines' votes. They are not calibrated."""

    def predict_proba(self, x: np.ndarray) -> np.ndarray:
        votes = self.decision_function(x)
        odds = np.exp(np.column_stack([-votes, votes]) if votes.ndim == 1 else votes - votes.max(axis=1)[:, None])
        return odds / odds.sum(axis=1, keepdims=True)


class SizedSVR(BaseEstimator):
    """Where they are "auto", C is the target's standard deviation, and epsilon a tenth of that."""

    def __init__(self, params: Json) -> None:
        self.params = params

    def fit(self, x: np.ndarray, y: np.ndarray, sample_weight: Any = None) -> Self:
        c, epsilon = self.params["c"], self.params["epsilon"]
        self.unit_ = (np.cov(y, aweights=sample_weight, ddof=0) ** 0.5 or 1) if "auto" in (c, epsilon) else 1
        c, epsilon = 1 if c == "auto" else c / self.unit_, 0.1 if epsilon == "auto" else epsilon / self.unit_
        self.model_ = SVR(C=c, epsilon=epsilon, gamma=self.params["gamma"]).fit(x, y / self.unit_, sample_weight)
        return self

    def predict(self, x: np.ndarray) -> np.ndarray:
        return self.model_.predict(x) * self.unit_


def svm(setting: Setting) -> Any:
    if not setting.class_count:
        return make_pipeline(dense_inputs(setting), SizedSVR(setting.params))
    options = {"C": 1 if setting.params["c"] == "auto" else setting.params["c"], "gamma": setting.params["gamma"]}
    weights = "balanced" if setting.is_balanced else None
    return make_pipeline(dense_inputs(setting), SoftVotes(class_weight=weights, **options))
