import geopandas as gpd
import numpy as np

from tests.support import case, outside
from ttp.demand import santiago
from ttp.demand.tables import table


def test_the_zones_are_those_of_table_4_2():
    printed = table("4.2")
    assert [zone.name for zone in santiago.zones()] == list(printed["zone"])
    assert [zone.demand for zone in santiago.zones()] == list(printed["percent"])
    assert santiago.zones() == case("dynamic-01").zones


def test_rows_are_origins():
    minutes = santiago.travel_minutes()
    assert np.array_equal(minutes, case("dynamic-01").minutes)
    assert not np.array_equal(minutes, minutes.T)


def test_each_centre_lies_in_a_comuna_that_holds_only_its_namesakes():
    centres = santiago.centres()
    points = gpd.GeoDataFrame(
        centres[["comuna"]], geometry=gpd.points_from_xy(centres.lon, centres.lat), crs=4326
    )
    found = points.sjoin(gpd.read_file(outside("comunas.geojson")), predicate="within")
    assert len(found) == 49
    assert len(found.groupby(["comuna", "code"])) == found["code"].nunique() == 22
    assert found["comuna"].nunique() == 22
