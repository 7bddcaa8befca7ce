"""Writes simulated temperatures in the form of SMHI's: temperature-readings.csv and stations.csv.

As in the real file, the rows go station by station and then by time, and stations differ in years and hours.
Usage: make_readings.py FOLDER ROWS STATIONS SEED
"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

FIRST_DAY, LAST_DAY = (np.datetime64(day).astype(int) for day in ("1950-01-01", "2016-09-30"))
HOURS_APART = (6, 3, 2, 1)
STYLE = csv.WriteOptions(include_header=False, delimiter=";", quoting_style="none")


def hours_of_station(rows: int, random: np.random.Generator) -> np.ndarray:
    """Since 1970: an unbroken run, at one of the intervals that leave room for so many rows."""
    span = 24 * (LAST_DAY - FIRST_DAY)
    apart = random.choice([apart for apart in HOURS_APART if apart * rows <= span or apart == 1])
    first = 24 * FIRST_DAY + 6 * random.integers(max(span - apart * rows, 0) // 6 + 1)
    return first + apart * np.arange(rows)


def readings(station: int, latitude: float, rows: int, random: np.random.Generator) -> pa.Table:
    days, hours = np.divmod(hours_of_station(rows, random), 24)
    of_year = -(10 + (latitude - 55) / 3) * np.cos(2 * np.pi * (days - 20) / 365.25)
    of_day = -3 * np.cos(2 * np.pi * (hours - 2) / 24)
    weather = 4 * np.sin(days / 2.3) * np.sin(days / 17) + 2 * random.standard_normal(rows)
    return pa.table(
        {
            "station": np.full(rows, station),
            "date": pa.array(days.astype(np.int32)).cast(pa.date32()),
            "time": pa.array(3600 * hours.astype(np.int32)).cast(pa.time32("s")),
            "temperature": (8 - 0.7 * (latitude - 55) + of_year + of_day + weather).round(1) + 0.0,
            "quality": pa.array(["G", "Y"]).take((random.random(rows) < 0.3).astype(np.int8)),
        }
    )


def main(folder: Path, rows: int, stations: int, seed: int) -> None:
    random = np.random.default_rng(seed)
    latitudes = random.uniform(55.4, 68.5, stations).round(4)
    longitudes = (12 + (latitudes - 55) / 2 + random.uniform(0, 5, stations)).round(4)
    shares = random.uniform(0.1, 1.9, stations)
    counts = random.multinomial(rows, shares / shares.sum())
    with open(folder / "temperature-readings.csv", "wb") as out, open(folder / "stations.csv", "w") as places:
        for index, (latitude, longitude, count) in enumerate(zip(latitudes, longitudes, counts, strict=True)):
            station, years = 100_000 + 110 * index, "1950-01-01 00:00:00;2016-09-30 23:59:59"
            places.write(f"{station};Simulated {index + 1};2.0;{latitude};{longitude};{years};{index % 400}.0\n")
            csv.write_csv(readings(station, latitude, count, random), out, STYLE)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
