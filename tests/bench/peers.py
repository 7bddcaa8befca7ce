"""Times one peer once, with settings like those of a Kernelwood model, and prints the result as JSON.

Each imports only its own library, so that the peak memory is its own.
Usage: peers.py lightgbm|xgboost|scikit-learn FOLDER THREADS MODEL_JSON
       peers.py pandas|pyarrow FOLDER THREADS
"""

import json
import os
import sys
import time
from collections.abc import Callable

import numpy as np

# Takes the features and the targets, and gives a function that predicts: a number, or the second class's probability.
Fit = Callable[[np.ndarray, np.ndarray], Callable[[np.ndarray], np.ndarray]]


def lightgbm_fit(threads: int, kind: str, params: dict, has_classes: bool) -> Fit:
    import lightgbm

    def fit(x: np.ndarray, y: np.ndarray) -> Callable:
        settings = {
            "objective": "binary" if has_classes else "regression",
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
        return lightgbm.train(settings, lightgbm.Dataset(x, y), num_boost_round=params["trees"]).predict

    return fit


def xgboost_fit(threads: int, _kind: str, params: dict, has_classes: bool) -> Fit:
    import xgboost

    settings = {
        "objective": "binary:logistic" if has_classes else "reg:squarederror",
        "tree_method": "hist",
        "grow_policy": "lossguide",
        "max_depth": 0,
        "max_leaves": params["max_leaves"],
        "max_bin": params["max_bins"],
        "eta": params["learning_rate"],
        "lambda": 0,
        # It bounds a leaf's hessians, not its rows. With two classes a row's is at most a quarter.
        "min_child_weight": params["min_leaf_rows"] / (4 if has_classes else 1),
        "nthread": threads,
    }

    def fit(x: np.ndarray, y: np.ndarray) -> Callable:
        binned = xgboost.QuantileDMatrix(x, y, max_bin=params["max_bins"], nthread=threads)
        return xgboost.train(settings, binned, params["trees"]).inplace_predict

    return fit


def scikit_learn_fit(threads: int, kind: str, params: dict, has_classes: bool) -> Fit:
    from sklearn import ensemble

    shared = {"min_samples_leaf": params["min_leaf_rows"], "random_state": 1}
    if kind == "boosting":
        model = (ensemble.HistGradientBoostingClassifier if has_classes else ensemble.HistGradientBoostingRegressor)(
            max_iter=params["trees"],
            max_leaf_nodes=params["max_leaves"],
            max_bins=params["max_bins"],
            learning_rate=params["learning_rate"],
            early_stopping=False,
            **shared,
        )
    else:
        model = ensemble.RandomForestRegressor(
            params["trees"],
            max_depth=params["max_depth"],
            max_features=params["features_per_split"],
            n_jobs=threads,
            **shared,
        )

    def fit(x: np.ndarray, y: np.ndarray) -> Callable:
        model.fit(x, y)
        return (lambda rows: model.predict_proba(rows)[:, 1]) if has_classes else model.predict

    return fit


def error(predicted: np.ndarray, actual: np.ndarray, has_classes: bool) -> float:
    """The log loss, or the RMSE."""
    if has_classes:
        return float(-np.mean(np.log(np.where(actual == 1, predicted, 1 - predicted))))
    return float(np.sqrt(np.mean((predicted - actual) ** 2)))


def time_fit(peer: str, folder: str, threads: int, model: dict) -> dict:
    table = dict(np.load(f"{folder}/table.npz"))
    has_classes = table["y"].dtype.kind == "i"
    make = {"lightgbm": lightgbm_fit, "xgboost": xgboost_fit, "scikit-learn": scikit_learn_fit}[peer]
    fit = make(threads, model["kind"], model["params"], has_classes)
    start = time.perf_counter()
    predict = fit(table["x"], table["y"])
    return {
        "seconds": time.perf_counter() - start,
        "rows": len(table["y"]),
        "error": error(predict(table["test_x"]), table["test_y"], has_classes),
        "baseline": error(table["y"].mean(), table["test_y"], has_classes),
    }


def time_reading(peer: str, folder: str, threads: int) -> dict:
    if peer == "pandas":
        from pandas import read_csv, set_option

        set_option("mode.max_threads", threads)
    else:
        import pyarrow
        from pyarrow.csv import read_csv

        pyarrow.set_cpu_count(threads)
    start = time.perf_counter()
    table = read_csv(f"{folder}/table.csv")
    return {"seconds": time.perf_counter() - start, "rows": len(table)}


def main(peer: str, folder: str, threads: str, model: str | None = None) -> dict:
    os.environ["OMP_NUM_THREADS"] = threads
    if model is None:
        return time_reading(peer, folder, int(threads))
    return time_fit(peer, folder, int(threads), json.loads(model))


if __name__ == "__main__":
    print(json.dumps(main(*sys.argv[1:])))
