import numpy as np
import pandas as pd
import pytest
from ttp.study.centres import RANDOM_DRAWS, distances_by_k, score_points, trips_by_seed

from ttp.demand import santiago, shifts
from ttp.demand.assumptions import preset

NAMES = [zone.name for zone in santiago.zones()]
ROAD = santiago.travel_minutes()


def calls_in(zones):
    """One call a day."""
    made = pd.date_range("2002-09-02", periods=len(zones))
    return pd.DataFrame({"zone": [NAMES[z] for z in zones], "made": made, "time": 10**6})


def test_the_three_zones_on_a_road():
    past = pd.DataFrame({"east": [0, 2, 11], "north": 0, "calls": [4, 1, 1]})
    mean, rms = distances_by_k(past, [1, 3, 5])
    assert list(mean.index) == [1]  # with a centre in every zone there is nothing to compare
    assert list(mean) == ["mip", "kmeans", "random"]
    assert list(mean.loc[1, ["mip", "kmeans"]]) == pytest.approx([13 / 6, 17 / 6])
    assert list(rms.loc[1, ["mip", "kmeans"]] ** 2) == pytest.approx([125 / 6, 97 / 6])
    assert 17 / 6 < mean.loc[1, "random"] < 53 / 6  # only a mean of several draws lies between


def test_a_trip_runs_from_the_nearest_point_to_the_call():
    zones = [5, 20, 20, 40]
    points = {"mip": [NAMES[0]], "two": [NAMES[0], NAMES[40]]}
    scores = score_points(points, calls_in(zones), radius=ROAD[40, 40])
    one, two = ROAD[0, zones], np.minimum(ROAD[0, zones], ROAD[40, zones])
    assert list(scores["mean road minutes"]) == [one.mean(), two.mean()]
    assert list(scores["covered (%)"]) == [0, 25]
    assert list(scores["change"]) == [0, (two - one).mean()]
    assert scores.loc["two", "low"] < scores.loc["two", "change"] < scores.loc["two", "high"]


def test_each_seed_draws_again():
    history, _ = shifts.history(preset("quick"))
    trips = trips_by_seed(history, calls_in([7]), 1, ["random"])["random"]
    assert len(trips) == RANDOM_DRAWS and trips.nunique() > 5
    assert set(trips) <= set(ROAD[:, 7])
