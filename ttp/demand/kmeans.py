"""Clustering with scikit-learn, whose K-means §3.2.1 describes and then sets aside for the MIP.

scikit-learn takes a second to import, so it is imported only where it is used.
"""

from typing import Any

import numpy as np

_NUDGE = 1e-6  # far above the rounding of a float, and far below anything that is measured


def cluster_means(
    estimator: Any, points: np.ndarray, weights: np.ndarray, k: int, *, seed: int = 0
) -> np.ndarray:
    """The weighted middle of each cluster that a scikit-learn estimator finds among the points.

    A copy of the estimator is given k, the weights and (unless it has one) the seed, where it
    takes them. Points that it calls noise belong to no cluster.
    """
    from sklearn.base import clone
    from sklearn.utils.validation import has_fit_parameter

    estimator = clone(estimator)
    settings = estimator.get_params()
    size = "n_clusters" if "n_clusters" in settings else "n_components"
    if settings.get(size) is not None:
        estimator.set_params(**{size: k})
    unseeded = [
        name for name in settings if name.endswith("random_state") and settings[name] is None
    ]
    estimator.set_params(**dict.fromkeys(unseeded, seed % 2**32))

    # An exact tie is broken by the last digits of a matrix product, which differ from one
    # processor to the next. After a nudge there are no exact ties.
    rng = np.random.default_rng(0)
    nudged = points + _NUDGE * rng.random(points.shape)
    weighted = {"sample_weight": weights + _NUDGE * rng.random(len(weights))}
    takes_weights = has_fit_parameter(estimator, "sample_weight")
    labels = estimator.fit_predict(nudged, **(weighted if takes_weights else {}))

    clusters = [labels == label for label in np.unique(labels) if label >= 0]
    means = [np.average(points[inside], axis=0, weights=weights[inside]) for inside in clusters]
    return np.reshape(means, (-1, points.shape[1]))


def k_means(
    points: np.ndarray, weights: np.ndarray, k: int, *, seed: int = 0, starts: int = 10
) -> np.ndarray:
    """The best k means from some starts of our own, which no release of scikit-learn can move."""
    from sklearn.cluster import KMeans

    rng = np.random.default_rng(seed)

    def start(centred: np.ndarray, k: int, random_state: object) -> np.ndarray:
        return _spread_out(centred, weights, k, rng)

    return cluster_means(KMeans(init=start, n_init=starts), points, weights, k)


def _spread_out(
    points: np.ndarray, weights: np.ndarray, k: int, rng: np.random.Generator
) -> np.ndarray:
    """The start called k-means++: k points, drawn one by one.

    A point's chance goes with its weight, times its squared distance to the nearest one drawn.
    """
    drawn = []
    chances = weights
    squared = np.full(len(points), np.inf)
    for _ in range(k):
        point = points[rng.choice(len(points), p=chances / chances.sum())]
        drawn.append(point)
        squared = np.minimum(squared, ((points - point) ** 2).sum(axis=1))
        chances = weights * squared
        if not chances.any():  # fewer places than means
            chances = weights
    return np.array(drawn)
