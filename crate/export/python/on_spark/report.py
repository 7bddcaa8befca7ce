"""Tunes, trains and scores the models. Only totals and the queries' predictions come to the driver."""

from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np
from pyspark.ml import Pipeline
from pyspark.ml.evaluation import BinaryClassificationEvaluator, Evaluator
from pyspark.ml.functions import vector_to_array
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from ..common.analysis import (
    FOLD,
    NEVER_SCORED,
    PERIOD,
    WEIGHT,
    Analysis,
    Feature,
    Json,
    Model,
    Setting,
    class_scores,
    equation,
    ratio,
    tuning,
)
from ..common.spelling import BOUND
from ..on_spark.inputs import mean_of
from ..on_spark.reading import as_kind, col, parse


def respelt(rows: DataFrame, spellings: dict[str, dict[str, str]]) -> DataFrame:
    """With one spelling for each level."""
    for name, news in spellings.items():
        look_up = F.create_map(*(F.lit(text) for pair in news.items() for text in pair))
        rows = rows.withColumn(name, F.coalesce(look_up[col(name)], col(name)))
    return rows


def model_input(column: Column, feature: Feature) -> Column:
    """A category as text, a date as days since 1970, and a time or datetime as seconds."""
    if feature.part:
        whole = model_input(column, replace(feature, part="", levels=None))
        moment = F.timestamp_seconds(whole * (86_400 if feature.kind == "date" else 1))
        field = {"weekday": "DAYOFWEEK_ISO", "day_of_year": "DOY"}.get(feature.part, feature.part)
        part = F.date_part(F.lit(field), moment).cast("long")
        return model_input(part, Feature(feature.name, "integer", feature.levels)).alias(feature.column)
    if feature.levels is not None:
        column = F.coalesce(as_kind(column, "text"), F.lit("(missing)"))
    elif feature.kind == "text":
        column = parse(F.regexp_replace(column, BOUND, ""), "number", feature.decimal, is_lenient=True)
    elif feature.kind == "time":
        column = sum((F.split(column, ":")[place] * 60.0 ** (2 - place) for place in range(3)), F.lit(0.0))
    elif feature.kind in ("date", "datetime"):
        column = column.cast("timestamp").cast("double") / (86_400 if feature.kind == "date" else 1)
    return (column if feature.levels is not None else column.cast("double")).alias(feature.column)


def model_inputs(table: DataFrame, analysis: Analysis, classes: list[Any]) -> DataFrame:
    target = col(analysis.target)
    label = (F.array_position(F.lit(classes), target) - 1 if classes else target).cast("double")
    # Spark would otherwise count only the classes that a fold happens to have.
    metadata = {"ml_attr": {"type": "nominal", "num_vals": len(classes)}} if classes else {}
    usual = {FOLD: NEVER_SCORED, WEIGHT: 1.0, PERIOD: 0}
    marks = [F.col(name) if name in table.columns else F.lit(value).alias(name) for name, value in usual.items()]
    features = [model_input(col(feature.name), feature) for feature in analysis.features]
    return table.select(label.alias("label", metadata=metadata), *marks, *features).cache()


def query_inputs(analysis: Analysis) -> DataFrame:
    features = analysis.features
    rows = [[place, *(query[it.name] for it in features)] for place, query in enumerate(analysis.queries)]
    types = {"integer": "long", "number": "double", "boolean": "boolean"}
    schema = ", ".join(["query int", *(f"{it.column} {types.get(it.kind, 'string')}" for it in features)])
    inputs = [model_input(F.col(feature.column), feature) for feature in features]
    table = SparkSession.active().createDataFrame(rows, schema)
    return table.select("query", F.lit(None).cast("double").alias("label"), F.lit(1.0).alias(WEIGHT), *inputs).cache()


def scores_of_numbers(predicted: DataFrame, is_brief: bool) -> Json | None:
    label, error = F.col("label"), F.abs(F.col("label") - F.col("prediction"))
    means = [mean_of(error**2), mean_of(error), mean_of(label), F.min(label) < F.max(label)]
    square, mae, mean, varies = predicted.agg(*means).collect()[0]
    if square is None:
        return None
    if is_brief:
        return {"rmse": square**0.5, "mae": mae}
    shares = {f"within_{times}_rmse": mean_of(error <= times * square**0.5) for times in (1, 2)}
    variance, *within = predicted.agg(mean_of((label - mean) ** 2), *shares.values()).collect()[0]
    r2 = ratio(variance - square, variance) if varies else None
    return {"rmse": square**0.5, "mae": mae, "r2": r2} | dict(zip(shares, within, strict=True))


def decided(analysis: Analysis) -> Column:
    if analysis.threshold is None:
        return F.col("prediction")
    is_positive = vector_to_array(F.col("probability"))[analysis.positive] >= analysis.threshold
    return F.when(is_positive, analysis.positive).otherwise(1 - analysis.positive)


def scores_of_classes(analysis: Analysis, predicted: DataFrame, class_count: int) -> Json | None:
    label, shares = F.col("label").cast("int"), vector_to_array(F.col("probability"))
    rows = predicted.select(label, decided(analysis).cast("int").alias("guess"), shares.alias("shares"), WEIGHT).cache()
    surprise = -F.log(F.greatest(F.col("shares")[F.col("label")], F.lit(2.0**-52))) * F.col(WEIGHT)
    counts, weighed, losses = totals = np.zeros((3, class_count, class_count))
    for actual, guess, *sums in (
        rows.groupBy("label", "guess").agg(F.count("*"), F.sum(WEIGHT), F.sum(surprise)).collect()
    ):
        totals[:, actual, guess] = sums

    def auc(index: int) -> float:
        is_own, share = (F.col("label") == index).cast("double"), F.col("shares")[index]
        one_against_rest = rows.select(is_own.alias("label"), share.alias("rawPrediction"), WEIGHT)
        return BinaryClassificationEvaluator(numBins=0, weightCol=WEIGHT).evaluate(one_against_rest)

    plain = {"log_loss": ratio(losses.sum(), weighed.sum()), "confusion": counts.astype(int).tolist()}
    scores = class_scores(analysis, weighed, auc) | plain if counts.any() else None
    rows.unpersist()
    return scores


def scores_of(analysis: Analysis, predicted: DataFrame, class_count: int, is_brief: bool = False) -> Json | None:
    return (
        scores_of_classes(analysis, predicted, class_count) if class_count else scores_of_numbers(predicted, is_brief)
    )


class Recorder(Evaluator):
    """Keeps each score, of which CrossValidator would tell only the means."""

    def __init__(self, analysis: Analysis, class_count: int) -> None:
        super().__init__()
        self.analysis, self.class_count = analysis, class_count
        self.scores: list[float | None] = []

    def _evaluate(self, dataset: DataFrame) -> float:
        scores = scores_of(self.analysis, dataset, self.class_count, is_brief=self.analysis.metric != "r2")
        self.scores.append(None if scores is None else scores[self.analysis.metric])
        return -self.analysis.loss(self.scores[-1])


class GivenFolds(CrossValidator):
    """Unlike foldCol alone, it allows rows that no fold scores, and folds that learn only from earlier ones."""

    analysis: Analysis

    def parts(self, dataset: DataFrame, fold: int) -> tuple[DataFrame, DataFrame]:
        is_learnt = F.col(FOLD) < fold if self.analysis.folds_go_forward else F.col(FOLD) != fold
        scored = dataset.filter(F.col(FOLD) == fold)
        if self.analysis.horizon:
            is_learnt &= F.col(PERIOD) <= scored.agg(F.min(PERIOD) - self.analysis.horizon).collect()[0][0]
        return dataset.filter(is_learnt), scored

    def _kFold(self, dataset: DataFrame) -> list[tuple[DataFrame, DataFrame]]:
        return [self.parts(dataset, fold) for fold in range(self.getNumFolds())]


def trained(analysis: Analysis, model: Model, train: DataFrame, class_count: int) -> tuple[Any, Json, Json]:
    """The fitted pipeline, the best point of the grid, and the report's entries about the folds."""
    candidates = [model.built(point, class_count) for point in model.points()]
    pipeline, fold_count = Pipeline(stages=candidates[0]), train.agg(F.max(FOLD)).collect()[0][0] + 1
    if not fold_count:
        return pipeline.fit(train), {}, {"cv": None, "grid": []}
    recorder, grid = Recorder(analysis, class_count), ParamGridBuilder().addGrid(pipeline.stages, candidates).build()
    validator = GivenFolds(estimator=pipeline, estimatorParamMaps=grid, evaluator=recorder, numFolds=fold_count)
    validator.analysis = analysis
    fitted = validator.fit(train).bestModel
    return fitted, *tuning(analysis, model, [recorder.scores[place :: len(grid)] for place in range(len(grid))])


def linear_entries(setting: Setting, stages: list[Any]) -> Json:
    if setting.class_count > 2 or setting.params["target_scale"] != "none":
        return {}
    names = [feature.label for feature in setting.numbers]
    levels = [labels for stage in stages for labels in getattr(stage, "labelsArray", [])]
    names += [f"{it.label}={level}" for it, labels in zip(setting.categories, levels, strict=True) for level in labels]
    return equation(setting, names, stages[-1].intercept, stages[-1].coefficients.toArray().tolist())


def report_of(analysis: Analysis, rows_read: int, train: DataFrame, test: DataFrame, final: Any = None) -> Json:
    """If there are `final` rows, each model is fitted again to those to answer the queries."""
    classes = []
    if analysis.is_classification:
        targets = [rows.select(col(analysis.target)) for rows in (train, test, final) if rows is not None]
        classes = sorted(value for [value] in reduce(DataFrame.union, targets).distinct().collect())
    final = None if final is None else model_inputs(final, analysis, classes)
    train, test = model_inputs(train, analysis, classes), model_inputs(test, analysis, classes)
    sizes, queries, models = {"train": train.count(), "test": test.count()}, query_inputs(analysis), []
    for model in analysis.models:
        fitted, best, entries = trained(analysis, model, train, len(classes))
        params = model.params_at(best)
        entries["train"] = (
            None if model.kind == "kernel" else scores_of(analysis, fitted.transform(train), len(classes))
        )
        entries["test"] = scores_of(analysis, fitted.transform(test), len(classes)) if sizes["test"] else None
        if model.kind == "linear":
            entries |= linear_entries(Setting(model.features, params, len(classes), model.seed), fitted.stages)
        if final is not None:
            fitted = Pipeline(stages=model.built(best, len(classes))).fit(final)
        answers = fitted.transform(queries).select("query", decided(analysis)).collect() if analysis.queries else []
        answered = {place: classes[int(value)] if classes else value for place, value in answers}
        entries["predictions"] = [answered.get(place) for place in range(len(analysis.queries))]
        models.append({"name": model.name, "kind": model.kind, "params": params} | entries)
    return {"rows": {"read": rows_read, "used": sum(sizes.values())} | sizes, "models": models}
