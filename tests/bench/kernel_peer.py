"""Times NumPy's brute force of a day's 22 kernel predictions for each move of a slider, and prints it as JSON.

Usage: kernel_peer.py READINGS STATIONS JOB_JSON
"""

import json
import sys
import time

import numpy as np
import pandas as pd

HOURS = range(4, 25, 2)


def around(difference, period):
    rest = np.abs(difference) % period
    return np.minimum(rest, period - rest)


def kilometres(latitudes, longitudes, latitude, longitude):
    def haversine(degrees):
        return np.sin(np.radians(degrees) / 2) ** 2

    across = np.cos(np.radians(latitude)) * np.cos(np.radians(latitudes))
    return 2 * 6371 * np.arcsin(np.sqrt(haversine(latitudes - latitude) + across * haversine(longitudes - longitude)))


def main(readings, stations, job):
    job = json.loads(job)
    places = pd.read_csv(stations, sep=";", header=None, usecols=[0, 3, 4], names=["station", "latitude", "longitude"])
    table = pd.read_csv(readings, sep=";", header=None, names=["station", "date", "time", "value", "quality"])
    table = table.merge(places, on="station")

    # What no width changes is worked out before the clock starts.
    values = table["value"].to_numpy()
    km = kilometres(table["latitude"].to_numpy(), table["longitude"].to_numpy(), job["latitude"], job["longitude"])
    days = (pd.to_datetime(table["date"]) - pd.Timestamp(job["date"])).dt.days.to_numpy()
    clock = pd.to_timedelta(table["time"]).dt.total_seconds().to_numpy() / 3600
    season = around(days, 365.25)
    hours = [(around(clock - hour, 24), 1.0 * ((days < 0) | ((days == 0) & (clock < hour)))) for hour in HOURS]

    def predict(widths):
        by_place, by_season = np.exp(-((km / widths[0]) ** 2)), np.exp(-((season / widths[1]) ** 2))
        multiplied, added = by_place * by_season, by_place + by_season
        products, sums = [], []
        for apart, is_earlier in hours:
            by_hour = np.exp(-((apart / widths[2]) ** 2))
            for results, weights in [(products, multiplied * by_hour), (sums, added + by_hour)]:
                weights *= is_earlier
                results.append(float(weights @ values / weights.sum()))
        return products + sums

    times = []
    for widths in job["moves"]:
        start = time.perf_counter()
        last = predict(widths)
        times.append(1000 * (time.perf_counter() - start))
    return {"timings": {"the numbers alone": times}, "last": last}


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
