"""The steps that Spark has no one call for."""

import itertools
import re
import sys
from collections.abc import Sequence
from functools import reduce
from operator import and_
from typing import Any

from pyspark.sql import Column, DataFrame, SparkSession, Window
from pyspark.sql import functions as F

from ..common.analysis import ROW
from ..common.sqlite import open_sqlite
from ..on_spark.reading import col, plain_number


def numbered(table: DataFrame, split: DataFrame | None) -> DataFrame:
    """Adds each row's place, from 1, if there is a split file to look it up in."""
    if split is None:
        return table
    # The number's high bits are its partition, and its low bits the place there.
    table = table.withColumn(ROW, F.monotonically_increasing_id())
    partition = F.shiftright(ROW, 33)
    sizes = {row[0]: row[1] for row in table.groupBy(partition).count().collect()}
    starts = [1, *(sizes.get(index, 0) for index in range(max(sizes, default=0)))]
    first = F.lit(list(itertools.accumulate(starts)))[partition.cast("int")]
    return table.withColumn(ROW, first + F.col(ROW) % 2**33)


def keep(table: DataFrame, names: list[str]) -> DataFrame:
    return table.select(*map(col, names), *([ROW] if ROW in table.columns else []))


def renamed(table: DataFrame, names: dict[str, str]) -> DataFrame:
    """All at once, so that two can swap."""
    return table.toDF(*(names.get(name, name) for name in table.columns))


def swap(column: Column, news: dict[Any, Any]) -> Column:
    """None is a gap. A number also matches text of that value, such as +9999."""
    swapped = column
    for old, new in news.items():
        cells = plain_number(column.cast("string")) if type(old) in (int, float) else column
        swapped = F.when(cells.eqNullSafe(old), new).otherwise(swapped)
    return swapped


def as_written(column: Column, copy: Column) -> Column:
    return F.when(column.isNotNull(), copy)


def packed_part(column: Column, by: str, index: int) -> Column:
    parts = F.split(F.trim(column), " +") if by == " " else F.split(column, re.sub(r"[^\w]", r"\\\g<0>", by))
    return F.trim(F.get(parts, index))


def date_part(column: Column, part: str) -> Column:
    if part == "hour":
        return F.regexp_extract(column.cast("string"), r"(\d\d):", 1).cast("long")
    parts = {"year": F.year, "month": F.month, "day": F.dayofmonth, "day_of_year": F.dayofyear}
    return (F.weekday(column) + 1 if part == "weekday" else parts[part](column)).cast("long")


def drop_gaps(table: DataFrame, names: list[str]) -> DataFrame:
    return table.filter(~F.array_contains(F.array(*(col(name).isNull() for name in names)), True))


def drop_repeats(table: DataFrame, names: list[str]) -> DataFrame:
    order = F.col(ROW) if ROW in table.columns else F.monotonically_increasing_id()
    alike = Window.partitionBy(*map(col, names)).orderBy("__order__")
    ranked = table.withColumn("__order__", order).withColumn("__rank__", F.row_number().over(alike))
    return ranked.filter("__rank__ = 1").drop("__order__", "__rank__")


def look_up(
    table: DataFrame,
    other: DataFrame,
    keys: Sequence[tuple[Column, Column]],
    added: dict[str, str],
    keep_unmatched: bool = False,
) -> DataFrame:
    """Adds the other table's columns, under their new names. Spark broadcasts it if it is small."""
    names = [f"__key_{place}__" for place in range(len(keys))]
    columns = [key.alias(name) for (_, key), name in zip(keys, names, strict=True)]
    other = other.select(*columns, *(col(old).alias(new) for old, new in added.items())).dropna(subset=names)
    if repeat := other.groupBy(*names).count().filter("count > 1").first():
        sys.exit(f"The table to join has the key {repeat[:-1]} more than once. Keep one row for each key.")
    is_match = reduce(and_, (own == F.col(name) for (own, _), name in zip(keys, names, strict=True)))
    return table.join(other, is_match, "left" if keep_unmatched else "inner").drop(*names)


def sample(table: DataFrame, rows: int, seed: int, split: DataFrame | None) -> DataFrame:
    if split is not None:
        return table.join(split, ROW, "left_semi").select(*map(col, table.columns))
    return table.orderBy(F.rand(seed)).limit(rows).cache()


def run_sql(sql: str, tables: dict[str, DataFrame], names: list[str]) -> DataFrame:
    for name, table in tables.items():
        table.createOrReplaceTempView(name)
    return SparkSession.active().sql(sql).toDF(*names)


def register_sqlite() -> None:
    """sqlite_text('printf(?, ?)', a, b) has SQLite compute what Spark SQL has no equal for."""
    opened: list[Any] = []

    def register(name: str, kind: str, convert: type) -> None:
        def compute(expression: str, *values: Any) -> Any:
            opened.extend([] if opened else [open_sqlite()])
            [value] = opened[0].execute(f"SELECT {expression}", values).fetchone()
            return None if value is None else convert(value)

        SparkSession.active().udf.register(name, F.udf(compute, kind, useArrow=False))

    register("sqlite_integer", "long", int)
    register("sqlite_real", "double", float)
    register("sqlite_text", "string", str)
