"""What surrounds any kind of model: a log target."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from pyspark.ml import Pipeline
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from ..common.analysis import WEIGHT, Setting
from ..common.weights import MOST_RESIDUALS, log_shift, smearing
from ..on_spark.inputs import Change, Learnt

Build = Callable[[Setting], list[Any]]


def with_their_weights(rows: DataFrame, values: Column) -> np.ndarray:
    return np.array(rows.select(values, WEIGHT).collect(), float).reshape(-1, 2).T


def logged(build: Build) -> Build:
    """Fits the logarithm. For the mean, predictions are scaled by Duan's smearing estimate."""

    def built(setting: Setting) -> list[Any]:
        label, scale = F.col("label"), setting.params["target_scale"]

        def learn(train: DataFrame) -> Change:
            least, most = train.agg(F.min(label), F.max(label)).collect()[0]
            if least < 0:
                raise SystemExit("A log target can't be negative.")
            some = train.orderBy(F.rand(setting.seed)).limit(MOST_RESIDUALS)
            shift, factor = log_shift(least, *with_their_weights(some, label)), 1.0
            fitted = Pipeline(stages=build(setting)).fit(train.withColumn("label", F.log(label + shift)))
            if scale == "log":
                residuals = F.log(label + shift) - F.col("prediction")
                factor = smearing(*with_their_weights(fitted.transform(some), residuals))
            median = F.exp(F.least("prediction", F.lit(math.log(most + shift) + 10)))
            prediction = F.greatest(factor * median - shift, F.lit(0.0))
            return lambda rows: fitted.transform(rows).withColumn("prediction", prediction)

        return build(setting) if scale == "none" else [Learnt(learn)]

    return built
