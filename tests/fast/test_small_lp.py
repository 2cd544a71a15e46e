"""The simplex method for small masters, against HiGHS."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import sparse

import ttp
from tests.support import case
from ttp.fast import master, small_lp
from ttp.fast.highs import HighsLP
from ttp.fast.rows import Entries
from ttp.fast.small_lp import SmallLP
from ttp.routing.budget import Budget


def add(lps, costs, matrix):
    by = sparse.csr_array(matrix.astype(float))
    for lp in lps:
        lp.add(costs, np.full(len(costs), math.inf), Entries(by.data, by.indices, by.indptr))


@pytest.mark.parametrize("pivots", [3, 500])
@pytest.mark.parametrize("scale", [0, 1, 1e6])
@pytest.mark.parametrize("seed", range(10))
def test_agrees_with_highs_as_columns_come_and_limits_change(seed, scale, pivots, monkeypatch):
    """Partitions with many ties, which are what a simplex method finds hard."""
    monkeypatch.setattr(small_lp, "PIVOTS_PER_INVERSION", pivots)
    rng = np.random.default_rng(seed)
    size = int(rng.integers(3, 40))
    upper = rng.integers(1, 3, size).astype(float)
    lower = np.where(rng.random(size) < 0.7, upper, -math.inf)
    ours, theirs = lps = SmallLP(lower, upper, far=3.0), HighsLP(lower, upper)
    close = 1e-7 * max(scale, 1)
    matrix = np.eye(size)
    costs = np.full(size, 50.0 * scale)
    add(lps, costs, matrix)
    for _ in range(12):
        more = (rng.random((30, size)) < 3 / size) * rng.choice([1, 1, 1, 2], (30, size))
        more = more[more.any(axis=1)]
        prices = scale * rng.integers(-3, 12, len(more)).astype(float)
        add(lps, prices, more)
        matrix = np.vstack([matrix, more])
        costs = np.append(costs, prices)

        optimum = theirs.solve(Budget())
        assert ours.solve(Budget(), below=optimum - 0.01 * max(scale, 1)) == math.inf
        assert ours.solve(Budget()) == approx(optimum, abs=close)
        totals = ours.values @ matrix
        assert ours.values.min() > -1e-6 and ours.values @ costs == approx(optimum, abs=close)
        assert (totals > lower - 1e-6).all() and (totals < upper + 1e-6).all()
        assert (costs - matrix @ ours.duals).min() > -1e-6

        fixed = rng.integers(len(costs), size=2)
        for least, most in ((1, math.inf), (0, 0), (0, math.inf)):
            for lp in lps:
                lp.limit(np.unique(fixed), least, most)
            assert ours.solve(Budget()) == approx(theirs.solve(Budget()), abs=close)


@pytest.mark.parametrize("name", ["static-01", "time-space-capped", "dynamic-03"])
def test_a_shift_has_the_same_lp_under_either(name, monkeypatch):
    ours = ttp.solve(case(name)).history[-1].master
    monkeypatch.setattr(master, "FEW_ROWS", 0)
    assert ttp.solve(case(name)).history[-1].master == approx(ours)
