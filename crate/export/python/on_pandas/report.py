"""Tunes, trains and scores the models."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from sklearn.dummy import DummyClassifier
from sklearn.metrics import confusion_matrix, roc_auc_score
from sklearn.pipeline import Pipeline

from ..common.analysis import FOLD, NEVER_SCORED, Analysis, Feature, Json, Model, class_scores, ratio, tuning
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
    return pd.DataFrame({it.column: model_input(table[it.name], it) for it in features}, index=table.index)


def scores_of(outputs: np.ndarray, y: np.ndarray, positive: int) -> Json | None:
    """The outputs are numbers, or a row of probabilities each. A row with no prediction is left out."""
    is_known = ~np.isnan(outputs if outputs.ndim == 1 else outputs[:, 0])
    outputs, y = outputs[is_known], y[is_known]
    if not len(y):
        return None
    if outputs.ndim == 2:
        confusion = confusion_matrix(y, outputs.argmax(axis=1), labels=range(outputs.shape[1]))
        log_loss = -np.log(np.maximum(outputs[np.arange(len(y)), y], 2**-52)).mean()
        return class_scores(confusion, lambda index: roc_auc_score(y == index, outputs[:, index]), log_loss, positive)
    errors = np.abs(y - outputs)
    rmse = np.sqrt(np.mean(errors**2))
    shares = {f"within_{times}_rmse": np.mean(errors <= times * rmse) for times in (1, 2)}
    return {"rmse": rmse, "mae": errors.mean(), "r2": ratio(y.var() - rmse**2, y.var())} | shares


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

    def scores(self, x: pd.DataFrame, y: np.ndarray, positive: int) -> Json | None:
        scored = self.at_most(max(MOST_PAIRS // self.rows, 200) if self.model.kind == "kernel" else len(y), len(y))
        return scores_of(self.outputs(x.iloc[scored]), y[scored], positive) if len(y) else None

    def predictions(self, x: pd.DataFrame) -> list[Any]:
        outputs = self.outputs(x) if len(x) else np.empty(0)
        return [None if np.isnan(it).any() else self.classes[it.argmax()] if self.classes else it for it in outputs]


def model_report(analysis: Analysis, model: Model, train: pd.DataFrame, test: pd.DataFrame) -> Json:
    target = pd.concat([train[analysis.target], test[analysis.target]])
    classes = sorted(target.unique().tolist()) if analysis.is_classification else []
    labels = pd.Index(classes).get_indexer(target) if classes else target.to_numpy(float)
    x, y = model_inputs(train, model.features), labels[: len(train)]
    folds = train[FOLD].to_numpy() if FOLD in train else np.full(len(train), NEVER_SCORED)

    def fold_score(point: Json, fold: int) -> float | None:
        is_learnt = folds < fold if analysis.folds_go_forward else folds != fold
        trained = Trained(model, point, classes, x[is_learnt], y[is_learnt])
        scores = trained.scores(x[folds == fold], y[folds == fold], analysis.positive)
        return None if scores is None else scores[analysis.metric]

    best: Json = {}
    entries: Json = {"cv": None, "grid": []}
    if count := folds.max() + 1:
        best, entries = tuning(analysis, model, [[fold_score(it, n) for n in range(count)] for it in model.points()])
    trained = Trained(model, best, classes, x, y)
    has_equation = (
        model.kind == "linear" and isinstance(trained.estimator, Pipeline) and len(trained.seen) == len(classes)
    )
    queries = pd.DataFrame(analysis.queries, columns=list({it.name: None for it in model.features}), dtype=object)
    return {
        "name": model.name,
        "kind": model.kind,
        "params": model.params_at(best),
        **entries,
        "train": None if model.kind == "kernel" else trained.scores(x, y, analysis.positive),
        "test": trained.scores(model_inputs(test, model.features), labels[len(train) :], analysis.positive),
        **(trained.estimator[-1].entries(trained.estimator[0]) if has_equation else {}),
        "predictions": trained.predictions(model_inputs(queries, model.features)),
    }


def report_of(analysis: Analysis, rows_read: int, train: pd.DataFrame, test: pd.DataFrame) -> Json:
    return {
        "rows": {"read": rows_read, "used": len(train) + len(test), "train": len(train), "test": len(test)},
        "models": [model_report(analysis, model, train, test) for model in analysis.models],
    }
