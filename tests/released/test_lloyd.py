from itertools import product

import numpy as np
import pytest

from ttp.demand.kmeans import lloyd, settle, squared_error

CORNERS = np.array([(0, 0), (0, 1), (4, 0), (4, 1)])
ONES = np.ones(4)


def test_a_bad_start_ends_in_a_local_optimum_and_several_starts_escape_it():
    stuck = settle(CORNERS, ONES, np.array([(2, -1), (2, 2)]))
    assert stuck.tolist() == [[2, 0], [2, 1]]
    assert squared_error(CORNERS, ONES, stuck) == 4 * 2**2
    assert sorted(lloyd(CORNERS, ONES, 2).tolist()) == [[0, 0.5], [4, 0.5]]


def test_a_weight_counts_as_so_many_points():
    assert lloyd(CORNERS, np.array([5, 1, 1, 1]), 1).tolist() == [[1, 0.25]]


def test_a_mean_that_nobody_joins_stays():
    assert settle(CORNERS, ONES, np.array([(0, 0), (99, 99)])).tolist() == [[2, 0.5], [99, 99]]


def test_more_means_than_places():
    assert lloyd(np.ones((3, 2)), np.ones(3), 2).tolist() == [[1, 1], [1, 1]]


@pytest.mark.parametrize("seed", range(3))
def test_against_every_way_to_split_eight_points_in_two(seed):
    rng = np.random.default_rng(seed)
    points, weights = rng.random((8, 2)), rng.integers(1, 9, 8)

    def error(part):
        middle = np.average(points[part], axis=0, weights=weights[part])
        return (weights[part, None] * (points[part] - middle) ** 2).sum()

    parts = [np.array(part) for part in product([False, True], repeat=8)][1:-1]
    best = min(error(part) + error(~part) for part in parts)
    means = lloyd(points, weights, 2, seed=seed)
    assert squared_error(points, weights, means) == pytest.approx(best)
    assert np.array_equal(means, lloyd(points, weights, 2, seed=seed))
