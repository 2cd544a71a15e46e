"""One way to make every map: marks described as data, which scene.js draws on a folium map.

Names travel as JSON and reach the page as text nodes, so none is ever read as HTML or as code.
"""

import json
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import folium
import numpy as np
import shapely
from folium.template import Template

from ttp.problem.instance import Zone
from ttp.viz.atlas.outlines import areas, centres
from ttp.viz.wording import Wording

if TYPE_CHECKING:
    import geopandas as gpd

# From when (None: always), in what colour (None: hidden), and with what tooltip.
State = tuple[float | None, str | None, str]


class Scene:
    """Zones, and marks over them. The reader ticks ``layer``s and picks one ``view``."""

    def __init__(
        self, title: str, zones: Sequence[Zone], outlines: "gpd.GeoDataFrame | None", label: Wording
    ) -> None:
        self.zones, self.centres, self.areas = zones, centres(zones), areas(zones, outlines)
        self.label = label
        self._layers: dict[str, list[dict[str, Any]]] = {}
        approximate = label(
            "Zone outlines are approximate: the ground nearest to each centre.",
            "Los contornos son aproximados: el terreno más cercano a cada centro.",
        )
        busiest = sorted(self.areas, key=lambda area: -sum(zones[z].demand for z in area.zones))
        self._data: dict[str, Any] = {
            "title": title,
            "note": f"{label.caveat} {approximate if outlines is None else ''}".strip(),
            "areas": [_rings(area.shape) for area in self.areas],
            "names": [(area.name, *_name_place(area.shape)) for area in busiest],
            "namesLayer": label("Names", "Nombres"),
            "views": [],
            "legend": [],
        }

    def view(self, name: str, summary: str = "") -> int:
        """Add one of the alternatives that the reader switches between; returns its number."""
        self._data["views"].append((name, summary))
        return len(self._data["views"]) - 1

    def mark(self, layer: str, shape: str, at: Any, states: Iterable[State], **more: Any) -> None:
        """Add a mark, which takes the last of its states to have begun.

        An ``area`` is at an index of ``areas`` and a ``line`` along rows of longitude and
        latitude. A ``dot``, ``square`` or ``ring`` is at one such row, or moves through several
        at ``times``. ``size`` is in pixels, and ``view`` keeps the mark to that view.
        """
        place = at if shape == "area" else _lat_lon(np.atleast_2d(at))
        mark = {"shape": shape, "at": place, "states": list(states), **more}
        self._layers.setdefault(layer, []).append(mark)

    def key(self, shape: str, colour: str, text: str) -> None:
        """Add an entry to the legend; with the shape ``title``, a heading."""
        self._data["legend"].append((shape, colour, text))

    def slider(self, first: float, step: float, steps: int, seconds: float) -> None:
        """Add a clock that plays from minute ``first`` through ``steps`` steps in ``seconds``."""
        label = self.label
        words = [label("Play", "Reproducir"), label("Pause", "Pausa"), label("Time", "Hora")]
        self._data["clock"] = {
            "first": first,
            "step": step,
            "steps": steps,
            "seconds": seconds,
            "words": words,
        }

    def to_map(self) -> folium.Map:
        """The finished map. For streets beneath it, add ``folium.TileLayer()``."""
        m = folium.Map(tiles=None, zoom_snap=0.1, font_size="12px")
        m.default_js, m.default_css, m.glyphicons_css = m.default_js[:1], m.default_css[:1], ""
        m.add_child(_Drawing(self._data | {"layers": list(self._layers.items())}, self.label))
        return m


class _Drawing(folium.MacroElement):
    _template = Template("""
        {% macro header(this, kwargs) %}<style>{{ this.css }}</style>{% endmacro %}
        {% macro html(this, kwargs) %}<p id="offline">{{ this.offline }}</p>{% endmacro %}
        {% macro script(this, kwargs) %}
            {{ this.js }}
            drawScene({{ this._parent.get_name() }}, {{ this.data }});
        {% endmacro %}
    """)

    def __init__(self, data: dict[str, Any], label: Wording) -> None:
        super().__init__()
        self.css = Path(__file__).with_suffix(".css").read_text(encoding="utf-8")
        self.js = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
        self.offline = label(
            "This map needs a connection to fetch Leaflet, the library that draws it.",
            "Este mapa necesita conexión para obtener Leaflet, la biblioteca que lo dibuja.",
        )
        # "<" could end the script, and folium passes its output through Jinja once more.
        text = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
        self.data = re.sub(r"<|\{(?=[{%#])", lambda match: f"\\u{ord(match[0]):04x}", text)


def _lat_lon(points: Any) -> list[Any]:
    return np.asarray(points)[..., ::-1].round(4).tolist()


def _name_place(shape: shapely.Geometry) -> tuple[list[float], float]:
    """Where an area's name goes, and by how many degrees it may give way to north or south."""
    point = shape.centroid if shape.contains(shape.centroid) else shape.representative_point()
    _, south, _, north = shape.bounds
    return _lat_lon(shapely.get_coordinates(point)[0]), round(0.4 * (north - south), 4)


def _rings(shape: shapely.Geometry) -> list[Any]:
    return [
        [_lat_lon(shapely.get_coordinates(ring)[:-1]) for ring in shapely.get_rings(part)]
        for part in shapely.get_parts(shape)
    ]
