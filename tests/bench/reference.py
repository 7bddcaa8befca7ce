"""Writes a small simulated table, and what scikit-learn makes of it, for the command line's agreement test.

Usage: reference.py crate/cli/tests/fixtures
"""

import json
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import sklearn
from sklearn import metrics
from sklearn.decomposition import PCA
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC, SVR
from sklearn.tree import DecisionTreeClassifier

TRAINING_ROWS = 160
NEW_ROWS = 30
FEATURES = ["a", "b", "c", "d"]


def simulate() -> pd.DataFrame:
    draw, rows = np.random.default_rng(1), TRAINING_ROWS + NEW_ROWS
    a, b, c, d, noise = draw.normal(size=(5, rows))
    signal = a + 0.8 * b - 0.5 * c * c + 0.7 * noise
    return pd.DataFrame(
        {
            "part": ["old"] * TRAINING_ROWS + ["new"] * NEW_ROWS,
            "a": a,
            "b": 50 + 10 * b,
            "c": 0.2 * c,
            "d": d + a,
            "soil": draw.choice(["clay", "loam", "sand"], rows),
            "y": signal,
            "two": np.where(signal > 0.2, "yes", "no"),
            "three": np.where(signal + d > 0.6, "high", np.where(signal < -1, "low", "middle")),
        }
    ).round(4)


def scaled(*steps: object) -> Pipeline:
    return make_pipeline(StandardScaler(), *steps)


def logistic(penalty: float = 0, l1_ratio: float = 0, class_weight: str | None = None) -> Pipeline:
    c = 1 / (penalty * TRAINING_ROWS) if penalty else np.inf
    solver = "saga" if l1_ratio else "newton-cg"
    exact = {"tol": 1e-12, "max_iter": 100_000, "random_state": 1}
    return scaled(LogisticRegression(C=c, l1_ratio=l1_ratio, class_weight=class_weight, solver=solver, **exact))


def models() -> list[tuple[str, str, dict, object, float]]:
    """The target, the kind, its parameters, its twin, and how near the numbers must be."""
    balanced, svm = {"class_weight": "balanced"}, {"gamma": "auto", "tol": 1e-8}
    listed = [
        ("y", "knn", {}, scaled(KNeighborsRegressor()), 1e-9),
        ("y", "knn", {"k": 3, "scale": "minmax"}, make_pipeline(MinMaxScaler(), KNeighborsRegressor(3)), 1e-9),
        ("y", "knn", {"pca": 2}, scaled(PCA(2), KNeighborsRegressor()), 1e-9),
        ("y", "linear", {"pca": 2}, make_pipeline(PCA(2), LinearRegression()), 1e-9),
        ("y", "linear", {"pca": 3, "scale": "standard"}, scaled(PCA(3), LinearRegression()), 1e-9),
        # Both solvers stop at a tolerance, and Kernelwood's is scikit-learn's default.
        ("y", "svm", {}, scaled(SVR(**svm)), 2e-3),
        ("y", "svm", {"c": 5, "gamma": 0.1, "epsilon": 0.3}, scaled(SVR(C=5, gamma=0.1, epsilon=0.3, tol=1e-8)), 2e-3),
    ]
    for target in ["two", "three"]:
        stumps = HistGradientBoostingClassifier(max_iter=3, max_leaf_nodes=2, min_samples_leaf=1)
        listed += [
            (target, "linear", {}, logistic(), 1e-6),
            (target, "linear", {"lambda": 0.1}, logistic(0.1), 1e-6),
            (target, "linear", {"lambda": 0.05, "l1_ratio": 0.5}, logistic(0.05, 0.5), 1e-5),
            (target, "linear", {"lambda": 0.1} | balanced, logistic(0.1, **balanced), 1e-6),
            (target, "knn", {}, scaled(KNeighborsClassifier()), 1e-9),
            (target, "naive_bayes", {}, GaussianNB(), 1e-9),
            (target, "svm", {}, scaled(SVC(**svm)), 1e-9),
            (target, "svm", {"c": 3} | balanced, scaled(SVC(C=3, **svm, **balanced)), 1e-9),
            (target, "tree", {"max_depth": 2}, DecisionTreeClassifier(max_depth=2), 1e-6),
            (target, "tree", {"max_depth": 2} | balanced, DecisionTreeClassifier(max_depth=2, **balanced), 1e-6),
        ]
        if target == "two":
            listed.append((target, "boosting", {"trees": 3, "max_leaves": 2, "min_leaf_rows": 1}, stumps, 1e-6))
    return listed


def outcome(model: Pipeline, x: pd.DataFrame, y: pd.Series) -> dict:
    predicted = model.predict(x)
    columns = {"prediction": predicted.tolist()}
    if y.name == "y":
        scores = {
            "rmse": metrics.root_mean_squared_error(y, predicted),
            "mae": metrics.mean_absolute_error(y, predicted),
            "r2": metrics.r2_score(y, predicted),
        }
        return {"columns": columns, "scores": scores}
    is_binary = len(model.classes_) == 2
    averaging = {"pos_label": "yes"} if is_binary else {"average": "macro"}
    scores = {
        "accuracy": metrics.accuracy_score(y, predicted),
        "balanced_accuracy": metrics.balanced_accuracy_score(y, predicted),
        "f1": metrics.f1_score(y, predicted, **averaging),
        "confusion": metrics.confusion_matrix(y, predicted).tolist(),
    }
    if hasattr(model, "predict_proba"):
        shares = model.predict_proba(x)
        columns |= {f"p_{name}": shares[:, place].tolist() for place, name in enumerate(model.classes_)}
        scores["auc"] = metrics.roc_auc_score(y, shares[:, 1] if is_binary else shares, multi_class="ovr")
        scores["log_loss"] = metrics.log_loss(y, shares)
    return {"columns": columns, "scores": scores}


def main(folder: Path) -> None:
    table = simulate()
    old, new = table[:TRAINING_ROWS], table[TRAINING_ROWS:]
    old.to_csv(folder / "simulated.csv", index=False)
    new.to_csv(folder / "simulated-new.csv", index=False)
    lines = []
    for target, kind, params, twin, within in models():
        case = {"target": target, "features": FEATURES, "kind": kind, "params": params, "within": within}
        case |= outcome(twin.fit(old[FEATURES], old[target]), new[FEATURES], new[target])
        lines.append(json.dumps(json.loads(json.dumps(case), parse_float=lambda text: round(float(text), 11))))
    source = json.dumps(f"scikit-learn {sklearn.__version__}, on simulated rows")
    (folder / "scikit-learn.json").write_text(f'{{"from": {source}, "cases": [\n' + ",\n".join(lines) + "\n]}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
