"""A log's zones: clustered from its past calls, or taken from the user's table or outlines."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from ttp.demand.idle_points import lloyd
from ttp.demand.medians import MOST_POINTS
from ttp.demand.projection import project
from ttp.logs import places
from ttp.logs.tables import blaming, read_table, tidy, words
from ttp.problem.errors import InputError, unknown

_TABLES = {"", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods"}
_NAME_WORDS = (
    re.compile(r".*name|nombre.*|nom|label"),
    re.compile(r"zon[ae]|comuna|barrio|district|distrito|sector|borough|neighbou?rhood"),
    re.compile(r"id|code|cod|codigo"),
)
_CLUSTERED_CALLS = 50_000


@dataclass(frozen=True)
class Zoning:
    """Named centres, with polygons if the user gave any."""

    names: list[str]
    lat: np.ndarray
    lon: np.ndarray
    keys: list[list[str]] = field(default_factory=list)  # other columns that tell zones apart
    outlines: Any = None  # a GeoDataFrame, one row a zone

    def assign(self, calls: pd.DataFrame) -> pd.DataFrame:
        """Each call's ``zone`` (a position), ``km`` to its centre, and whether it is ``outside``.

        A call belongs to the outline that holds it or lies nearest; else to the nearest centre.
        """
        lat, lon = calls["lat"].to_numpy(), calls["lon"].to_numpy()
        centres, points = places.on_sphere(self.lat, self.lon), places.on_sphere(lat, lon)
        zone, outside = KDTree(centres).query(points)[1], np.zeros(len(calls), dtype=bool)
        if self.outlines is not None:
            shapes = self.outlines.geometry.to_numpy()
            outside[:] = True
            for z, shape in enumerate(shapes):
                shapely.prepare(shape)
                west, south, east, north = shape.bounds
                near = outside & (west <= lon) & (lon <= east) & (south <= lat) & (lat <= north)
                near[near] = shapely.intersects_xy(shape, lon[near], lat[near])
                zone[near], outside[near] = z, False
            # Points every 100 m or so along the borders stand in for the borders.
            borders = shapely.segmentize(shapely.boundary(shapes), 0.001)
            xy, owner = shapely.get_coordinates(borders, return_index=True)
            tree = KDTree(places.on_sphere(xy[:, 1], xy[:, 0]))
            zone[outside] = owner[tree.query(points[outside])[1]]
        km = np.linalg.norm(points - centres[zone], axis=1)
        return pd.DataFrame({"zone": zone, "km": km, "outside": outside}, index=calls.index)

    def centred_on(self, calls: pd.DataFrame) -> "Zoning":
        """Outlines with their centres among their calls: half of a district may be mountain."""
        found = self.assign(calls)
        means = calls[["lat", "lon"]][~found["outside"]].groupby(found["zone"]).mean()
        lat, lon = self.lat.copy(), self.lon.copy()
        lat[means.index], lon[means.index] = means["lat"], means["lon"]
        return Zoning(self.names, lat.round(5), lon.round(5), self.keys, self.outlines)


def cluster(calls: pd.DataFrame, count: int, seed: int) -> Zoning:
    """K-means in a local projection. There are fewer zones if the calls have fewer places."""
    if len(calls) > _CLUSTERED_CALLS:
        calls = calls.sample(_CLUSTERED_CALLS, random_state=seed % 2**32)
    sites = calls[["lat", "lon"]].round(5).value_counts().sort_index().reset_index()
    points, weights = project(sites["lat"], sites["lon"]), sites["count"].to_numpy()
    means = lloyd(points, weights, min(count, len(sites)), seed=seed, starts=3)
    # A zone's centre is the place nearest to its mean, so that it is never in the sea.
    chosen = sites.iloc[np.unique(KDTree(points).query(means)[1])[::-1]]
    names = [f"Z{z:02}" for z in range(1, len(chosen) + 1)]
    return Zoning(names, chosen["lat"].to_numpy(), chosen["lon"].to_numpy())


def read_zones(path: str | os.PathLike[str], name: str | None = None) -> Zoning:
    """A table of names and centres, or any file of polygons or points that geopandas reads."""
    with blaming(path):
        Path(path).stat()
        is_table = Path(path).suffix.lower() in _TABLES and not Path(path).is_dir()
        zoning = _from_table(path, name) if is_table else _from_layer(path, name)
        if len(zoning.names) > MOST_POINTS:
            raise InputError(f"has {len(zoning.names):,} zones; the limit is {MOST_POINTS}")
        return zoning


def _from_table(path: str | os.PathLike[str], name: str | None) -> Zoning:
    table = read_table(path, places.header_score)
    if "WKT" in table.header:
        return _from_layer(path, name)
    table.refuse_faults()
    table.load(range(len(table.header)))
    where = places.find_places(table, flags=False)
    for fault, rows in places.place_faults(where, radius=1000).items():
        if rows.any():
            raise InputError(f"row {table.rows[rows.argmax()]}: {fault}")
    others = [column for column in range(len(table.header)) if column not in where.columns]
    cells = {table.header[column]: [tidy(cell) for cell in table[column]] for column in others}
    names = _names(cells, name, len(table.rows))
    for row, zone, repeated in zip(table.rows, names, pd.Index(names).duplicated(), strict=True):
        if repeated or not zone:
            raise InputError(
                f"row {row}: {f'the name {zone!r} is repeated' if zone else 'has no name'}; "
                "correct it, or choose another column with --zone-name"
            )
    return Zoning(names, where.lat, where.lon, list(cells.values()))


def _from_layer(path: str | os.PathLike[str], name: str | None) -> Zoning:
    import geopandas as gpd  # a second to import

    try:
        layers = gpd.list_layers(path).dropna()["name"].tolist()
        layer = gpd.read_file(path, layer=layers[0]) if len(layers) == 1 else None
    except Exception as error:  # each driver has errors of its own
        raise InputError(f"is not a table or a map layer that can be read: {error}") from None
    if layer is None or layer.empty:
        found = ", ".join(map(repr, layers)) if layer is None and layers else "none"
        raise InputError(f"should hold one layer of zones, but has {found}")
    if layer.crs is not None:
        layer = layer.to_crs("EPSG:4326")
    if (missing := (layer.geometry.isna() | layer.is_empty).to_numpy()).any():
        raise InputError(f"feature {missing.argmax() + 1} has no geometry")
    if not (np.abs(layer.total_bounds) <= [180, 90, 180, 90]).all():
        raise InputError("is not in degrees and names no projection; save it with its CRS")
    attributes = layer.drop(columns=layer.geometry.name).astype(object).fillna("")
    cells = {str(title): [tidy(str(c)) for c in column] for title, column in attributes.items()}
    names = _names(cells, name, len(layer))
    if "" in names:
        raise InputError(f"feature {names.index('') + 1} has no name; see --zone-name")
    shapes = shapely.force_2d(layer.geometry.to_numpy())
    is_area = shapely.get_dimensions(shapes) == 2
    if not is_area.all() and (set(layer.geom_type) != {"Point"} or len(set(names)) < len(names)):
        raise InputError("should hold only polygons, or only points with different names")
    if is_area.all():
        shapes = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    # Polygons with one name are the parts of one zone.
    merged = gpd.GeoDataFrame({"name": names}, geometry=shapes, crs="EPSG:4326")
    merged = merged.dissolve("name", as_index=False, sort=False)
    if merged.is_empty.any():
        raise InputError(f"the outline of {merged['name'][merged.is_empty].iloc[0]!r} has no area")
    lon, lat = shapely.get_coordinates(merged.representative_point()).T
    firsts = [names.index(zone) for zone in merged["name"]]
    keys = [[column[first] for first in firsts] for column in cells.values()]
    return Zoning(list(merged["name"]), lat, lon, keys, merged if is_area.all() else None)


def _names(cells: dict[str, list[str]], stated: str | None, count: int) -> list[str]:
    """The column that names the zones: the stated one, the likeliest, or else their numbers."""
    if stated is not None:
        for title, column in cells.items():
            if words(title) == words(stated):
                return column
        raise InputError(f"--zone-name: {unknown('column', stated, cells)}")

    def merit(title: str) -> tuple[int, int, bool]:
        says = [any(map(pattern.fullmatch, words(title))) for pattern in _NAME_WORDS]
        worded = not all(cell.isdigit() for cell in cells[title])
        return -[*says, True].index(True), len(set(cells[title])), worded

    filled = [title for title, column in cells.items() if any(column)]
    return cells[max(filled, key=merit)] if filled else [str(z + 1) for z in range(count)]
