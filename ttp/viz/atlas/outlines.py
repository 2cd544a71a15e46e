"""The areas that a map draws: approximate cells around the zones' centres, or a user's own."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import shapely

from ttp.problem.errors import InputError
from ttp.problem.instance import Zone

if TYPE_CHECKING:
    import geopandas as gpd

_KM_PER_DEGREE = 111.2
_REACH_KM = 3.0


class Area(NamedTuple):
    """An outline in longitude and latitude, and the indices of the zones that it holds."""

    name: str
    shape: shapely.Geometry
    zones: list[int]


def centres(zones: Sequence[Zone]) -> np.ndarray:
    """One row of longitude and latitude for each zone."""
    if not zones:
        raise InputError("zones: a map needs at least one")
    if missing := [zone.name for zone in zones if zone.lat is None or zone.lon is None]:
        others = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"zones: a map needs lat and lon, missing for {missing[0]!r}{others}")
    return np.array([(zone.lon, zone.lat) for zone in zones], dtype=float)


def km_per_degree(points: np.ndarray) -> np.ndarray:
    """Of longitude and of latitude, near some points: flat enough for drawing one city."""
    return _KM_PER_DEGREE * np.array([np.cos(np.radians(points[:, 1].mean())), 1.0])


def zone_outlines(zones: Sequence[Zone]) -> "gpd.GeoDataFrame":
    """Approximate outlines: the ground nearest to each centre, within a few kilometres of it."""
    import geopandas as gpd

    names = [zone.name for zone in zones]
    return gpd.GeoDataFrame({"name": names}, geometry=_cells(centres(zones)), crs="EPSG:4326")


def areas(zones: Sequence[Zone], outlines: "gpd.GeoDataFrame | None") -> list[Area]:
    """The outlines that hold a zone: one of the same name, or else one whose centre is inside."""
    points = centres(zones)
    if outlines is None:
        return [Area(zones[z].name, cell, [z]) for z, cell in enumerate(_cells(points))]
    if "name" not in outlines.columns:
        found = ", ".join(map(str, outlines.columns))
        raise InputError(f"outlines: there is no column 'name', only {found}")
    if outlines.crs is not None:
        outlines = outlines.to_crs("EPSG:4326")
    outlines = outlines[outlines.geom_type.isin(["Polygon", "MultiPolygon"]) & ~outlines.is_empty]
    names, shapes = [str(name) for name in outlines["name"]], outlines.geometry.to_numpy()
    held: dict[int, list[int]] = {}
    for z, zone in enumerate(zones):
        inside = np.flatnonzero(shapely.intersects_xy(shapes, *points[z])).tolist()
        if homes := [names.index(zone.name)] if zone.name in names else inside:
            held.setdefault(homes[0], []).append(z)
    if not held:
        raise InputError("outlines: no polygon holds a zone's centre or bears a zone's name")
    # Detail finer than a thousandth of the whole cannot be seen, and would swell the page.
    fine = np.ptp(shapely.total_bounds(shapes[list(held)]).reshape(2, 2), axis=0).max() / 1000
    return [Area(names[i], shapes[i].simplify(fine), held[i]) for i in sorted(held)]


def _cells(points: np.ndarray) -> list[shapely.Geometry]:
    scale = km_per_degree(points)
    # Zones that share a centre share a cell.
    unique, cell_of = np.unique(points.round(6), axis=0, return_inverse=True)
    sites = shapely.points(unique * scale)
    if len(sites) == 1:
        cells = shapely.buffer(sites, _REACH_KM, quad_segs=6)
    else:
        tree = shapely.STRtree(sites)
        _, spacing = tree.query_nearest(sites, return_distance=True, exclusive=True)
        discs = shapely.buffer(sites, max(_REACH_KM, float(np.median(spacing))), quad_segs=6)
        frame = shapely.box(*shapely.total_bounds(discs))
        diagram = shapely.voronoi_polygons(
            shapely.multipoints(sites), extend_to=frame, ordered=True
        )
        cells = shapely.intersection(shapely.get_parts(diagram), discs)
    return list(shapely.transform(cells, lambda km: km / scale)[cell_of.ravel()])
