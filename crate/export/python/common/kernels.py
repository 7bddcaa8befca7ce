"""What a kernel model's terms mean, whatever holds the rows."""

from collections.abc import Callable
from typing import Any

from ..common.analysis import Feature, Json, Setting

# A kernel scores a sample of the held-out rows where all of them would take more pairs of rows than this.
MOST_PAIRS = 10**9


def kernel_terms(setting: Setting, features: list[Feature], spread: Callable[[Feature, str], float]) -> list[Json]:
    """Each term with its features, and its width in their units. `spread` gives the "standard" or "minmax" unit."""
    if setting.params["terms"] is None:
        widths = {feature: spread(feature, "standard") for feature in features}
        return [{"kind": "number", "of": [it], "width": width or 1, "period": None} for it, width in widths.items()]
    named, scale = {feature.name: feature for feature in features}, setting.params["scale"]
    terms = []
    for term in setting.params["terms"]:
        of = [named[term[key]] for key in ("column", "latitude", "longitude") if key in term]
        unit = spread(of[0], scale) if term["kind"] == "number" and scale != "none" else 1
        terms.append(term | {"of": of, "width": term["width"] * (unit or 1)})
    return terms


def coordinates(term: Json, table: Any, floor: Callable[[Any], Any]) -> list[Any]:
    """In the term's unit. The table has dates as days, and times and datetimes as seconds."""
    kind, columns = term["of"][0].kind, [table[feature.column] for feature in term["of"]]
    if term["kind"] == "date" and kind == "datetime":
        return [floor(columns[0] / 86_400)]
    if term["kind"] == "hour" and kind == "datetime":
        return [(columns[0] - 86_400 * floor(columns[0] / 86_400)) / 3600]
    return [columns[0] / 3600] if term["kind"] == "hour" and kind == "time" else columns


def is_earlier(terms: list[Json], rows: list[list[Any]], query: list[list[Any]]) -> Any:
    """By the first date term and the first hour term."""
    kinds = [term["kind"] for term in terms]
    pairs = [(rows[kinds.index(kind)][0], query[kinds.index(kind)][0]) for kind in ("date", "hour") if kind in kinds]
    (day, own_day), (hour, own_hour) = pairs[0], pairs[-1]
    return (day < own_day) | ((day == own_day) & (hour < own_hour))
