"""Maps of a city. ``nb.maps`` is this module in the notebook's language."""

from ttp import _released
from ttp.viz.atlas.comparison import comparison_map, level_map
from ttp.viz.atlas.layers import as_text
from ttp.viz.atlas.maps import base_map, coverage_map
from ttp.viz.atlas.outlines import zone_shapes
from ttp.viz.atlas.plans import routes_map, shift_map

__all__ = [
    "as_text",
    "base_map",
    "comparison_map",
    "coverage_map",
    "level_map",
    "routes_map",
    "shift_map",
    "zone_shapes",
]
__getattr__ = _released.names_of(__all__, "viz.atlas")
