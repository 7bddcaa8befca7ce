"""What the weights of rows mean, and the statistics that heed them."""

import math

import numpy as np

# A log target's factor is taken from at most so many rows.
MOST_RESIDUALS = 10_000


def weight_unit(mean: float, are_whole: bool) -> float:
    """Small whole numbers are counts of rows. Other weights have an arbitrary unit, and are scaled to a mean of 1."""
    return 1 if are_whole and mean <= 100 else mean


def value_at(values: np.ndarray, weights: np.ndarray, place: float) -> float:
    """From 0, if the values were sorted and each were repeated by its weight."""
    order = np.argsort(values)
    return float(values[order[np.searchsorted(np.cumsum(weights[order])[:-1], place, side="right")]])


def median_of(values: np.ndarray, weights: np.ndarray) -> float:
    """Gaps are left out."""
    values, weights = values[~np.isnan(values)], weights[~np.isnan(values)]
    places = [weights.sum() / 2 * share for share in (1 - 1e-12, 1)]
    return sum(value_at(values, weights, place) for place in places) / 2 if len(values) else 0


def log_shift(least: float, targets: np.ndarray, weights: np.ndarray) -> float:
    """What is added before the logarithm, so that a target of 0 does not lie far below all others."""
    targets, weights = targets[targets > 0], weights[targets > 0]
    small = value_at(targets, weights, weights.sum() // 10) if len(targets) else 1
    return 0 if least > 1e-6 * small else small


def smearing(residuals: np.ndarray, weights: np.ndarray) -> float:
    """Duan's factor from a median to a mean. The largest residuals are capped, so that one can't move it."""
    residuals, weights = residuals[~np.isnan(residuals)], weights[~np.isnan(residuals)]
    if not len(residuals):
        return 1
    highest = value_at(residuals, weights, weights.sum() - 1 - math.ceil(weights.sum() / 200))
    return float(np.average(np.exp(np.minimum(residuals, highest)), weights=weights))
