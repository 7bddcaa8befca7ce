"""Earlier values of a series, and the rows that a forecast may learn from."""

from pyspark.sql import Column, DataFrame, Window
from pyspark.sql import functions as F

from ..common.analysis import PERIOD, Feature
from ..common.periods import Calendar, Windows, first_trained
from ..on_spark.reading import col
from ..on_spark.report import model_input


def periods_of(time: str, calendar: Calendar) -> Column:
    def month_of(days: Column) -> Column:
        return 12 * F.year(F.date_from_unix_date(days.cast("int"))) + F.month(F.date_from_unix_date(days.cast("int")))

    return calendar.period(model_input(col(time), Feature(time, calendar.kind)), F.floor, month_of).cast("long")


def lagged(table: DataFrame, name: str, time: str, calendar: Calendar, by: list[str], windows: Windows) -> DataFrame:
    """Looks values up by period, and not by row. A window with no values has the latest one before it."""
    keys, value = [col(key) for key in by], F.when(F.col(PERIOD).isNotNull(), col(name).cast("double"))
    rows = table.withColumns({"__order__": F.monotonically_increasing_id(), PERIOD: periods_of(time, calendar)})
    series = Window.partitionBy(*keys).orderBy(PERIOD)
    rows = rows.withColumn("__mean__", F.avg(value).over(series.rangeBetween(0, 0)))
    added = {
        new: F.coalesce(
            F.avg(value).over(series.rangeBetween(-furthest, -nearest)),
            F.last("__mean__", ignorenulls=True).over(series.rangeBetween(Window.unboundedPreceding, -nearest)),
        )
        for new, (nearest, furthest) in windows.items()
    }
    # Later steps and the split file go by the order of the rows.
    return rows.withColumns(added).orderBy("__order__").drop("__order__", "__mean__", PERIOD).cache()


def with_periods(rows: DataFrame, time: str, calendar: Calendar, furthest: int) -> DataFrame:
    """They are counted from the first that is trained on."""
    periods = periods_of(time, calendar)
    first, last = rows.agg(F.min(periods), F.max(periods)).collect()[0]
    return rows.withColumn(PERIOD, periods - first_trained(first, last, furthest))


def warmed_up(rows: DataFrame) -> DataFrame:
    """Without the first rows, which lack earlier values."""
    return rows.filter(F.col(PERIOD) >= 0)


def known_before(train: DataFrame, test: DataFrame, horizon: int) -> DataFrame:
    """The rows that were known when the first test row was forecast."""
    return train.filter(F.col(PERIOD) <= test.agg(F.min(PERIOD) - horizon).collect()[0][0])
