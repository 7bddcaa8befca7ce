"""Test rows and folds. A split gives the training rows and the test rows."""

from functools import reduce
from typing import Any

from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

from ..common.analysis import FOLD, NEVER_SCORED, ROW, WEIGHT, check_split_file
from ..common.weights import weight_unit
from ..on_spark.reading import col

Parts = tuple[DataFrame, DataFrame]


def with_weights(rows: DataFrame, name: str) -> DataFrame:
    """A row whose weight is 0 or missing is set aside."""
    weight = col(name).cast("double")
    least, mean, are_whole = (
        rows.filter(weight != 0).agg(F.min(weight), F.avg(weight), F.every(weight % 1 == 0)).collect()[0]
    )
    if least is None or least < 0:
        raise SystemExit("No weight may be negative, and some must be above 0.")
    return rows.filter(weight > 0).withColumn(WEIGHT, weight / weight_unit(mean, are_whole))


def read_split(path: str | None) -> DataFrame | None:
    if path is None:
        return None
    listed = SparkSession.active().read.csv(path, "row long, part string, fold int", header=True)
    fold = F.coalesce(F.col("fold") - 1, F.lit(NEVER_SCORED))
    return listed.select(F.col("row").alias(ROW), F.col("part").alias("__part__"), fold.alias(FOLD))


def divide_as_listed(rows: DataFrame, split: DataFrame) -> Parts:
    rows = rows.join(split, ROW).cache()
    check_split_file(split.count(), rows.count())
    return divided(rows, F.col("__part__") == "test")


def divided(rows: DataFrame, is_test: Column) -> Parts:
    return rows.filter(~is_test.eqNullSafe(True)), rows.filter(is_test)


def split_at_random(rows: DataFrame, test: float, seed: int) -> Parts:
    train, held_back = rows.cache().randomSplit([1.0 - test, float(test)], seed)
    return train, held_back


def split_as_spark(rows: DataFrame, weights: list[float], test_part: int, seed: int) -> Parts:
    # What randomSplit draws depends on the partitions. One gives Kernelwood's rows; for a large table, remove that.
    drawn = rows.repartition(1).cache().randomSplit([float(weight) for weight in weights], seed)
    return reduce(DataFrame.union, drawn[:test_part] + drawn[test_part + 1 :]), drawn[test_part]


def split_by_values(rows: DataFrame, name: str, values: list[Any]) -> Parts:
    return divided(rows, F.array_contains(F.array(*(col(name).eqNullSafe(value) for value in values)), True))


def split_by_group(rows: DataFrame, name: str, test: float, seed: int) -> Parts:
    return divided(rows, F.pmod(F.xxhash64(F.lit(seed), col(name)), F.lit(10**6)) < test * 10**6)


def borders(rows: DataFrame, name: str, shares: list[float]) -> tuple[Column, list[float]]:
    """A time as a number, and its values after about these shares of the rows."""
    kind, time = dict(rows.dtypes)[name], col(name)
    if kind == "string":
        time = F.regexp_replace(time, r"[^\d.]", "")
    time = (time.cast("timestamp") if kind in ("date", "timestamp_ntz") else time).cast("double")
    return time, rows.select(time.alias("time")).approxQuantile("time", shares, 1e-5)


def split_by_time(rows: DataFrame, name: str, test: float) -> Parts:
    time, [last] = borders(rows, name, [1 - test])
    return divided(rows, time > last)


def random_folds(train: DataFrame, count: int, seed: int) -> DataFrame:
    # Another seed than the split's, whose draws would otherwise come again.
    return train.withColumn(FOLD, F.floor(F.rand(seed + 1_000_003) * count).cast("int"))


def folds_by_value(train: DataFrame, name: str) -> DataFrame:
    [values] = train.agg(F.sort_array(F.collect_set(col(name)))).collect()[0]
    fold = F.array_position(F.lit(values), col(name)) - 1
    return train.withColumn(FOLD, F.coalesce(fold.cast("int"), F.lit(NEVER_SCORED)))


def folds_by_group(train: DataFrame, name: str, count: int) -> DataFrame:
    """The groups are dealt out in turn, the largest first, so that no fold is empty."""
    groups = train.groupBy(col(name).alias("__group__")).count()
    fold = F.expr(f"CAST((row_number() OVER (ORDER BY count DESC, __group__) - 1) % {count} AS INT)")
    dealt = groups.select("__group__", fold.alias(FOLD))
    return train.join(dealt, col(name).eqNullSafe(F.col("__group__"))).drop("__group__")


def folds_by_time(train: DataFrame, name: str, count: int, parts: int) -> DataFrame:
    time, lasts = borders(train, name, [part / parts for part in range(parts - count, parts)])
    return train.withColumn(FOLD, sum(((time > last).cast("int") for last in set(lasts)), F.lit(NEVER_SCORED)))
