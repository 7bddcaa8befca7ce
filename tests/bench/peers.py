"""Times one peer once, with settings like those of a Kernelwood model, and prints the result as JSON.

Usage: peers.py lightgbm|scikit-learn STEM THREADS MODEL_JSON
       peers.py pandas STEM
"""

import json
import sys
import time

import lightgbm
import numpy as np
import pandas as pd
from sklearn.ensemble import HistGradientBoostingRegressor, RandomForestRegressor
from threadpoolctl import threadpool_limits


def fit_lightgbm(x, y, threads, kind, params):
    settings = {
        "objective": "regression",
        "max_bin": params["max_bins"],
        "min_data_in_leaf": params["min_leaf_rows"],
        "num_threads": threads,
        "seed": 1,
        "verbosity": -1,
    }
    if kind == "boosting":
        settings |= {"num_leaves": params["max_leaves"], "learning_rate": params["learning_rate"]}
    else:
        settings |= {
            "boosting": "rf",
            "max_depth": params["max_depth"],
            "num_leaves": 2 ** params["max_depth"],
            "feature_fraction_bynode": params["features_per_split"] / x.shape[1],
            # It has no bootstrap. This is the share of distinct rows in one.
            "bagging_fraction": 0.632,
            "bagging_freq": 1,
        }
    return lightgbm.train(settings, lightgbm.Dataset(x, y), num_boost_round=params["trees"])


def fit_scikit_learn(x, y, threads, kind, params):
    shared = {"min_samples_leaf": params["min_leaf_rows"], "random_state": 1}
    if kind == "boosting":
        model = HistGradientBoostingRegressor(
            max_iter=params["trees"],
            max_leaf_nodes=params["max_leaves"],
            max_bins=params["max_bins"],
            learning_rate=params["learning_rate"],
            early_stopping=False,
            **shared,
        )
    else:
        model = RandomForestRegressor(
            params["trees"],
            max_depth=params["max_depth"],
            max_features=params["features_per_split"],
            n_jobs=threads,
            **shared,
        )
    return model.fit(x, y)


def rmse(predicted, actual):
    return float(np.sqrt(np.mean((predicted - actual) ** 2)))


def time_fit(fit, stem, threads, model):
    table = dict(np.load(f"{stem}.npz"))
    with threadpool_limits(threads):
        start = time.perf_counter()
        fitted = fit(table["x"], table["y"], threads, model["kind"], model["params"])
        seconds = time.perf_counter() - start
    return {
        "seconds": seconds,
        "rows": len(table["y"]),
        "rmse": rmse(fitted.predict(table["test_x"]), table["test_y"]),
        "baseline": rmse(table["y"].mean(), table["test_y"]),
    }


def time_reading(stem):
    start = time.perf_counter()
    table = pd.read_csv(f"{stem}.csv")
    return {"seconds": time.perf_counter() - start, "rows": len(table)}


def main(peer, stem, threads=None, model=None):
    if peer == "pandas":
        return time_reading(stem)
    fit = {"lightgbm": fit_lightgbm, "scikit-learn": fit_scikit_learn}[peer]
    return time_fit(fit, stem, int(threads), json.loads(model))


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
