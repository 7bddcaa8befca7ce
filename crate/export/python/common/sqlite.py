"""SQLite with the functions that Kernelwood's SQL has."""

import calendar
import math
import re
import sqlite3
import statistics
from collections.abc import Callable
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Decimal
from functools import partial
from typing import Any


def null_if_undefined(function: Callable[..., Any], *values: Any) -> Any:
    try:
        result = function(*values)
    except (ArithmeticError, AttributeError, TypeError, ValueError):
        return None
    return None if isinstance(result, float) and not math.isfinite(result) else result


def sqlite_total(function: Callable[[list[Any]], Any], keeps_null: bool = False) -> Any:
    class Total(list[Any]):
        def step(self, value: Any, *_: Any) -> None:
            self.extend([value] if keeps_null or value is not None else [])

        def finalize(self) -> Any:
            return null_if_undefined(function, self) if self else None

    return Total


def rounded(value: Decimal, digits: int) -> float:
    step = Decimal(10) ** -digits
    return float(value if abs(value) > step * 10**15 else (value / step).to_integral_value(ROUND_HALF_UP) * step)


def sql_remainder(value: float, divisor: float) -> float:
    rest = abs(value) % abs(divisor)
    return -rest if value < 0 else rest


def sql_number(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    is_number = re.fullmatch(r" *[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)? *", value, re.ASCII)
    return (int(value) if re.fullmatch(r" *[-+]?\d{1,18} *", value) else float(value)) if is_number else None


def sql_text(value: Any) -> str | None:
    if isinstance(value, float):
        return re.sub(r"e\+?(-?)0*", r"e\1", repr(value))
    return None if value is None else str(value)


def sql_moment(text: str) -> datetime:
    if not re.fullmatch(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?", text):
        raise ValueError(text)
    return datetime.fromisoformat(text)


def moment_text(moment: datetime, is_date: bool = False) -> str:
    text = moment.isoformat(" ")
    return text[:10] if is_date else text.rstrip("0") if moment.microsecond else text


def months_later(text: str, months: int) -> str:
    moment = sql_moment(text)
    year, month = divmod(moment.year * 12 + moment.month - 1 + months, 12)
    day = min(moment.day, calendar.monthrange(year, month + 1)[1])
    return moment_text(moment.replace(year, month + 1, day), len(text) == 10)


def date_field(name: str, text: str) -> int:
    moment = sql_moment(text)
    since = moment - datetime(1970, 1, 1)
    return {
        "days": since.days,
        "seconds": since.days * 86400 + since.seconds,
        "dayofyear": moment.timetuple().tm_yday,
        "dayofweek": moment.isoweekday() % 7 + 1,
        "weekday": moment.weekday(),
        "weekofyear": moment.isocalendar().week,
    }[name]


def open_sqlite() -> sqlite3.Connection:
    """Not every build of SQLite has mathematics, and none has statistics."""
    names = "acos acosh asin asinh atan atan2 atanh cos cosh degrees exp log10 log1p log2 pow radians sin sinh sqrt tan"
    functions: dict[str, Callable[..., Any]] = {name: getattr(math, name) for name in [*names.split(), "tanh"]}
    functions |= {"ln": math.log, "mod": math.fmod, "power": math.pow, "pi": lambda: math.pi}
    for name, rounding in {"ceil": math.ceil, "ceiling": math.ceil, "floor": math.floor, "trunc": math.trunc}.items():
        functions[name] = partial(lambda whole, value: type(value)(whole(value)), rounding)
    functions |= {
        "log": lambda base, value: math.log(value) / math.log(base),
        "round": lambda value, digits=0: rounded(Decimal(value), max(digits, 0)),
        "round_to": lambda value, digits: rounded(Decimal(repr(value)), digits),
        "remainder": sql_remainder,
        "least": lambda *values: min(value for value in values if value is not None),
        "greatest": lambda *values: max(value for value in values if value is not None),
        "checked": lambda value, *_: value,
        "try_number": sql_number,
        "as_text": sql_text,
        "lower_case": str.lower,
        "upper_case": str.upper,
        "concat": lambda *texts: "".join(text for text in texts if text is not None),
        "concat_ws": lambda between, *texts: between.join(text for text in texts if text is not None),
        "try_datetime": lambda text: moment_text(sql_moment(text)),
        "make_date": lambda year, month, day: date(year, month, day).isoformat(),
        "add_seconds": lambda text, by: moment_text(sql_moment(text) + timedelta(seconds=by), len(text) == 10),
        "add_months": months_later,
        "date_field": date_field,
    }
    database = sqlite3.connect(":memory:")
    for name, function in functions.items():
        database.create_function(name, -1, partial(null_if_undefined, function), deterministic=True)
    totals: dict[str, Callable[..., Any]] = {"median": statistics.median, "stddev": statistics.stdev}
    totals |= {"variance": statistics.variance, "stddev_pop": statistics.pstdev, "var_pop": statistics.pvariance}
    for name, total in totals.items():
        database.create_aggregate(name, 1, sqlite_total(total))
    for name in ("first_of", "single"):
        database.create_aggregate(name, -1, sqlite_total(lambda values: values[0], keeps_null=True))
    return database
