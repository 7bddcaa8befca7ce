"""SQLite with the functions that Kernelwood's SQL has."""

import math
import sqlite3
import statistics
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Decimal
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


def concatenated(writer: sqlite3.Connection, between: str | None, *values: Any) -> str | None:
    texts = [writer.execute("SELECT ? || ''", [value]).fetchone()[0] for value in values if value is not None]
    return None if between is None else between.join(texts)


def rounded(reader: sqlite3.Connection, value: Any, digits: Any = 0) -> float | None:
    """By the exact value, as SQLite does since version 3.43: 2.675 is a little under that, and gives 2.67."""
    value, digits = reader.execute("SELECT CAST(? AS REAL), CAST(? AS INTEGER)", [value, digits]).fetchone()
    if value is None or digits is None:
        return None
    step = Decimal(10) ** -min(max(digits, 0), 30)
    return float(value) if math.ulp(value) > step else float(Decimal(value).quantize(step, ROUND_HALF_UP))


def open_sqlite() -> sqlite3.Connection:
    """Not every build of SQLite has mathematics, and none has statistics."""
    names = "acos acosh asin asinh atan atan2 atanh cos cosh degrees exp log10 log2 pow radians sin sinh sqrt tan tanh"
    functions: dict[str, Callable[..., float]] = {name: getattr(math, name) for name in names.split()}
    functions |= {"ln": math.log, "mod": math.fmod, "power": math.pow, "pi": lambda: math.pi}
    functions["log"] = lambda first, *rest: math.log(rest[0], first) if rest else math.log10(first)
    for name, rounding in {"ceil": math.ceil, "ceiling": math.ceil, "floor": math.floor, "trunc": math.trunc}.items():
        functions[name] = partial(lambda whole, value: type(value)(whole(value)), rounding)
    database, plain = sqlite3.connect(":memory:"), sqlite3.connect(":memory:")
    for name, function in functions.items():
        database.create_function(name, -1, partial(null_if_undefined, function), deterministic=True)
    database.create_function("round", -1, partial(rounded, plain), deterministic=True)
    if sqlite3.sqlite_version_info < (3, 44):
        database.create_function("concat", -1, partial(concatenated, plain, ""))
        database.create_function("concat_ws", -1, partial(concatenated, plain))
    database.create_aggregate("median", 1, sqlite_total(statistics.median))
    database.create_aggregate("stddev", 1, sqlite_total(statistics.stdev))
    database.create_aggregate("variance", 1, sqlite_total(statistics.variance))
    return database
