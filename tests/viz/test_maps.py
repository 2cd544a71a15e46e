"""What can be checked without a browser; tests/browser opens the maps."""

import re

import geopandas as gpd
import numpy as np
import pytest
import shapely

from tests.support import case, outside
from tests.viz.samples import spread, town
from ttp import InputError
from ttp.problem.instance import Zone
from ttp.report.output import map_page
from ttp.viz.atlas.maps import coverage_map, demand_map, idle_points_map, routes_map, shift_map
from ttp.viz.atlas.outlines import areas, centres, zone_outlines
from ttp.viz.wording import Wording


def test_cells_hold_their_own_centres_and_do_not_overlap():
    zones = case("dynamic-01").zones
    cells = zone_outlines(zones)
    assert list(cells["name"]) == [zone.name for zone in zones]
    assert shapely.contains_xy(cells.geometry.to_numpy(), centres(zones)).all()
    metres = cells.to_crs("EPSG:32719")
    assert metres.union_all().area == pytest.approx(metres.area.sum(), rel=1e-4)
    assert metres.area.max() == pytest.approx(np.pi * 3000**2, rel=0.03)


@pytest.mark.parametrize(
    "lons", [[0.0], [0.0, 0.0], [0.0, 0.01], [0.0, 0.01, 0.02, 0.01], [0.0, 9.0]]
)
def test_few_coincident_or_collinear_centres(lons):
    zones = [Zone(name=str(i), lat=50.0, lon=lon) for i, lon in enumerate(lons)]
    assert shapely.contains_xy(zone_outlines(zones).geometry.to_numpy(), centres(zones)).all()
    assert "approximate" in map_page(demand_map(zones))


def test_an_outline_may_hold_several_zones_in_any_projection():
    shapes = [shapely.box(-70.65, -33.5, -70.55, -33.3), shapely.box(0, 0, 1, 1), None]
    outlines = gpd.GeoDataFrame({"name": ["West", "Far", "Void"]}, geometry=shapes, crs=4326)
    (west,) = areas(town().zones, outlines.to_crs(3857))
    assert (west.name, west.zones) == ("West", [0, 2])
    page = map_page(demand_map(town().zones, outlines))
    assert r"West\n4.00% of calls" in page and "approximate" not in page
    with pytest.raises(InputError, match="no polygon holds"):
        areas(town().zones, outlines[1:])
    with pytest.raises(InputError, match="no column 'name', only nombre"):
        areas(town().zones, outlines.rename(columns={"name": "nombre"}))


def test_the_comunas_hold_every_zone_of_santiago():
    zones, comunas = case("dynamic-01").zones, gpd.read_file(outside("comunas.geojson"))
    assert sorted(z for area in areas(zones, comunas) for z in area.zones) == list(range(49))
    assert len(map_page(demand_map(zones, comunas))) < 60_000


def test_only_leaflet_is_fetched_and_the_words_can_be_spanish():
    page = map_page(shift_map(town(), {"ttp-dcg": spread(town())}, label=Wording("es")))
    assert [url.rsplit("/")[-1] for url in re.findall(r'https?://[^"]*', page)] == [
        "leaflet.js",
        "leaflet.css",
    ]
    assert "sintéticos" in page and "Reproducir" in page and "Technician" not in page


def test_bad_input_names_its_cause():
    instance = town()
    nowhere = instance.replace(zones=[{"name": zone.name} for zone in instance.zones])
    with pytest.raises(InputError, match="needs lat and lon, missing for 'North' and 2 more"):
        routes_map(nowhere, spread(nowhere))
    with pytest.raises(InputError, match="unknown zone 'Nort'"):
        idle_points_map(instance.zones, {"mip": ["Nort"]})
    with pytest.raises(InputError, match="3 zones × 3 blocks"):
        coverage_map(instance, {"a": np.zeros((3, 2))})
    with pytest.raises(InputError, match="time_space"):
        coverage_map(instance.replace(time_space=None), {"a": np.zeros((3, 3))})
    with pytest.raises(InputError, match="at least one"):
        shift_map(instance, {})
