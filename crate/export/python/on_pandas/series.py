"""Earlier values of a series, and the rows that a forecast may learn from."""

import numpy as np
import pandas as pd

from ..common.analysis import PERIOD, Feature
from ..common.periods import Calendar, Windows, first_trained
from ..on_pandas.reading import as_kind
from ..on_pandas.report import model_input
from ..on_pandas.steps import with_columns


def periods_of(table: pd.DataFrame, time: str, calendar: Calendar) -> pd.Series:
    def month_of(days: pd.Series) -> pd.Series:
        dates = pd.to_datetime(days, unit="D").dt
        return 12 * dates.year + dates.month

    return calendar.period(model_input(table[time], Feature(time, calendar.kind)), np.floor, month_of)


def lagged(
    table: pd.DataFrame, name: str, time: str, calendar: Calendar, by: list[str], windows: Windows
) -> pd.DataFrame:
    """Looks values up by period, and not by row. A window with no values has the latest one before it."""
    rows = pd.DataFrame({"period": periods_of(table, time, calendar), "value": as_kind(table[name], "number")})
    rows = rows.assign(series=table.groupby(by, dropna=False).ngroup() if by else 0).reset_index(drop=True)
    added = {new: np.full(len(table), np.nan) for new in windows}
    for _, series in rows.dropna(subset="period").sort_values("period", kind="stable").groupby("series"):
        known = series.dropna().groupby("period")["value"].agg(["sum", "count"])
        # The first entry stands for the time before any value, and the last lets a window end with the series.
        totals = np.vstack([[np.nan, 1], known.to_numpy(float), [0, 0]])
        for new, (nearest, furthest) in windows.items():
            start, end = (known.index.searchsorted(series["period"] - it, "right") for it in (furthest + 1, nearest))
            sums = np.add.reduceat(totals, np.column_stack([np.minimum(start + 1, end), end + 1]).ravel())[::2]
            added[new][series.index] = sums[:, 0] / sums[:, 1]
    return with_columns(table, {new: pd.Series(values, table.index) for new, values in added.items()})


def with_periods(rows: pd.DataFrame, time: str, calendar: Calendar, furthest: int) -> pd.DataFrame:
    """They are counted from the first that is trained on."""
    periods = periods_of(rows, time, calendar)
    return rows.assign(**{PERIOD: periods - first_trained(periods.min(), periods.max(), furthest)})


def warmed_up(rows: pd.DataFrame) -> pd.DataFrame:
    """Without the first rows, which lack earlier values."""
    return rows[rows[PERIOD] >= 0]


def known_before(train: pd.DataFrame, test: pd.DataFrame, horizon: int) -> pd.DataFrame:
    """The rows that were known when the first test row was forecast."""
    return train[train[PERIOD] <= test[PERIOD].min() - horizon]
