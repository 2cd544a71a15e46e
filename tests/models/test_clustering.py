import numpy as np
import pyomo.environ as pyo
import pytest

from ttp.models.clustering import clustering_model, recency
from ttp.models.highs import solve_model

PLACES = np.array([0, 1, 3, 10, 12])
DISTANCE = abs(PLACES[:, None] - PLACES)


def centres(model):
    return [j for j, z in model.is_centre.items() if z.value > 0.5]


@pytest.mark.parametrize("split", [True, False])
def test_both_forms_reach_the_optimum_and_follow_the_weights(split):
    assert solve_model(clustering_model(DISTANCE, 2, split=split)).objective == pytest.approx(5)
    # Centres at 3 and 12 cost 3 + 2 for the first two points, and 2 for the fourth.
    model = clustering_model(DISTANCE, 2, weights=np.array([1, 1, 9, 1, 9]), split=split)
    assert solve_model(model).objective == pytest.approx(7)
    assert centres(model) == [2, 4]


@pytest.mark.parametrize(("split", "bound"), [(True, 5), (False, 0)])
def test_only_the_split_form_has_a_useful_relaxation(split, bound):
    model = clustering_model(DISTANCE, 2, split=split)
    model.is_centre[:].domain = pyo.UnitInterval
    assert solve_model(model).objective == pytest.approx(bound)


def test_without_a_floor_the_oldest_event_serves_everyone_for_nothing():
    times = np.array([30, 40, 20, 15, 10])
    assert list(recency(times, 10, 50)) == [0.5, 0.75, 0.25, 0.125, 0.1]
    model = clustering_model(DISTANCE * recency(times, 10, 50, floor=0), 1)
    assert solve_model(model).objective == pytest.approx(0)
    assert centres(model) == [4]
