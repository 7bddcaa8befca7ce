"""Tunes, trains and scores the models."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.dummy import DummyClassifier
from sklearn.metrics import confusion_matrix, roc_auc_score
from sklearn.pipeline import Pipeline

from ..common.analysis import (
    FOLD,
    NEVER_SCORED,
    PERIOD,
    WEIGHT,
    Analysis,
    Feature,
    Json,
    Model,
    class_scores,
    ratio,
    tuning,
)
from ..common.kernels import MOST_PAIRS
from ..common.spelling import BOUND
from ..on_pandas.reading import as_kind, parse


def respelt(rows: pd.DataFrame, spellings: dict[str, dict[str, str]]) -> pd.DataFrame:
    """With one spelling for each level."""
    return rows.replace(spellings)


def model_input(column: pd.Series, feature: Feature) -> pd.Series:
    """A category as text, a date as days since 1970, and a time or datetime as seconds."""
    if feature.part:
        unit: Any = "D" if feature.kind == "date" else "s"
        moment = pd.to_datetime(model_input(column, replace(feature, part="", levels=None)), unit=unit).dt
        part = moment.dayofweek + 1 if feature.part == "weekday" else getattr(moment, feature.part)
        return model_input(part.astype("Int64"), Feature(feature.name, "integer", feature.levels))
    if feature.levels is not None:
        return as_kind(column, "text").fillna("(missing)")
    if feature.kind == "text":
        bare = as_kind(column, "text").str.replace(BOUND, "", regex=True)
        return parse(bare, "number", feature.decimal, is_lenient=True)
    if feature.kind == "time":
        return pd.to_timedelta(column).dt.total_seconds()
    if feature.kind in ("date", "datetime"):
        seconds = (pd.to_datetime(column, format="ISO8601") - pd.Timestamp("1970-01-01")).dt.total_seconds()
        return seconds / 86_400 if feature.kind == "date" else seconds
    return as_kind(column, "number")


def model_inputs(table: pd.DataFrame, features: list[Feature]) -> pd.DataFrame:
    inputs = {it.column: model_input(table[it.name], it) for it in features}
    return pd.DataFrame(inputs | dict(table.filter([WEIGHT]).items()), index=table.index)


def weights_of(x: pd.DataFrame) -> np.ndarray:
    return x[WEIGHT].to_numpy() if WEIGHT in x else np.ones(len(x))


def decided(analysis: Analysis, shares: np.ndarray) -> np.ndarray:
    if analysis.threshold is None:
        return shares.argmax(axis=1)
    return np.where(shares[:, analysis.positive] >= analysis.threshold, analysis.positive, 1 - analysis.positive)


def scores_of(analysis: Analysis, outputs: np.ndarray, y: np.ndarray, weights: np.ndarray) -> Json | None:
    """The outputs are numbers, or a row of probabilities each. A row with no prediction is left out."""
    is_known = ~np.isnan(outputs if outputs.ndim == 1 else outputs[:, 0])
    outputs, y, weights = outputs[is_known], y[is_known], weights[is_known]
    if not len(y):
        return None
    mean = partial(np.average, weights=weights)
    if outputs.ndim == 2:
        confusion = partial(confusion_matrix, y, decided(analysis, outputs), labels=range(outputs.shape[1]))
        auc = partial(roc_auc_score, sample_weight=weights)
        scores = class_scores(analysis, confusion(sample_weight=weights), lambda it: auc(y == it, outputs[:, it]))
        log_loss = mean(-np.log(np.maximum(outputs[np.arange(len(y)), y], 2**-52)))
        return scores | {"log_loss": log_loss, "confusion": confusion().tolist()}
    errors, variance = np.abs(y - outputs), mean((y - mean(y)) ** 2) if np.ptp(y) else 0
    rmse = np.sqrt(mean(errors**2))
    shares = {f"within_{times}_rmse": mean(errors <= times * rmse) for times in (1, 2)}
    return {"rmse": rmse, "mae": mean(errors), "r2": ratio(variance - rmse**2, variance)} | shares


class Trained:
    """One model, fitted to some rows."""

    def __init__(self, model: Model, point: Json, classes: list[Any], x: pd.DataFrame, y: np.ndarray) -> None:
        self.model, self.classes, self.rows = model, classes, len(y)
        learnt = self.at_most(model.params_at(point).get("sample_rows") or len(y), len(y))
        # A fold may have fewer rows than k, and may lack a class.
        self.seen: np.ndarray = np.unique(y[learnt]) if classes else np.empty(0, int)
        labels = np.searchsorted(self.seen, y[learnt]) if classes else y[learnt]
        point = point | ({"k": min(model.params_at(point)["k"], len(learnt))} if model.kind == "knn" else {})
        estimator = DummyClassifier() if len(self.seen) == 1 else model.built(point, len(self.seen))
        self.estimator = estimator.fit(x.iloc[learnt], labels)

    def at_most(self, most: int, rows: int) -> np.ndarray:
        return np.sort(np.random.default_rng(self.model.seed % 2**64).permutation(rows)[:most])

    def outputs(self, x: pd.DataFrame) -> np.ndarray:
        if not self.classes:
            return self.estimator.predict(x)
        probabilities = np.zeros((len(x), len(self.classes)))
        probabilities[:, self.seen] = self.estimator.predict_proba(x)
        return probabilities

    def scores(self, analysis: Analysis, x: pd.DataFrame, y: np.ndarray) -> Json | None:
        scored = self.at_most(max(MOST_PAIRS // self.rows, 200) if self.model.kind == "kernel" else len(y), len(y))
        return scores_of(analysis, self.outputs(x.iloc[scored]), y[scored], weights_of(x)[scored]) if len(y) else None

    def predictions(self, analysis: Analysis, x: pd.DataFrame) -> list[Any]:
        outputs = self.outputs(x) if len(x) else np.empty(0)
        answers = [self.classes[it] for it in decided(analysis, outputs)] if self.classes and len(x) else outputs
        return [None if np.isnan(it).any() else answer for it, answer in zip(outputs, answers, strict=True)]


def model_report(analysis: Analysis, model: Model, train: pd.DataFrame, test: pd.DataFrame, final: Any) -> Json:
    target = pd.concat(rows[analysis.target] for rows in (train, test, final) if rows is not None)
    classes = sorted(target.unique().tolist()) if analysis.is_classification else []

    def inputs(rows: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
        labels = (
            pd.Index(classes).get_indexer(rows[analysis.target]) if classes else rows[analysis.target].to_numpy(float)
        )
        return model_inputs(rows, model.features), labels

    x, y = inputs(train)
    folds = train[FOLD].to_numpy() if FOLD in train else np.full(len(train), NEVER_SCORED)

    def fold_score(point: Json, fold: int) -> float | None:
        is_learnt = folds < fold if analysis.folds_go_forward else folds != fold
        if analysis.horizon:
            is_learnt &= train[PERIOD].to_numpy() <= train[PERIOD][folds == fold].min() - analysis.horizon
        trained = Trained(model, point, classes, x[is_learnt], y[is_learnt])
        scores = trained.scores(analysis, x[folds == fold], y[folds == fold])
        return None if scores is None else scores[analysis.metric]

    best: Json = {}
    entries: Json = {"cv": None, "grid": []}
    if count := folds.max() + 1:
        best, entries = tuning(analysis, model, [[fold_score(it, n) for n in range(count)] for it in model.points()])
    trained = Trained(model, best, classes, x, y)
    answering = trained if final is None else Trained(model, best, classes, *inputs(final))
    has_equation = (
        model.kind == "linear" and isinstance(trained.estimator, Pipeline) and len(trained.seen) == len(classes)
    )
    queries = pd.DataFrame(analysis.queries, columns=list({it.name: None for it in model.features}), dtype=object)
    return {
        "name": model.name,
        "kind": model.kind,
        "params": model.params_at(best),
        **entries,
        "train": None if model.kind == "kernel" else trained.scores(analysis, x, y),
        "test": trained.scores(analysis, *inputs(test)),
        **(trained.estimator[-1].entries(trained.estimator[0]) if has_equation else {}),
        "predictions": answering.predictions(analysis, model_inputs(queries, model.features)),
    }


def report_of(analysis: Analysis, rows_read: int, train: pd.DataFrame, test: pd.DataFrame, final: Any = None) -> Json:
    """If there are `final` rows, each model is fitted again to those to answer the queries."""
    return {
        "rows": {"read": rows_read, "used": len(train) + len(test), "train": len(train), "test": len(test)},
        "models": [model_report(analysis, model, train, test, final) for model in analysis.models],
    }
