"""Intervals cover the truth as often as they say, and verdicts follow them."""

import math

import numpy as np
import pytest
from pytest import approx

from ttp.study.claims import Claim
from ttp.study.statistics import Interval, mean_interval, percent_change, slope


def test_the_mean_on_paper():
    # Standard error 1/√3, and t = 4.303 for two degrees of freedom.
    assert mean_interval([1, 2, 3]) == approx((2, 2 - 2.484, 2 + 2.484), abs=1e-3)
    assert math.isnan(mean_interval([1]).low) and math.isnan(percent_change([1], [0]).change)


def test_intervals_cover_the_truth():
    rng, hits = np.random.default_rng(0), []
    for _ in range(1000):
        base = rng.gamma(4, 400, 60)
        other = base * rng.normal(0.95, 0.03, 60)
        change, trend = percent_change(other, base), slope(base, other)
        hits.append((change.low < -5 < change.high, trend.low < 0.95 < trend.high))
    assert np.mean(hits, axis=0) == approx([0.95, 0.95], abs=0.06)
    assert np.mean(hits, axis=0).max() < 0.975


@pytest.mark.parametrize(
    ("low", "high", "side", "verdict"),
    [
        (-3, -1, "below", "holds"),
        (-3, -1, "above", "fails"),
        (-3, 1, "below", "unclear"),
        (-3, 1, "at", "not refuted"),
        (1, 3, "at", "fails"),
        (0, 0, "above", "fails"),
        (math.nan, math.nan, "below", "too few instances"),
    ],
)
def test_verdicts(low, high, side, verdict):
    assert Claim("", "", "", Interval((low + high) / 2, low, high), side).verdict == verdict
