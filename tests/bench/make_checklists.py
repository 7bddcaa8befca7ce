"""Writes simulated bird checklists as checklists.csv, with 1,657 columns, most of them sparse counts.

X is seen but not counted, and ? is unknown. The columns that the bird lab reads are drawn for each row. The others
come from a stock of rows, since drawing three thousand million cells would take longer than the benchmark.
Usage: make_checklists.py FOLDER ROWS SEED
"""

import sys
from pathlib import Path

import numpy as np

SPECIES, COVERS = 933, 704
STOCK_ROWS, BATCH_ROWS = 10_007, 50_000
FIRST = ["SAMPLING_EVENT_ID", "LOC_ID", "LATITUDE", "LONGITUDE", "YEAR", "DAY", "COUNTRY", "Agelaius_phoeniceus"]
PLACE = ["POP00_SQMI", "HOUSING_DENSITY", "HOUSING_PERCENT_VACANT", "ELEV_GT", "ELEV_NED", "BCR"]
PLACE += ["OMERNIK_L3_ECOREGION", "CAUS_TEMP_AVG", "CAUS_TEMP_MIN", "CAUS_TEMP_MAX", "CAUS_PREC", "CAUS_SNOW"]


def stock(shares: np.ndarray, words: list[str], random: np.random.Generator) -> list[str]:
    """Stretches of rows, in which each column is other than 0 with its share."""
    size = (STOCK_ROWS, len(shares))
    cells = np.array(["0", *words])[(random.random(size) < shares) * random.integers(1, len(words) + 1, size)]
    return [",".join(row) for row in cells.tolist()]


def own_cells(start: int, rows: int, random: np.random.Generator) -> tuple[list[list], list[list]]:
    """The columns of FIRST, and those of PLACE."""

    def whole(least: int, most: int) -> np.ndarray:
        return random.integers(least, most + 1, rows)

    def with_gaps(values: np.ndarray, share: float) -> np.ndarray:
        return np.where(random.random(rows) < share, "?", values.astype(str))

    north, east, day = random.uniform(25, 49, rows).round(6), random.uniform(-124, -68, rows).round(6), whole(1, 365)
    people, height = random.lognormal(5, 1.5, rows).round(1), random.gamma(1.5, 300, rows).round(2)
    warmth = np.clip(np.round(5 - (north - 37) / 6 - 3 * np.cos(day / 58)), 1, 9).astype(int)
    region = (6 * ((north - 25) // 4) + (east + 124) // 10).astype(int) + 1
    log_odds = 0.6 * (warmth - 6) - height / 500 + np.sin(region) + np.sin(east / 5) - np.log(people) / 8 + 1
    counts = np.where(random.random(rows) < 0.08, "X", whole(1, 30).astype(str))
    seen = np.where(random.logistic(size=rows) < log_odds, counts, "0")
    events, places = np.char.add("S", (10**7 + start + np.arange(rows)).astype(str)), whole(10**5, 3 * 10**5)
    first = [events, np.char.add("L", places.astype(str)), north, east, whole(2002, 2012), day]
    first += [np.full(rows, "United_States"), seen]
    place = [with_gaps(people, 0.01), (people * random.uniform(0.3, 0.5, rows)).round(2)]
    place += [random.beta(2, 15, rows).round(4), height.astype(int), with_gaps(height, 0.02), region]
    place += [2 * region + whole(0, 1), warmth, np.maximum(warmth - whole(1, 2), 1), warmth + whole(0, 2)]
    place += [whole(1, 9), with_gaps(whole(1, 9), 0.5)]
    return [column.tolist() for column in first], [column.tolist() for column in place]


def main(folder: Path, rows: int, seed: int) -> None:
    random = np.random.default_rng(seed)
    species = stock(0.5 / (1 + np.arange(SPECIES) / 4), ["X", "1", "1", "1", "2", "2", "3", "4", "6", "12"], random)
    covers = stock(np.full(COVERS, 0.04), ["?", "0.25", "12.5", "3.0417"], random)
    names = [*FIRST, *(f"species_{n + 1}" for n in range(SPECIES)), *PLACE, *(f"cover_{n + 1}" for n in range(COVERS))]
    with open(folder / "checklists.csv", "w") as out:
        out.write(",".join(names) + "\n")
        for start in range(0, rows, BATCH_ROWS):
            count = min(BATCH_ROWS, rows - start)
            first, place = own_cells(start, count, random)
            picked = [[some[index] for index in random.integers(STOCK_ROWS, size=count)] for some in (species, covers)]
            out.writelines(
                ",".join(map(str, row)) + "\n" for row in zip(*first, picked[0], *place, picked[1], strict=True)
            )


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
