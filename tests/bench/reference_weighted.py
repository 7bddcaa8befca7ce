"""Writes scikit-learn's weighted fits and scores on the simulated rows, which the command line's tests compare with."""

import json
from pathlib import Path

import pandas as pd
import sklearn
from sklearn import metrics
from sklearn.linear_model import LinearRegression, LogisticRegression

FIXTURES = Path(__file__).parents[2] / "crate/cli/tests/fixtures"
FEATURES = ["a", "c"]


def scores(target: str, positive: str | None) -> dict[str, float]:
    old, new = (pd.read_csv(FIXTURES / name) for name in ["simulated.csv", "simulated-new.csv"])
    model = LinearRegression() if target == "y" else LogisticRegression(C=float("inf"), tol=1e-12, max_iter=10_000)
    model.fit(old[FEATURES], old[target], sample_weight=0.25 + old.a**2)
    y, predicted, weighted = new[target], model.predict(new[FEATURES]), {"sample_weight": 0.25 + new.a**2}
    if target == "y":
        return {
            "rmse": metrics.root_mean_squared_error(y, predicted, **weighted),
            "mae": metrics.mean_absolute_error(y, predicted, **weighted),
            "r2": metrics.r2_score(y, predicted, **weighted),
        }
    probabilities = model.predict_proba(new[FEATURES])
    f1 = {"pos_label": positive} if positive else {"average": "macro"}
    return {
        "accuracy": metrics.accuracy_score(y, predicted, **weighted),
        "balanced_accuracy": metrics.balanced_accuracy_score(y, predicted, **weighted),
        "f1": metrics.f1_score(y, predicted, **f1, **weighted),
        "auc": metrics.roc_auc_score(
            y, probabilities[:, 1] if positive else probabilities, multi_class="ovr", **weighted
        ),
        "log_loss": metrics.log_loss(y, probabilities, **weighted),
    }


if __name__ == "__main__":
    targets = [("y", None), ("two", "yes"), ("three", None)]
    cases = [
        {"target": target, "positive": positive, "scores": scores(target, positive)} for target, positive in targets
    ]
    reference = {"from": f"scikit-learn {sklearn.__version__}, on simulated rows", "cases": cases}
    (FIXTURES / "scikit-learn-weighted.json").write_text(json.dumps(reference, indent=1) + "\n")
