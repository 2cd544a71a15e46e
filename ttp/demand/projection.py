"""Degrees as kilometres, so that distances and means make sense."""

import numpy as np
from numpy.typing import ArrayLike
from pyproj import Proj

from ttp.problem.errors import InputError

# A sine's last digits depend on the processor, and could break a tie between two idle points.
_DECIMALS = 6


def project(lat: ArrayLike, lon: ArrayLike) -> np.ndarray:
    """Kilometres east and north of the points' middle, one row a point.

    The projection is azimuthal equidistant, so it serves for a city anywhere on Earth.
    """
    lat = np.asarray(lat, dtype=float)
    lon = np.asarray(lon, dtype=float)
    if lat.ndim != 1 or lat.shape != lon.shape:
        raise InputError(f"lat and lon should be equally long lists, got {lat.shape}, {lon.shape}")
    on_earth = (abs(lat) <= 90) & (abs(lon) <= 180)
    if not on_earth.all():
        i = on_earth.argmin()
        raise InputError(f"point {i}: ({lat[i]:g}, {lon[i]:g}) is not a latitude and a longitude")
    if not len(lat):
        return np.zeros((0, 2))
    # Longitudes are averaged as angles: 179° and -179° are neighbours.
    angles = np.radians(lon)
    middle = np.degrees(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum())).round(_DECIMALS)
    local = Proj(proj="aeqd", lat_0=lat.mean(), lon_0=middle, ellps="WGS84", units="km")
    return np.column_stack(local(lon.tolist(), lat.tolist())).round(_DECIMALS)
