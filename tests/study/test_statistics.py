"""Intervals cover the truth as often as they say."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binomtest

from ttp.study.statistics import (
    detectable,
    mean_interval,
    percent_change,
    slope,
    wilson,
)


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


@pytest.mark.parametrize(("count", "total"), [(112, 130), (0, 4), (4, 4), (1, 2)])
def test_wilsons_interval_is_scipys(count, total):
    low, high = binomtest(count, total).proportion_ci(method="wilson")
    assert wilson(count, total) == approx((100 * count / total, 100 * low, 100 * high))


def test_rounding_noise_is_no_difference():
    exact = np.array([0.3, 0.6, 1.2] * 20)
    added = np.array([0.1 + 0.2, 0.2 + 0.4, 0.4 + 0.8] * 20)
    assert (added > exact).all()
    assert percent_change(added, exact) == slope(exact, added - exact) == (0, 0, 0)


def test_a_detectable_effect_is_found_four_times_in_five():
    noise = np.random.default_rng(0).normal(0, 3, (2000, 24))
    effect = np.mean([detectable(mean_interval(row), 24) for row in noise])
    assert np.mean([mean_interval(row + effect).sign for row in noise]) == approx(0.8, abs=0.03)


def test_a_missing_interval_is_put_in_words():
    assert f"{mean_interval([-0.001]):%}" == "+0.00% (too little data for an interval)"
    assert f"{mean_interval([]):%}" == "unknown (too little data)"
