"""The steps that pandas has no one call for. A table's index is each row's place in the file."""

from collections.abc import Sequence
from contextlib import closing
from typing import Any

import pandas as pd

from ..common.sqlite import open_sqlite


def with_columns(table: pd.DataFrame, columns: dict[str, pd.Series]) -> pd.DataFrame:
    return pd.DataFrame(dict(table.items()) | columns, index=table.index)


def swap(column: pd.Series, news: dict[Any, Any]) -> pd.Series:
    """None is a gap. A number also matches text of that value, such as +9999."""
    swapped = column.astype(object).where(column.notna(), None)
    for old, new in news.items():
        is_by_value = type(old) in (int, float) and pd.api.types.is_string_dtype(column)
        cells = pd.to_numeric(column, errors="coerce") if is_by_value else column
        swapped = swapped.mask(column.isna() if old is None else (cells == old).fillna(False), new)
    return swapped


def as_written(column: pd.Series, copy: pd.Series) -> pd.Series:
    return copy.where(column.notna())


def packed_part(column: pd.Series, by: str, index: int) -> pd.Series:
    parts = column.str.split(None if by == " " else by, regex=False)
    return parts.map(lambda cell: cell[index].strip() if index < len(cell) else "", na_action="ignore").astype("str")


def date_part(column: pd.Series, part: str) -> pd.Series:
    if part == "hour":
        return column.str.extract(r"(\d\d):", expand=False).astype("Int64")
    days = pd.to_datetime(column.str[:10], format="ISO8601").dt
    return (days.weekday + 1 if part == "weekday" else getattr(days, part)).astype("Int64")


def look_up(
    table: pd.DataFrame,
    other: pd.DataFrame,
    keys: Sequence[tuple[pd.Series, pd.Series]],
    added: dict[str, str],
    keep_unmatched: bool = False,
) -> pd.DataFrame:
    """Adds the other table's columns, under their new names. A gap matches nothing."""
    own, offered = (pd.DataFrame(dict(enumerate(side))) for side in zip(*keys, strict=True))
    offered = offered.dropna().assign(match=lambda rows: rows.index)
    matches = own.merge(offered, how="left", on=list(own), validate="many_to_one")["match"].to_numpy()
    found = other[list(added)].reindex(matches).set_axis(table.index).set_axis(list(added.values()), axis="columns")
    joined = pd.concat([table, found], axis="columns")
    return joined if keep_unmatched else joined[pd.notna(matches)]


def sample(table: pd.DataFrame, rows: int, seed: int, split: pd.DataFrame | None) -> pd.DataFrame:
    if split is not None:
        return table[table.index.isin(split.index)]
    return table.sample(min(rows, len(table)), random_state=seed % 2**32).sort_index()


def run_sql(sql: str, tables: dict[str, pd.DataFrame], names: list[str]) -> pd.DataFrame:
    """Runs it in SQLite, as Kernelwood does, so whole numbers, gaps and dates behave the same."""

    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

    declared = {"i": "INTEGER", "f": "REAL", "b": "BOOLEAN"}
    with closing(open_sqlite()) as database:
        for name, given in tables.items():
            table = given if len(given.columns) else given.assign(nothing=0)
            heads = [f"{quoted(head)} {declared.get(table[head].dtype.kind, 'TEXT')}" for head in table]
            database.execute(f"CREATE TABLE {quoted(name)} ({', '.join(heads)})")
            rows = table.astype(object).where(table.notna(), None).itertuples(index=False, name=None)
            database.executemany(f"INSERT INTO {quoted(name)} VALUES ({', '.join('?' * len(heads))})", rows)
        return pd.DataFrame(database.execute(sql).fetchall(), columns=names, dtype=object)


def evaluate(expression: str, table: pd.DataFrame) -> pd.Series:
    """Its value in each row. The table has just the columns that it reads."""
    return run_sql(f"SELECT {expression} FROM rows", {"rows": table}, ["value"])["value"].set_axis(table.index)


def holds(condition: str, table: pd.DataFrame) -> pd.Series:
    return evaluate(f"CASE WHEN {condition} THEN 1 ELSE 0 END", table).astype(bool)
