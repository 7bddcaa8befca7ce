"""The periods of a series in time, whatever holds the rows."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any

# The name of each column that a lag step adds, and how many periods back its nearest and furthest values are.
Windows = dict[str, tuple[int, int]]


@dataclass(frozen=True)
class Calendar:
    kind: str
    origin: float  # The time of period 0. A date is days since 1970, and a time or datetime is seconds.
    length: float = 1
    unit: str = ""  # "month" or "weekday", if the length is not in the time's own unit.

    def period(self, time: Any, floor: Callable[[Any], Any], month_of: Callable[[Any], Any]) -> Any:
        """The number of the nearest period. `month_of` turns days since 1970 into 12 * year + month."""
        if not self.unit:
            return floor((time - self.origin) / self.length + 0.5)
        day_length = 86_400 if self.kind == "datetime" else 1
        day, first_day = floor(time / day_length), self.origin // day_length
        if self.unit == "month":
            first = date(1970, 1, 1) + timedelta(first_day)
            return floor((month_of(day) - 12 * first.year - first.month) / self.length + 0.5)
        # Day 0 was a Thursday. A weekend belongs to the Monday after it.
        weekends = floor((day + 3) / 7) + floor((day + 4) / 7) - (first_day + 3) // 7 - (first_day + 4) // 7
        return day - first_day - weekends


def first_trained(first: float, last: float, furthest: int) -> float:
    """A forecast waits for its furthest lag, but for no more than a third of the periods."""
    start = min(first, 0)
    return start + min(furthest, (last - start) // 3)
