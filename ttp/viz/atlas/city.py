"""The backdrop of a map: Santiago's own, or the roads that a user gives for another city."""

from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from ttp.problem.files import shipped
from ttp.viz.atlas.roads import Roads

if TYPE_CHECKING:
    import geopandas as gpd

CREDIT = (
    ("©\N{NO-BREAK SPACE}OpenMapTiles", "https://openmaptiles.org/"),
    ("©\N{NO-BREAK SPACE}OpenStreetMap contributors", "https://www.openstreetmap.org/copyright"),
)
GROUND = "#f1efe7"
BUILT_UP = "#e0dacd"
ZONE_EDGE = "#857f73"
# The colour, opacity and width in pixels of each kind of line, from the bottom up.
LINES = {
    "secondary": ("#5c554a", 0.22, 0.5),
    "primary": ("#5c554a", 0.30, 0.8),
    "motorway": ("#7a6a4f", 0.62, 1.6),
    "border": ("#4a3f5c", 0.55, 0.9),
    "river": ("#2f8fd0", 0.95, 2.4),
}
_FINE = 0.0003  # degrees, about 30 m
_RIVER_NAME_AT = (-70.825, -33.412)  # at its bend by the airport, clear of the comunas' names
_MOST = 0.75  # the share of a study's zones that must lie in Santiago for it to be the backdrop


@dataclass(frozen=True)
class City:
    """What lies under the results. ``names`` and ``waters`` hold a longitude and latitude each."""

    built_up: shapely.Geometry | None = None
    roads: Roads | None = None
    borders: shapely.Geometry | None = None
    river: shapely.Geometry | None = None
    names: dict[str, np.ndarray] = field(default_factory=dict)
    waters: dict[str, np.ndarray] = field(default_factory=dict)
    credit: tuple[tuple[str, str], ...] = ()

    def lines(self) -> dict[str, shapely.Geometry]:
        """Whichever of the kinds in ``LINES`` this city has, in that order."""
        roads = self.roads.drawn if self.roads else {}
        lines = roads | {"border": self.borders, "river": self.river}
        return {kind: shape for kind, shape in lines.items() if shape is not None}


def city_around(points: np.ndarray, roads: "gpd.GeoDataFrame | None" = None) -> City:
    """Santiago if the points lie there, or else bare ground. ``roads`` replace the city's own."""
    west, south, east, north = santiago_layer("urban").total_bounds
    inside = ((west, south) <= points) & (points <= (east, north))
    city = santiago() if inside.all(axis=1).mean() >= _MOST else City()
    return city if roads is None else replace(city, roads=Roads(roads, near=points))


@cache
def santiago_layer(name: str) -> "gpd.GeoDataFrame":
    """One of the files of data/map."""
    import geopandas as gpd

    return gpd.read_file(shipped("data") / "map" / f"{name}.geojson")


@cache
def santiago() -> City:
    """Greater Santiago, from OpenStreetMap."""
    comunas = santiago_layer("comunas")
    built_up = santiago_layer("urban").geometry.iloc[0]
    river = santiago_layer("river").iloc[0]
    # A comuna may reach far into the Andes, so its name goes where its people live.
    towns = comunas.clip(built_up, keep_geom_type=True).sort_index()
    return City(
        built_up=built_up.simplify(_FINE),
        roads=Roads(santiago_layer("roads")),
        borders=shapely.line_merge(comunas.boundary.union_all()).simplify(_FINE),
        river=river.geometry.simplify(_FINE),
        names={town.name: middle(town.geometry) for town in towns.itertuples()},
        waters={river["name"]: np.array(_RIVER_NAME_AT)},
        credit=CREDIT,
    )


def middle(shape: shapely.Geometry) -> np.ndarray:
    """A point well inside the largest part of an area."""
    part = max(shapely.get_parts(shape), key=shapely.area)
    point = part.centroid if part.contains(part.centroid) else part.representative_point()
    return shapely.get_coordinates(point)[0]
