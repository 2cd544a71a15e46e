import io
import os
import re
import threading
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import shortest_path

from tests.support import outside
from ttp import InputError, p_median
from ttp.demand import medians
from ttp.problem import progress

SLOW = pytest.mark.skipif(not os.environ.get("TTP_SLOW"), reason="200 points; set TTP_SLOW=1")


def brute_force(cost, k):
    return min(cost[:, c].min(axis=1).sum() for c in combinations(range(len(cost)), k))


@pytest.mark.parametrize(
    "number", [1, 2, 3, 4, 5, *(pytest.param(n, marks=SLOW) for n in (6, 7, 8, 9)), 10]
)
def test_the_published_optima_of_or_library(number):
    (n, _, k), *edges = np.loadtxt(outside(f"pmed/pmed{number}.txt"), dtype=int)
    graph = np.zeros((n, n))
    for i, j, length in edges:
        graph[i - 1, j - 1] = graph[j - 1, i - 1] = length
    distance = shortest_path(graph)
    result = p_median(distance, k)
    optimum = pd.read_csv(outside("pmed/expected.csv"), index_col=0).loc[f"pmed{number}"].item()
    assert len(set(result.centres)) == k
    assert result.objective == distance[:, result.centres].min(axis=1).sum() == optimum


@pytest.mark.parametrize("scale", [1e-12, 1, 1e25])
@pytest.mark.parametrize("k", [1, 2, 3, 8])
def test_against_brute_force_with_weights_one_way_distances_and_any_unit(k, scale):
    rng = np.random.default_rng(k)
    distance, weights = scale * rng.random((8, 8)), rng.integers(0, 9, 8)
    result = p_median(distance, k, weights=weights)
    assert len(result.centres) == k
    assert result.objective / scale == pytest.approx(
        brute_force(weights[:, None] * distance, k) / scale
    )


@pytest.mark.parametrize("seed", range(4))
def test_a_huge_number_for_no_road_does_not_drown_the_rest(seed):
    distance = np.random.default_rng(seed).random((10, 10))
    distance[:5, 5:] = distance[5:, :5] = 1e30
    assert p_median(distance, 3).objective == pytest.approx(brute_force(distance, 3))


def test_points_that_coincide():
    assert p_median([[0]], 1).centres == [0]
    result = p_median(np.zeros((4, 4)), 2)
    assert (len(result.centres), result.objective) == (2, 0)


@pytest.mark.parametrize(
    ("distance", "k", "message"),
    [
        ([[0, 1], [1]], 1, "rows of equal length"),
        ([[0, "far"], [1, 0]], 1, "only numbers"),
        ([[0, 1, 2], [1, 0, 2]], 1, r"square array, got the shape \(2, 3\)"),
        ([], 1, "square"),
        ([[0, -1], [1, 0]], 1, r"distance\[0, 1\]: .*got -1"),
        ([[0, 1], [np.nan, 0]], 1, r"distance\[1, 0\]: .*got nan"),
        ([[0, np.inf], [1, 0]], 1, "got inf"),
        (np.ones((2, 2)), 0, "k: should be a whole number from 1 to 2, got 0"),
        (np.ones((2, 2)), 3, "got 3"),
        (np.ones((2, 2)), 1.5, "got 1.5"),
        (np.ones((2, 2)), True, "got True"),
        (np.ones((401, 401)), 5, "401 points, and the limit is 400"),
    ],
)
def test_bad_input_is_named(distance, k, message):
    with pytest.raises(InputError, match=message):
        p_median(distance, k)


@pytest.mark.parametrize("weights", [[1], [1, -1], [[1, 1]]])
def test_bad_weights_are_named(weights):
    with pytest.raises(InputError, match=r"^weights"):
        p_median(np.ones((2, 2)), 1, weights=weights)


def test_a_watcher_sees_the_total_in_their_own_unit(monkeypatch):
    screen = io.StringIO()
    monkeypatch.setattr(progress, "_screen", lambda: screen)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "SECONDS_PER_REDRAW", 0)
    result = p_median(np.random.default_rng(0).random((25, 25)), 4)
    shown = [float(total) for total in re.findall(r"best ([\d.]+)", screen.getvalue())]
    assert min(shown) == pytest.approx(result.objective, rel=0.2)


def test_the_clock_runs_while_highs_says_nothing(monkeypatch):
    drawn = threading.Event()

    class Screen(io.StringIO):
        def write(self, text):
            if "p-median" in text:
                drawn.set()

    monkeypatch.setattr(progress, "_screen", Screen)
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0.1)
    monkeypatch.setattr(medians, "_solve", lambda *_: drawn.wait(30))
    assert p_median([[0]], 1) is True
