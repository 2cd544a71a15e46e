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
