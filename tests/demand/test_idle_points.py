from collections import Counter

import numpy as np
import pandas as pd
import pytest

from ttp import InputError
from ttp.demand.idle_points import METHODS, choose_idle_points, mean_distance, snap, zone_history
from ttp.problem.instance import Zone

# Along the equator, where 0.01° is 1.113 km.
ZONES = [
    Zone(name=name, lat=0.0, lon=0.01 * step)
    for name, step in {"a": 0, "b": 1, "c": 2, "d": 10, "e": 11}.items()
]


def log(zones):
    """One call a minute, in the zones that the letters name."""
    return pd.DataFrame({"zone": list(zones), "time": range(len(zones))})


def choose(zones, count, method, **options):
    return choose_idle_points(log(zones), ZONES, count, method, **{"now": len(zones)} | options)


def test_the_median_stays_with_the_crowd_and_the_mean_is_pulled_away():
    # In steps of 0.01°, the median of 0, 0, 0, 0, 2, 11 is 0, and the mean is 2.2.
    assert choose("aaaace", 1, "mip") == ("a",)
    assert choose("aaaace", 1, "kmeans") == ("c",)


def test_recency_favours_a_zone_that_has_been_quiet():
    # From b, a is 1 step away for 2 calls; from a, b is 1 step away for 3, shrunk by ζ = 1/5.
    assert choose("aabbb", 1, "mip") == ("b",)
    assert choose("aabbb", 1, "recency") == ("a",)
    assert choose("aabbb", 1, "recency", floor=1) == ("b",)


@pytest.mark.parametrize("method", METHODS)
def test_calls_from_now_on_are_not_seen(method):
    assert choose("abbcd" + "e" * 50, 2, method, now=5) == choose("abbcd", 2, method)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("count", [1, 4, 5, 7, 15])
def test_a_zone_gets_a_second_point_only_when_all_have_one(method, count):
    points = Counter(choose("abcdeab", count, method))
    each = [points[zone.name] for zone in ZONES]
    assert sum(each) == count
    assert max(each) - min(each) <= 1


def test_only_random_picks_zones_without_calls():
    assert choose("a", 3, "kmeans") == choose("a", 3, "mip") == ("a", "a", "a")
    assert {choose("", 1, "random", seed=seed)[0] for seed in range(30)} == set("abcde")


def test_two_means_near_one_point_get_a_point_each():
    points = np.array([(0, 0), (1, 0), (5, 0)])
    assert snap(np.array([(0.1, 0), (0.2, 0)]), points) == [0, 1]


def test_mean_distance():
    past = zone_history(log("aaac"), ZONES, now=4)
    assert mean_distance(past, [0]) == pytest.approx(2.226 / 4, abs=1e-3)
    assert mean_distance(past, [0], power=2) == pytest.approx(2.226 / 2, abs=1e-3)


@pytest.mark.parametrize(
    ("zones", "count", "method", "message"),
    [
        ("ab", 1, "k-means", "did you mean 'kmeans'"),
        ("ab", 0, "mip", "1 or more, got 0"),
        ("", 1, "mip", "earlier calls, and there are none"),
        ("az", 1, "mip", "unknown zone 'z'"),
    ],
)
def test_bad_input_is_named(zones, count, method, message):
    with pytest.raises(InputError, match=message):
        choose(zones, count, method)


def test_a_zone_needs_a_position():
    with pytest.raises(InputError, match="zone 'a': needs lat and lon"):
        choose_idle_points(log("a"), [Zone(name="a")], 1, now=1)
