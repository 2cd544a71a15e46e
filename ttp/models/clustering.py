"""The thesis's "K-means MIP" (3.1)-(3.4), which is a p-median problem, and its recency weight."""

import numpy as np
import pyomo.environ as pyo


def clustering_model(
    distance: np.ndarray, k: int, *, weights: np.ndarray | None = None, split: bool = True
) -> pyo.ConcreteModel:
    """Choose k points as centres. ``distance`` is M; point i stands for ``weights[i]`` calls.

    min Σ_ij M_ij·w_ij, where w_ij = 1 if point i joins centre j. With ``split=False``, (3.3) is
    as printed. Both forms have the same whole solutions, but the printed one has an LP bound of 0.
    """
    n = len(distance)
    cost = (distance if weights is None else weights[:, None] * distance).tolist()

    m = pyo.ConcreteModel("clustering")
    m.POINTS = pyo.RangeSet(0, n - 1)
    m.is_centre = pyo.Var(m.POINTS, domain=pyo.Binary, doc="z_j")
    # Once z is whole, joining the nearest centre is optimal, so w need not be declared binary.
    m.joins = pyo.Var(m.POINTS, m.POINTS, bounds=(0, 1), doc="w_ij")

    @m.Objective(sense=pyo.minimize)
    def total_distance(m: pyo.Model) -> pyo.Expression:  # (3.1)
        return sum(cost[i][j] * m.joins[i, j] for i, j in m.joins)

    @m.Constraint()
    def k_centres(m: pyo.Model) -> pyo.Expression:  # (3.2)
        return sum(m.is_centre.values()) == k

    if split:

        @m.Constraint(m.POINTS, m.POINTS)
        def joins_a_centre(m: pyo.Model, i: int, j: int) -> pyo.Expression:  # (3.3), a row a pair
            return m.joins[i, j] <= m.is_centre[j]

    else:

        @m.Constraint(m.POINTS)
        def only_centres_are_joined(m: pyo.Model, j: int) -> pyo.Expression:  # (3.3) as printed
            return sum(m.joins[i, j] for i in m.POINTS) <= n * m.is_centre[j]

    @m.Constraint(m.POINTS)
    def joins_once(m: pyo.Model, i: int) -> pyo.Expression:  # (3.4)
        return sum(m.joins[i, j] for j in m.POINTS) == 1

    return m


def recency(times: np.ndarray, oldest: float, now: float, floor: float = 0.1) -> np.ndarray:
    """ζ_j, which multiplies column j of M: 1 for an event now, and less the older it is.

    The thesis lets it fall to 0, where the oldest event serves every point for nothing.
    """
    return np.maximum((times - oldest) / (now - oldest), floor)
