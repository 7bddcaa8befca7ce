"""Files as tables of text, and text as typed columns. Dates and times are ISO text, as SQLite has them."""

import io
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..common.files import Layout, unpacked, unpadded
from ..common.spelling import (
    DASHED_ZERO,
    FALSE_WORDS,
    GUARD,
    HAS_DIGIT,
    NUMBER_WORDS,
    TRUE_WORDS,
    spelt_hours,
    spelt_moment,
    spelt_number,
    unreadable,
)


def located(folder: str, name: str) -> Path:
    whole, by_base_name = Path(folder, name), Path(folder, Path(name).name)
    return by_base_name if by_base_name.exists() and not whole.exists() else whole


def read_csv(
    folder: str, name: str, width: int, header: bool, places: Sequence[int] | None = None, **dialect: Any
) -> pd.DataFrame:
    """The cells as text, in columns that are numbered from 0."""

    def read(file: Path | io.StringIO) -> pd.DataFrame:
        layout = {"header": None, "skiprows": int(header), "names": range(width), "usecols": places or range(width)}
        return pd.read_csv(file, dtype="str", na_filter=False, encoding_errors="replace", **layout, **dialect)

    path = located(folder, name)
    cells = read(path)
    if not any(cells[place].str.contains(r"^[ \t]|[ \t]$").any() for place in cells):
        return cells
    # pandas can't tell the spaces around a cell from those inside its quotes.
    text = unpacked(path.read_bytes(), []).decode("utf-8-sig", "replace")
    return read(io.StringIO(unpadded(text, dialect["sep"], dialect.get("quotechar", '"'), dialect.get("escapechar"))))


def read_whole(folder: str, name: str, layout: Layout) -> pd.DataFrame:
    return pd.DataFrame(layout.rows(located(folder, name).read_bytes()), columns=range(layout.width), dtype="str")


def without(column: pd.Series, words: list[str]) -> pd.Series:
    return column.mask(column.isin(["", *words]))


def as_kind(column: pd.Series, kind: str) -> pd.Series:
    """For values that need no parsing."""
    if kind in ("integer", "number", "boolean"):
        numbers = column.astype(object).where(column.notna()).astype(float).replace([np.inf, -np.inf], np.nan)
        return numbers.astype({"integer": "Int64", "number": "float64", "boolean": "boolean"}[kind])
    if pd.api.types.is_string_dtype(column):
        return column.astype("str").mask(column == "")

    def written(value: object) -> str:
        return value if isinstance(value, str) else str(value).lower().removesuffix(".0")

    return column.astype(object).map(written, na_action="ignore").astype("str").mask(lambda text: text == "")


def unguarded(column: pd.Series) -> pd.Series:
    return column.map(lambda cell: re.sub(GUARD, "", cell), na_action="ignore").astype("str")


def parse(
    column: pd.Series,
    kind: str,
    decimal: str = ".",
    words: dict[str, float] | None = None,
    pair_unit: int = 0,
    is_lenient: bool = False,
    **calendar: Any,
) -> pd.Series:
    """Reads each different cell once."""
    numbers = {NUMBER_WORDS[word]: number for word, number in (words or {}).items()} | {DASHED_ZERO: 0}

    def value(cell: str) -> object:
        if kind == "boolean":
            return True if cell.lower() in TRUE_WORDS else False if cell.lower() in FALSE_WORDS else None
        if not re.match(HAS_DIGIT, cell):
            found = (number for word, number in numbers.items() if re.match(word, cell))
            return next(found, None) if kind in ("integer", "number") else None
        try:
            if kind not in ("integer", "number"):
                return spelt_moment(cell, kind, **calendar)
            number = spelt_hours(cell, pair_unit) if pair_unit else spelt_number(cell, decimal)
            if kind == "integer" and not number.is_integer():
                raise ValueError(cell)
            return number
        except ValueError:
            if is_lenient:
                return None
            raise SystemExit(unreadable(kind) + cell) from None

    return as_kind(column.map({cell: value(cell.strip()) for cell in column.dropna().unique()}), kind)


def stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    return pd.concat(tables, ignore_index=True)
