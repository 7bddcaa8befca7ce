"""The stages of a pipeline that come before its model. They end in the column "features"."""

from collections.abc import Callable
from typing import Any

from pyspark.ml import Estimator, Transformer
from pyspark.ml.feature import (
    PCA,
    MinMaxScaler,
    OneHotEncoder,
    PolynomialExpansion,
    StandardScaler,
    StringIndexer,
    VectorAssembler,
)
from pyspark.sql import Column, DataFrame
from pyspark.sql import functions as F

from ..common.analysis import WEIGHT, Setting

Change = Callable[[DataFrame], DataFrame]


class Applied(Transformer):
    def __init__(self, change: Change) -> None:
        super().__init__()
        self.change = change

    def _transform(self, dataset: DataFrame) -> DataFrame:
        return self.change(dataset)


class Learnt(Estimator[Applied]):
    """A stage from a function that looks at the training rows, and gives what to do with any rows."""

    def __init__(self, learn: Callable[[DataFrame], Change]) -> None:
        super().__init__()
        self.learn = learn

    def _fit(self, dataset: DataFrame) -> Applied:
        return Applied(self.learn(dataset))


def mean_of(values: Column) -> Column:
    return F.sum(values.cast("double") * F.col(WEIGHT)) / F.sum(WEIGHT)


def class_totals(train: DataFrame) -> dict[int, float]:
    return {int(label): total for label, total in train.groupBy("label").sum(WEIGHT).collect()}


def median_filler(names: list[str]) -> list[Any]:
    """Spark's Imputer has only an approximate median."""

    def learn(train: DataFrame) -> Change:
        medians = train.agg(*(F.coalesce(F.median(name), F.lit(0.0)).alias(name) for name in names)).collect()[0]
        return lambda rows: rows.fillna(medians.asDict())

    return [Learnt(learn)] if names else []


def class_weights(setting: Setting) -> list[Any]:
    """Adds the column "weight"."""

    def learn(train: DataFrame) -> Change:
        sizes = class_totals(train)
        weights = [sum(sizes.values()) / len(sizes) / sizes.get(index, 1) for index in range(setting.class_count)]
        return lambda rows: rows.withColumn("weight", F.lit(weights)[F.col("label").cast("int")] * F.col(WEIGHT))

    return [Learnt(learn)] if setting.is_balanced else []


def input_stages(setting: Setting, is_for_trees: bool = False, degree: int = 1, is_scaled: bool = False) -> list[Any]:
    scale, components = setting.params["scale"], setting.components
    stages = median_filler([it.column for it in setting.numbers if it.has_gaps]) + class_weights(setting)
    columns = [feature.column for feature in setting.numbers]

    def through(stage: Any, output: str) -> list[str]:
        stages.append(VectorAssembler(inputCols=columns, outputCol=f"before_{output}"))
        stages.append(stage.setInputCol(f"before_{output}").setOutputCol(output))
        return [output]

    if columns and scale != "none" and (is_scaled or components or degree > 1):
        columns = through(MinMaxScaler() if scale == "minmax" else StandardScaler(withMean=True), "scaled")
    if columns and degree > 1 and not components:
        columns = through(PolynomialExpansion(degree=degree), "powers")
    if names := [feature.column for feature in setting.categories]:
        codes, flags = [f"code_{name}" for name in names], [f"flags_{name}" for name in names]
        indexer = StringIndexer(inputCols=names, outputCols=codes, stringOrderType="alphabetAsc", handleInvalid="keep")
        takes_codes = is_for_trees and not components
        stages += [indexer] if takes_codes else [indexer, OneHotEncoder(inputCols=codes, outputCols=flags)]
        columns = columns + (codes if takes_codes else flags)
    if components:
        columns = through(PCA(k=components), "components")
        columns = through(PolynomialExpansion(degree=degree), "powers") if degree > 1 else columns
    return [*stages, VectorAssembler(inputCols=columns, outputCol="features")]
