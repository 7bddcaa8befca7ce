"""Each kind of model as the stages of a pipeline."""

import math
from typing import Any

from pyspark.ml.classification import (
    DecisionTreeClassifier,
    GBTClassifier,
    LogisticRegression,
    NaiveBayes,
    RandomForestClassifier,
)
from pyspark.ml.feature import ElementwiseProduct
from pyspark.ml.functions import array_to_vector
from pyspark.ml.linalg import Vectors
from pyspark.ml.regression import DecisionTreeRegressor, GBTRegressor, LinearRegression, RandomForestRegressor
from pyspark.ml.stat import Summarizer
from pyspark.sql import DataFrame
from pyspark.sql import functions as F

from ..common.analysis import WEIGHT, Json, Setting
from ..on_spark.inputs import Change, Learnt, class_totals, input_stages, mean_of


def baseline(setting: Setting) -> list[Any]:
    def learn(train: DataFrame) -> Change:
        if not setting.class_count:
            [mean] = train.agg(mean_of(F.col("label"))).collect()[0]
            return lambda rows: rows.withColumn("prediction", F.lit(mean))
        sizes = class_totals(train)
        shares = [sizes.get(index, 0) / sum(sizes.values()) for index in range(setting.class_count)]
        guess = {"probability": array_to_vector(F.lit(shares)), "prediction": F.lit(float(shares.index(max(shares))))}
        return lambda rows: rows.withColumns(guess)

    return [Learnt(learn)]


def weighting(setting: Setting) -> Json:
    return {"weightCol": "weight" if setting.is_balanced else WEIGHT}


def linear(setting: Setting) -> list[Any]:
    params = setting.params
    learner = (LogisticRegression if setting.class_count else LinearRegression)(
        regParam=params["lambda"], elasticNetParam=params["l1_ratio"], tol=1e-12, maxIter=1000, **weighting(setting)
    )
    return [*input_stages(setting, degree=params["degree"]), learner]


def tree_options(setting: Setting) -> Json:
    depth = setting.params["max_depth"]
    # Spark needs a bin for each level, and here one each for gaps and for unseen levels.
    levels = [(feature.levels or 0) + 2 for feature in setting.categories]
    return {
        "maxDepth": 30 if depth is None else min(depth, 30),
        "minInstancesPerNode": setting.params["min_leaf_rows"],
        "maxBins": max([setting.params["max_bins"], *levels]),
        "seed": setting.seed,
    } | weighting(setting)


def unpruned(learner: Any) -> Any:
    """Spark would merge leaves of one class, and so change their probabilities. Older versions always do."""
    return learner.setParams(pruneTree=False) if learner.hasParam("pruneTree") else learner


def tree(setting: Setting) -> list[Any]:
    learner = DecisionTreeClassifier if setting.class_count else DecisionTreeRegressor
    return [*input_stages(setting, is_for_trees=True), unpruned(learner(**tree_options(setting)))]


def forest(setting: Setting) -> list[Any]:
    usual = {"auto": "sqrt" if setting.class_count else "onethird"}
    per_split = setting.params["features_per_split"]
    learner = (RandomForestClassifier if setting.class_count else RandomForestRegressor)(
        numTrees=setting.params["trees"],
        featureSubsetStrategy=usual.get(per_split, str(per_split)),
        subsamplingRate=setting.params["subsample"],
        **tree_options(setting),
    )
    return [*input_stages(setting, is_for_trees=True), unpruned(learner)]


def boosting(setting: Setting) -> list[Any]:
    params, options = setting.params, tree_options(setting)
    if params["max_leaves"] and not params["spark_style"]:
        options["maxDepth"] = min(options["maxDepth"], math.ceil(math.log2(params["max_leaves"])))
    if params["loss"] == "absolute":
        options["lossType"] = "absolute"
    learner = (GBTClassifier if setting.class_count else GBTRegressor)(
        maxIter=params["trees"],
        stepSize=params["learning_rate"],
        subsamplingRate=params["subsample"],
        featureSubsetStrategy=str(params["features_per_split"]),
        **options,
    )
    return [*input_stages(setting, is_for_trees=True), learner]


def naive_bayes(setting: Setting) -> list[Any]:
    """Spark smooths by 1e-9 of the largest variance. Small columns are stretched, so that this can't drown them."""

    def learn(train: DataFrame) -> Change:
        variances = train.agg(Summarizer.variance(F.col("features"))).collect()[0][0].toArray()
        factors = [math.sqrt(max(1, 1e-5 * max(variances) / it)) if it > 0 else 1 for it in variances]
        return ElementwiseProduct(scalingVec=Vectors.dense(factors), inputCol="features", outputCol="wide").transform

    learner = NaiveBayes(modelType="gaussian", featuresCol="wide", **weighting(setting))
    return [*input_stages(setting, is_scaled=True), Learnt(learn), learner]
