"""Times Spark's fitting once, on rows that it has already read and cached, and prints the result as JSON.

Usage: spark_peer.py forest FOLDER THREADS MODEL_JSON
       spark_peer.py lab FILE THREADS RECIPE_JSON
"""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from pyspark.ml import Estimator
from pyspark.ml.evaluation import RegressionEvaluator
from pyspark.ml.feature import VectorAssembler
from pyspark.ml.regression import DecisionTreeRegressor, LinearRegression, RandomForestRegressor
from pyspark.ml.tuning import CrossValidator, ParamGridBuilder
from pyspark.sql import DataFrame, SparkSession

KINDS = {"linear": LinearRegression, "tree": DecisionTreeRegressor, "forest": RandomForestRegressor}
NAMES = {
    "lambda": "regParam",
    "trees": "numTrees",
    "max_depth": "maxDepth",
    "max_bins": "maxBins",
    "min_leaf_rows": "minInstancesPerNode",
    "features_per_split": "featureSubsetStrategy",
}


def cached(table: DataFrame, target: str) -> DataFrame:
    features = VectorAssembler(inputCols=[name for name in table.columns if name != target], outputCol="features")
    rows = features.transform(table).withColumnRenamed(target, "label").select("features", "label").cache()
    rows.count()
    return rows


def estimator(model: dict, folds: int, threads: int) -> Estimator:
    params = model.get("params", {})
    own = {NAMES[name]: str(value) if name == "features_per_split" else value for name, value in params.items()}
    learner = KINDS[model["kind"]](**own, **({} if model["kind"] == "linear" else {"seed": 1}))
    if "grid" not in model:
        return learner
    grid = ParamGridBuilder()
    for name, values in model["grid"].items():
        grid.addGrid(learner.getParam(NAMES[name]), values)
    scorer = RegressionEvaluator()
    return CrossValidator(
        estimator=learner,
        estimatorParamMaps=grid.build(),
        evaluator=scorer,
        numFolds=folds,
        parallelism=threads,
        seed=1,
    )


def time_fits(estimators: list[Estimator], train: DataFrame, test: DataFrame) -> dict:
    """The error is the last model's."""
    start = time.perf_counter()
    models = [estimator.fit(train) for estimator in estimators]
    seconds = time.perf_counter() - start
    mean, actual = train.groupBy().avg("label").first()[0], test.select("label").toPandas()["label"]
    return {
        "seconds": seconds,
        "rows": train.count(),
        "error": RegressionEvaluator().evaluate(models[-1].transform(test)),
        "baseline": float(np.sqrt(np.mean((actual - mean) ** 2))),
    }


def forest(spark: SparkSession, folder: str, threads: int, model: dict) -> dict:
    table = np.load(f"{folder}/table.npz")

    def part(x: np.ndarray, y: np.ndarray) -> DataFrame:
        return cached(spark.createDataFrame(pd.DataFrame(x).add_prefix("x").assign(y=y)).repartition(threads), "y")

    train, test = part(table["x"], table["y"]), part(table["test_x"], table["test_y"])
    return time_fits([estimator(model, 0, threads)], train, test)


def lab(spark: SparkSession, file: str, threads: int, recipe: dict) -> dict:
    table = spark.read.csv(file, header=True, inferSchema=True).coalesce(1)
    test, train = (
        cached(part, recipe["target"]) for part in table.randomSplit(recipe["split"]["weights"], recipe["seed"])
    )
    return time_fits([estimator(model, recipe["folds"]["count"], threads) for model in recipe["models"]], train, test)


def peak_of_java(spark: SparkSession) -> int | None:
    status = Path(f"/proc/{spark.sparkContext._jvm.ProcessHandle.current().pid()}/status")
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) if status.exists() else None


def main(job: str, path: str, threads: str, settings: str) -> dict:
    options = {
        "spark.driver.memory": "8g",
        "spark.driver.host": "127.0.0.1",
        "spark.driver.bindAddress": "127.0.0.1",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.log.level": "ERROR",
        "spark.sql.shuffle.partitions": threads,
    }
    spark = SparkSession.builder.master(f"local[{threads}]").config(map=options).getOrCreate()
    result = {"forest": forest, "lab": lab}[job](spark, path, int(threads), json.loads(settings))
    return result | {"peak": peak_of_java(spark)}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
