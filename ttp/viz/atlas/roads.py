"""A city's roads: lines to draw, and a path along them for each trip."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_array
from scipy.spatial import KDTree

from ttp.problem.errors import InputError

if TYPE_CHECKING:
    import geopandas as gpd

_KM_PER_DEGREE = 111.2
# The speeds behind Santiago's travel matrix, in km/h. Here they only choose which roads to draw.
SPEEDS = {"secondary": 16.2, "primary": 20.2, "motorway": 44.2}
_FINE = 0.0002  # degrees, about 20 m: smaller bends are not drawn
_LONGEST_PIECE = 0.005  # degrees: a trip can join a road about every 500 m
_NEAR = 0.1  # degrees, about 10 km
_LONGEST_DETOUR = 4  # times the straight line


def km_per_degree(points: np.ndarray) -> np.ndarray:
    """Of longitude and of latitude, near some points: flat enough for drawing one city."""
    return _KM_PER_DEGREE * np.array([np.cos(np.radians(points[:, 1].mean())), 1.0])


def in_degrees(layer: "gpd.GeoDataFrame", what: str) -> "gpd.GeoDataFrame":
    """A user's layer in longitude and latitude, without its empty rows."""
    if layer.crs is not None:
        layer = layer.to_crs("EPSG:4326")
    layer = layer[~(layer.is_empty | layer.geometry.isna().to_numpy())]
    if (np.abs(layer.total_bounds) > (360, 90, 360, 90)).any():
        raise InputError(f"{what}: the coordinates are not degrees, and no projection is named")
    return layer


class Roads:
    """Lines, which connect where they share a point. A ``class`` or ``highway`` ranks them.

    Only those ``near`` some points are kept: a whole country's roads would swell the page.
    """

    def __init__(self, layer: "gpd.GeoDataFrame", near: np.ndarray | None = None) -> None:
        layer = in_degrees(layer, "roads")
        layer = layer[layer.geom_type.isin(["LineString", "MultiLineString"])]
        if not shapely.length(layer.geometry.to_numpy()).any():
            raise InputError("roads: there is no line in them")
        if near is not None:
            around = shapely.multipoints(near).envelope.buffer(_NEAR).envelope
            layer = layer[layer.intersects(around)]
            if layer.empty:
                raise InputError("roads: none is near the zones; are lat and lon swapped?")
        ranks = layer.get("class", layer.get("highway", ["secondary"] * len(layer)))
        self._lines, row = shapely.get_parts(layer.geometry.to_numpy(), return_index=True)
        self._classes = np.array([_road_class(str(rank)) for rank in ranks])[row]

    @cached_property
    def drawn(self) -> dict[str, shapely.Geometry]:
        """The lines of each class, joined end to end and simplified. Minor roads come first."""
        groups = {name: self._lines[self._classes == name] for name in SPEEDS}
        return {
            name: shapely.line_merge(shapely.multilinestrings(lines)).simplify(
                _FINE, preserve_topology=False
            )
            for name, lines in groups.items()
            if len(lines)
        }

    def path(self, here: np.ndarray, there: np.ndarray) -> shapely.LineString:
        """The quickest way by road, or a straight line where the roads are of no use."""
        points, scale, tree, seconds = self._network
        straight = shapely.LineString([here, there])
        km = float(np.hypot(*((there - here) * scale)))
        km_off_road, (first, last) = tree.query(np.array([here, there]) * scale)
        if km_off_road.sum() >= km:
            return straight
        limit = 3600 * (_LONGEST_DETOUR * km + 2) / min(SPEEDS.values())
        # Searched from the trip's end, so that each point's predecessor is the next to drive to.
        found, onward = csgraph.dijkstra(
            seconds, indices=last, limit=limit, return_predecessors=True
        )
        if np.isinf(found[first]):
            return straight
        passed = [first]
        while passed[-1] != last:
            passed.append(onward[passed[-1]])
        return shapely.LineString([here, *points[passed], there]).simplify(
            _FINE, preserve_topology=False
        )

    @cached_property
    def _network(self) -> tuple[np.ndarray, np.ndarray, KDTree, csr_array]:
        """The largest connected network: its points, km per degree, an index, and the seconds."""
        points, seconds = _graph(self._lines, self._classes)
        kept = _largest_part(seconds)
        if kept.mean() < 0.5:
            # Most lines cross without sharing a point, as in a sketch: join them where they cross.
            pieces = shapely.get_parts(shapely.union_all(self._lines))
            points, seconds = _graph(pieces, np.full(len(pieces), "secondary"))
            kept = _largest_part(seconds)
        scale = km_per_degree(points)
        return points[kept], scale, KDTree(points[kept] * scale), seconds[kept][:, kept]


def _road_class(rank: str) -> str:
    """One of our three classes, for a value of OpenStreetMap's ``highway``."""
    if rank.startswith(("motorway", "trunk")):
        return "motorway"
    return "primary" if rank.startswith("primary") else "secondary"


def _graph(lines: np.ndarray, classes: np.ndarray) -> tuple[np.ndarray, csr_array]:
    """The lines' distinct points, and the seconds between neighbours in both directions."""
    corners, line = shapely.get_coordinates(
        shapely.segmentize(lines, _LONGEST_PIECE), return_index=True
    )
    points, node = np.unique(corners.round(6), axis=0, return_inverse=True)
    joined = line[:-1] == line[1:]
    km = np.hypot(*(np.diff(corners, axis=0) * km_per_degree(corners)).T)
    speed = np.array([SPEEDS[name] for name in classes])[line[1:]]
    # Whole tenths of a second, so that ties between paths fall the same way on every machine.
    seconds = (np.ceil(36000 * km / speed) / 10)[joined]
    ends = np.sort(np.column_stack([node[:-1], node[1:]])[joined], axis=1)
    ends, once = np.unique(ends, axis=0, return_index=True)  # a repeated piece would count twice
    one_way = csr_array((seconds[once], tuple(ends.T)), shape=(len(points), len(points)))
    return points, one_way + one_way.T


def _largest_part(seconds: csr_array) -> np.ndarray:
    _, part = csgraph.connected_components(seconds, directed=False)
    return part == np.bincount(part).argmax()
