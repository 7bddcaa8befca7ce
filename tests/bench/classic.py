"""Cross-validates Kernelwood's default models and its peers' on the same folds, and prints a Markdown table.

Usage: classic.py PROGRAM FOLDER_OF_CLASSIC_TABLES
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier, RandomForestRegressor
from sklearn.model_selection import PredefinedSplit, cross_val_score

FOLDS = 5
SEEDS = [1, 2, 3]
# Each file's target, and how pandas must read it.
TABLES = {
    "adult.data": ("14", {"header": None, "skipinitialspace": True, "na_values": "?"}),
    "auto-mpg.data": ("0", {"header": None, "sep": r"\s+", "na_values": "?"}),
    "housing.csv": ("median_house_value", {}),
    "titanic.csv": ("survived", {}),
    "winequality-red.csv": ("quality", {"sep": ";"}),
}


def run_kernelwood(program: str, table: pd.DataFrame, target: str, seed: int) -> dict:
    recipe = {
        "version": 2,
        "sources": [{"files": ["table.csv"]}],
        "target": target,
        "seed": seed,
        "split": {"kind": "none"},
        "folds": {"kind": "column", "column": "fold"},
    }
    with tempfile.TemporaryDirectory() as folder:
        table.to_csv(f"{folder}/table.csv", index=False)
        Path(f"{folder}/recipe.json").write_text(json.dumps(recipe))
        printed = subprocess.run([program, "run", f"{folder}/recipe.json", "--json"], capture_output=True, check=True)
    return json.loads(printed.stdout)


def scores_of(program: str, table: pd.DataFrame, target: str, seed: int) -> tuple[str, dict[str, float]]:
    folds = np.random.default_rng(seed).permutation(len(table)) % FOLDS
    report = run_kernelwood(program, table.assign(fold=folds), target, seed)
    x, y = table[report["features"]], table[target]
    words = x.select_dtypes(exclude="number").columns
    is_regression = report["task"] == "regression"
    forest = (RandomForestRegressor if is_regression else RandomForestClassifier)(random_state=seed, n_jobs=-1)
    boosting = (lightgbm.LGBMRegressor if is_regression else lightgbm.LGBMClassifier)(random_state=seed, verbosity=-1)
    scoring = {"rmse": "neg_root_mean_squared_error", "accuracy": "accuracy", "auc": "roc_auc"}[report["metric"]]

    def score(model: object, features: pd.DataFrame) -> float:
        return abs(cross_val_score(model, features, y, cv=PredefinedSplit(folds), scoring=scoring).mean())

    scores = {model["name"]: model["cv"]["mean"] for model in report["models"]}
    scores["scikit-learn"] = score(forest, pd.get_dummies(x))
    scores["LightGBM"] = score(boosting, x.astype(dict.fromkeys(words, "category")))
    return report["metric"], scores


def main(program: str, folder: Path) -> None:
    print("| File | Metric | Kernelwood's best | scikit-learn's forest | LightGBM | Lead | Worst seed |")
    print("|---|---|---|---|---|---|---|")
    for name, (target, reading) in TABLES.items():
        table = pd.read_csv(folder / name, **reading)
        if reading.get("header", 0) is None:
            table, target = table.add_prefix("column_"), f"column_{target}"
        runs = [scores_of(program, table, target, seed) for seed in SEEDS]
        metric, scores = runs[0][0], pd.DataFrame([scores for _, scores in runs])
        sign = -1 if metric == "rmse" else 1
        peers = sign * scores[["scikit-learn", "LightGBM"]]
        own = sign * scores.drop(columns=peers.columns)
        best, means = own.mean().idxmax(), scores.mean()
        lead = (own[best].mean() - peers.mean().max()) / abs(peers.mean().max())
        worst = ((own.max(axis=1) - peers.max(axis=1)) / peers.max(axis=1).abs()).min()
        cells = [name, metric, f"{means[best]:.5g} ({best})", *(f"{means[peer]:.5g}" for peer in peers)]
        print("|", " | ".join([*cells, f"{lead:+.1%}", f"{worst:+.1%}"]), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], Path(sys.argv[2]))
