import numpy as np
import pytest
from pyproj import Geod

from ttp import InputError
from ttp.demand.projection import project


@pytest.mark.parametrize(("lat", "lon"), [(-33.5, -70.6), (69.6, 18.9), (-16.8, 179.9), (0, 0)])
def test_distances_match_the_ellipsoids_anywhere(lat, lon):
    lats, lons = [lat, lat + 0.2], [lon, (lon + 0.3 + 180) % 360 - 180]
    east, north = np.diff(project(lats, lons), axis=0)[0]
    metres = Geod(ellps="WGS84").line_length(lons, lats)
    assert np.hypot(east, north) == pytest.approx(metres / 1000, rel=1e-4)
    assert east > 0
    assert north > 0


def test_one_point_and_none():
    assert project([10], [20]) == pytest.approx(np.zeros((1, 2)), abs=1e-6)
    assert project([], []).shape == (0, 2)


@pytest.mark.parametrize(
    ("lat", "lon", "message"),
    [([0, 91], [0, 0], "point 1"), ([0], [np.nan], "point 0"), ([0, 1], [0], "equally long")],
)
def test_bad_coordinates_are_refused(lat, lon, message):
    with pytest.raises(InputError, match=message):
        project(lat, lon)
