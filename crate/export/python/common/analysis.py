"""The description of an analysis, and the parts of its report that need no table."""

import argparse
import copy
import itertools
import json
import math
import re
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

Json = dict[str, Any]

# Columns that the script adds to the table.
ROW = "__row__"

FOLD = "__fold__"

WEIGHT = "__weight__"

PERIOD = "__period__"

NEVER_SCORED = -1


@dataclass(frozen=True)
class Feature:
    name: str
    kind: str = "number"
    levels: int | None = None  # How many it had when it was exported, if it is a category.
    decimal: str = "."  # Of text that is used as numbers.
    has_gaps: bool = False
    part: str = ""  # Of a date or a time, such as its weekday.
    encoding: str = ""  # Of a category or of free text, if that is fitted to the target.

    @property
    def label(self) -> str:
        words = "day of month" if self.part == "day" else self.part.replace("_", " ")
        return f"{self.name} ({words})" if self.part else self.name

    @property
    def column(self) -> str:
        """A name that no library can take for anything else."""
        return "x_" + re.sub(r"[^A-Za-z0-9]", lambda sign: f"_{ord(sign[0]):x}_", self.label)


@dataclass(frozen=True)
class Model:
    name: str
    kind: str
    build: Callable[["Setting"], Any]
    features: list[Feature]
    seed: int
    params: Json = field(default_factory=dict)
    grid: dict[str, list[Any]] = field(default_factory=dict)
    follows_spark: bool = False

    def points(self) -> list[Json]:
        return [dict(zip(self.grid, values, strict=True)) for values in itertools.product(*self.grid.values())]

    def params_at(self, point: Json) -> Json:
        """A key such as terms.0.width leads into a kernel's terms."""
        params = copy.deepcopy(self.params | {key: value for key, value in point.items() if "." not in key})
        for key in (key for key in point if "." in key):
            terms, index, name = key.split(".")
            params[terms][int(index)][name] = point[key]
        return params

    def built(self, point: Json, class_count: int) -> Any:
        return self.build(
            Setting(self.features, self.params_at(point), class_count, self.seed % 2**31, self.follows_spark)
        )


@dataclass(frozen=True)
class Setting:
    """One model at one point of its grid."""

    features: list[Feature]
    params: Json
    class_count: int  # 0 for regression.
    seed: int
    follows_spark: bool = False

    @property
    def numbers(self) -> list[Feature]:
        return [feature for feature in self.features if feature.levels is None]

    @property
    def categories(self) -> list[Feature]:
        return [feature for feature in self.features if feature.levels is not None]

    @property
    def components(self) -> int:
        """0 for no principal components. There can't be more of them than columns."""
        return min(self.params["pca"] or 0, sum(feature.levels or 1 for feature in self.features))

    @property
    def is_balanced(self) -> bool:
        return self.class_count > 0 and self.params.get("class_weight") == "balanced"


@dataclass(frozen=True)
class Analysis:
    target: str
    is_classification: bool
    metric: str
    models: list[Model]
    positive: int = 1  # Of two classes in their order, the one that F1 is about.
    queries: list[Json] = field(default_factory=list)  # As they are after the steps.
    folds_go_forward: bool = False  # Whether a fold's model learns only from the folds before it.
    horizon: int = 0  # Of a forecast with such folds. A model learns only from rows so many periods before its fold.
    threshold: float | None = None  # The probability from which the positive class is predicted.
    costs: tuple[float, float] | None = None  # Of a false alarm, and of a miss.

    @property
    def features(self) -> list[Feature]:
        return list(dict.fromkeys(feature for model in self.models for feature in model.features))

    def loss(self, score: float | None) -> float:
        if score is None:
            return math.inf
        return score if self.metric in ("rmse", "mae", "log_loss", "cost") else -score


def ratio(part: float | None, whole: float | None) -> float | None:
    return None if part is None or not whole else part / whole


def mean_of_known(scores: list[float | None]) -> float | None:
    known = [score for score in scores if score is not None]
    return ratio(sum(known), len(known))


def tuning(analysis: Analysis, model: Model, scores: list[list[float | None]]) -> tuple[Json, Json]:
    """The best point of the grid and its entries in the report, from each point's score in each fold."""

    def summary(folds: list[Any]) -> Json:
        if None in folds:
            return {"mean": None, "sd": None}
        return {"mean": statistics.fmean(folds), "sd": statistics.stdev(folds) if len(folds) > 1 else None}

    grid: list[Json] = [{"params": point} | summary(folds) for point, folds in zip(model.points(), scores, strict=True)]
    best = min(range(len(grid)), key=lambda place: analysis.loss(grid[place]["mean"]))
    entries = {"cv": summary(scores[best]) | {"folds": scores[best]}, "grid": grid if model.grid else []}
    return model.points()[best], entries


def class_scores(analysis: Analysis, weighed: np.ndarray, auc_of: Callable[[int], float]) -> Json:
    """From a confusion matrix of weights. With two classes, F1 and AUC are the positive one's, and else plain means."""
    right, actual, predicted, positive = np.diag(weighed), weighed.sum(axis=1), weighed.sum(axis=0), analysis.positive
    cost = analysis.costs and np.dot(analysis.costs, [weighed[1 - positive, positive], weighed[positive, 1 - positive]])
    judged = [positive] if len(right) == 2 else range(len(right))
    return {
        "accuracy": ratio(right.sum(), actual.sum()),
        "balanced_accuracy": mean_of_known([ratio(*pair) for pair in zip(right, actual, strict=True)]),
        "f1": mean_of_known([ratio(2 * right[index], actual[index] + predicted[index]) for index in judged]),
        "auc": mean_of_known([auc_of(index) for index in judged if 0 < actual[index] < actual.sum()]),
    } | ({} if cost is None else {"cost": cost / actual.sum()})


def equation(setting: Setting, names: list[str], intercept: float, coefficients: list[float]) -> Json:
    if setting.params["degree"] > 1 or setting.params["pca"] or setting.class_count > 2:
        return {}
    return {"intercept": intercept, "coefficients": dict(zip(names, coefficients, strict=True))}


def check_split_file(listed: int, found: int) -> None:
    if listed != found:
        sys.exit(f"The split file lists {listed} rows, and {found} of them are here. It is for other data or steps.")


def command_line(description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", help="the folder that holds the data files")
    parser.add_argument("--split", metavar="FILE", help="Kernelwood's split and folds, to use the very same rows")
    return parser.parse_args()


def print_report(report: Json, notes: list[str]) -> None:
    """The notes go in the report, because spark-submit mixes a script's standard error into its output."""
    report = report | {"notices": [{"code": "no_equal", "message": note} for note in notes]}
    loose = json.dumps(report, default=lambda value: value.item() if isinstance(value, np.generic) else str(value))
    print(json.dumps(json.loads(loose, parse_constant=lambda _: None), indent=2))
