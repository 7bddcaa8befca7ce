"""SQLite with the functions that Kernelwood's SQL has."""

import math
import sqlite3
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any


def null_if_undefined(function: Callable[..., float], *values: Any) -> float | None:
    try:
        return function(*(float(value) if isinstance(value, str) else value for value in values))
    except (ArithmeticError, TypeError, ValueError):
        return None


def sqlite_total(function: Callable[[list[float]], float]) -> Any:
    class Total(list[float]):
        def step(self, value: float | None) -> None:
            self.extend([] if value is None else [float(value)])

        def finalize(self) -> float | None:
            return null_if_undefined(function, self)

    return Total


def open_sqlite() -> sqlite3.Connection:
    """Not every build of SQLite has mathematics, and none has statistics."""
    plain = "acos acosh asin asinh atan atan2 atanh cos cosh degrees exp log10 log2 pow radians sin sinh sqrt tan tanh"
    functions: dict[str, Callable[..., float]] = {name: getattr(math, name) for name in plain.split()}
    functions |= {"ln": math.log, "mod": math.fmod, "power": math.pow, "pi": lambda: math.pi}
    functions["log"] = lambda first, second=None: math.log10(first) if second is None else math.log(second, first)
    for name, rounding in {"ceil": math.ceil, "ceiling": math.ceil, "floor": math.floor, "trunc": math.trunc}.items():
        functions[name] = partial(lambda rounded, value: type(value)(rounded(value)), rounding)
    database = sqlite3.connect(":memory:")
    for name, function in functions.items():
        database.create_function(name, -1, partial(null_if_undefined, function), deterministic=True)
    database.create_aggregate("median", 1, sqlite_total(statistics.median))
    database.create_aggregate("stddev", 1, sqlite_total(statistics.stdev))
    database.create_aggregate("variance", 1, sqlite_total(statistics.variance))
    return database
