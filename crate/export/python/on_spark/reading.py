"""The session, files as tables of text, and text as typed columns. A time of day is ISO text, for 24:00:00's sake."""

import re
import warnings
from functools import reduce
from typing import Any

from pyspark.errors import AnalysisException
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F
from pyspark.sql.types import StringType, StructField, StructType

from ..common.files import Layout
from ..common.spelling import (
    DASHED_ZERO,
    DEBIT,
    FALSE_WORDS,
    GUARD,
    HAS_DIGIT,
    NUMBER_WORDS,
    ODD_DIGITS,
    PLAIN_NUMBER,
    TRUE_WORDS,
    ornaments,
    spelt_hours,
    spelt_moment,
    unreadable,
)


def start_spark(title: str) -> SparkSession:
    settings: dict[str, Any] = {
        "spark.sql.ansi.enabled": "false",  # Dividing by zero gives a missing value.
        "spark.sql.caseSensitive": "true",
        "spark.sql.session.timeZone": "UTC",
        "spark.sql.variable.substitute": "false",  # ${this} in a name or a text stays as it is.
        "spark.sql.optimizer.canChangeCachedPlanOutputPartitioning": "true",
    }
    warnings.simplefilter("ignore")  # spark-submit would print them in the middle of the report.
    spark = SparkSession.builder.appName(title).config(map=settings).getOrCreate()
    spark.sparkContext.setLogLevel("ERROR")
    return spark


def col(name: str) -> Column:
    """The column of just this name, dots and backticks included."""
    return F.col("`" + name.replace("`", "``") + "`")


def load_file(reader: Any, folder: str, name: str) -> DataFrame:
    """By the whole name, or else by its last part. Neither is a pattern."""
    whole, last = (re.sub(r"[][{}*?\\]", r"\\\g<0>", f"{folder}/{it}") for it in (name, name.rpartition("/")[2]))
    try:
        return reader.load(whole)
    except AnalysisException:
        if whole == last:
            raise
        return reader.load(last)


def text_schema(width: int) -> StructType:
    """Cells are read as text and typed afterwards, because Spark's reader knows only one word for a gap."""
    return StructType([StructField(f"cell_{place}", StringType()) for place in range(width)])


def read_csv(folder: str, name: str, width: int, header: bool, **dialect: Any) -> DataFrame:
    reader = SparkSession.active().read.format("csv").schema(text_schema(width))
    usual = {"escape": dialect.get("quote", '"'), "ignoreLeadingWhiteSpace": True, "ignoreTrailingWhiteSpace": True}
    return load_file(reader.options(header=header, **(usual | dialect)), folder, name)


def read_whole(folder: str, name: str, layout: Layout) -> DataFrame:
    """One task reads all of the file."""
    files = load_file(SparkSession.active().read.format("binaryFile"), folder, name)
    return files.rdd.flatMap(lambda file: layout.rows(bytes(file.content))).toDF(text_schema(layout.width)).cache()


def without(column: Column, words: list[str]) -> Column:
    return F.when(~column.isin("", *words), column)


def as_kind(column: Column, kind: str) -> Column:
    """For values that need no parsing."""
    if kind == "number":
        return F.when(F.abs(column.cast("double")) < float("inf"), column.cast("double"))
    if kind in ("text", "time"):
        text = column.cast("string")
        return F.nullif(
            F.when(F.typeof(column) == "double", F.regexp_replace(text, r"\.0$", "")).otherwise(text), F.lit("")
        )
    return column.cast({"integer": "long", "datetime": "timestamp_ntz"}.get(kind, kind))


def plain_number(column: Column) -> Column:
    return F.nullif(F.regexp_extract(column, PLAIN_NUMBER, 0), F.lit("")).cast("double")


def checked(value: Column, cell: Column, kind: str, is_lenient: bool) -> Column:
    refusal = F.when(cell.rlike(HAS_DIGIT), F.raise_error(F.concat(F.lit(unreadable(kind)), cell)))
    return value if is_lenient else F.coalesce(value, refusal)


def unguarded(column: Column) -> Column:
    return F.regexp_replace(column, GUARD, "")


def parse(
    column: Column, kind: str, decimal: str = ".", words: dict[str, float] | None = None, is_lenient: bool = False
) -> Column:
    """Numbers and flags in any spelling, and dates and times in ISO's."""
    column = F.trim(column)  # Quotes may hold spaces too.
    if kind == "boolean":
        return F.when(F.lower(column).isin(TRUE_WORDS), True).when(F.lower(column).isin(FALSE_WORDS), False)
    if kind == "time":
        value = F.when(column.rlike(r"^\d\d:\d\d:\d\d(\.\d*[1-9])?$"), column)
    elif kind in ("date", "datetime"):
        shape = r"^\d{4}-\d\d?-\d\d?" + ("([ T]00:00:00)?$" if kind == "date" else "")
        value = as_kind(F.when(column.rlike(shape), column).cast("timestamp"), kind)
    else:
        bare = F.translate(F.regexp_replace(F.translate(column, *ODD_DIGITS), ornaments(decimal), ""), decimal, ".")
        value = plain_number(F.regexp_replace(bare, DEBIT, "-$1$2"))
        value = as_kind(F.coalesce(plain_number(column), value) if decimal == "." else value, "number")
        for word, number in ({NUMBER_WORDS[word]: it for word, it in (words or {}).items()} | {DASHED_ZERO: 0}).items():
            value = F.coalesce(value, F.when(column.rlike(word), float(number)))
        value = F.when(value == F.rint(value), value.cast("long")) if kind == "integer" else value
    return checked(value, column, kind, is_lenient)


def parse_in_python(column: Column, kind: str, pair_unit: int = 0, is_lenient: bool = False, **calendar: Any) -> Column:
    """Dates and times in any spelling, and lengths of time. It is slower than `parse`."""

    def iso(cell: str | None) -> str | None:
        try:
            return cell and (str(spelt_hours(cell, pair_unit)) if pair_unit else spelt_moment(cell, kind, **calendar))
        except ValueError:
            return None

    return checked(as_kind(F.udf(iso, useArrow=False)(F.trim(column)), kind), column, kind, is_lenient)


def table_of(cells: DataFrame, columns: dict[str, Column]) -> DataFrame:
    return cells.select(*(column.alias(name) for name, column in columns.items()))


def stacked(tables: list[DataFrame]) -> DataFrame:
    return reduce(lambda first, second: first.unionByName(second, allowMissingColumns=True), tables)
