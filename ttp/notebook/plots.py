"""What takes more than a cell to draw. ``nb.plots`` is this module in the notebook's language."""

from ttp import _released
from ttp.viz.look import policy_colour
from ttp.viz.plots.demand import method_name, study_area, zone_nodes
from ttp.viz.plots.diagram import algorithm_diagram
from ttp.viz.plots.gantt import gantt
from ttp.viz.plots.results import interval_plot

__all__ = [
    "algorithm_diagram",
    "gantt",
    "interval_plot",
    "method_name",
    "policy_colour",
    "study_area",
    "zone_nodes",
]
__getattr__ = _released.names_of(__all__, "viz.plots", "viz.look")
