"""The kernel model as DataFrame code."""

from functools import reduce
from operator import add, and_
from typing import Any

from pyspark.ml.functions import array_to_vector
from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from ..common.analysis import WEIGHT, Feature, Json, Setting
from ..common.kernels import MOST_PAIRS, coordinates, is_earlier, kernel_terms
from ..on_spark.inputs import Change, Learnt, class_weights, mean_of


def log_weight(term: Json, row: list[Column], query: list[Column]) -> Column:
    if term["kind"] == "distance":
        (latitude, longitude), (own_latitude, own_longitude) = map(F.radians, row), map(F.radians, query)
        across = F.cos(latitude) * F.cos(own_latitude) * F.sin((longitude - own_longitude) / 2) ** 2
        chord = F.sqrt(F.sin((latitude - own_latitude) / 2) ** 2 + across)
        distance = 2 * term["radius_km"] * F.asin(F.when(chord > 1, 1.0).otherwise(chord))
    else:
        distance = F.abs(row[0] - query[0])
        if period := term["period"]:
            distance = F.least(distance % period, period - distance % period)
    return -((distance / term["width"]) ** 2)


def weighted_means(pairs: DataFrame, keys: list[str], outputs: list[Column]) -> DataFrame:
    """The mean of each output for each query, with the weights exp("log") times "weight".

    Far from all rows the weights would be 0 / 0. So they are summed in bands, each relative to its own floor, and
    the bands are then scaled by the highest. That takes one pass over the pairs.
    """
    banded = pairs.withColumn("floor", F.rint(F.col("log") / 400) * 400)
    weight = F.exp(F.col("log") - F.col("floor")) * F.col("weight")
    sums = [F.sum(weight * output).alias(f"sum_{place}") for place, output in enumerate(outputs)]
    bands = banded.groupBy(*keys, "floor").agg(F.sum(weight).alias("total"), *sums)
    bands = bands.withColumn("scale", F.exp(F.col("floor") - F.max("floor").over(Window.partitionBy(*keys))))
    total = F.sum(F.col("scale") * F.col("total"))
    means = [F.sum(F.col("scale") * F.col(f"sum_{place}")) / total for place in range(len(outputs))]
    return bands.groupBy(*keys).agg(F.array(*means).alias("means"))


class KernelMean:
    """The mean of the training rows, each weighted by how near it is."""

    def __init__(self, setting: Setting, train: DataFrame) -> None:
        train = train.withColumns({it.column: F.col(it.column).cast("double") for it in setting.features})

        def filled(feature: Feature) -> Column:
            median = train.agg(F.median(feature.column)).collect()[0][0] if feature.has_gaps else None
            return F.coalesce(feature.column, F.lit(median))

        def spread(feature: Feature, unit: str) -> float:
            cells = filled(feature)
            mean, span = train.agg(mean_of(cells), F.max(cells) - F.min(cells)).collect()[0]
            return (
                train.agg(mean_of((cells - mean) ** 2) ** 0.5).collect()[0][0] if unit == "standard" and span else span
            )

        self.setting, self.terms = setting, kernel_terms(setting, setting.features, spread)
        places = self.places(train, "row")
        for index, term in enumerate(self.terms):
            if term["kind"] == "number" and not setting.params["past_only"]:
                places[f"row_{index}_0"] = filled(term["of"][0])
        weight = F.col("weight" if setting.is_balanced else WEIGHT)
        self.rows = train.withColumns(places).select("label", weight.alias("weight"), *places).dropna()

    def places(self, table: DataFrame, side: str) -> dict[str, Column]:
        return {
            f"{side}_{index}_{axis}": column.cast("double")
            for index, term in enumerate(self.terms)
            for axis, column in enumerate(coordinates(term, table, F.floor))
        }

    def pairs(self, queries: DataFrame) -> DataFrame:
        """Every training row beside every query. A term in which the query has a gap is left out."""
        row, query = (
            [[F.col(f"{side}_{index}_{axis}") for axis in range(len(it["of"]))] for index, it in enumerate(self.terms)]
            for side in ("row", "query")
        )
        pairs = self.rows.crossJoin(F.broadcast(queries))
        if self.setting.params["past_only"]:
            pairs = pairs.filter(is_earlier(self.terms, row, query))
        logs = [log_weight(*it) for it in zip(self.terms, row, query, strict=True)]
        if self.setting.params["combine"] == "product":
            return pairs.withColumn("log", reduce(add, (F.coalesce(it, F.lit(0.0)) for it in logs)))
        each = pairs.withColumn("log", F.explode_outer(F.array_compact(F.array(*logs))))
        return each.fillna({"log": 0.0})

    def __call__(self, rows: DataFrame) -> DataFrame:
        places = self.places(rows, "query")
        rows, keys = rows.withColumns(places), list(places)
        queries = rows.select(*keys).distinct()
        if "query" not in rows.columns:
            queries = queries.orderBy(F.xxhash64(*keys)).limit(max(MOST_PAIRS // max(self.rows.count(), 1), 200))
        classes = [(F.col("label") == index).cast("double") for index in range(self.setting.class_count)]
        means = weighted_means(self.pairs(queries), keys, classes or [F.col("label")])
        means = means.toDF(*(f"of_{key}" for key in keys), "means")
        is_own = reduce(and_, (F.col(key).eqNullSafe(F.col(f"of_{key}")) for key in keys))
        predicted, shares = rows.join(F.broadcast(means), is_own), F.col("means")
        if not classes:
            return predicted.withColumn("prediction", shares[0])
        likeliest = (F.array_position(shares, F.array_max(shares)) - 1).cast("double")
        return predicted.withColumns({"probability": array_to_vector(shares), "prediction": likeliest})


def kernel(setting: Setting) -> list[Any]:
    def learn(train: DataFrame) -> Change:
        return KernelMean(setting, train)

    return [*class_weights(setting), Learnt(learn)]
