"""What takes more than a cell to draw. ``nb.plots`` is this module in the notebook's language."""

from ttp import _released
from ttp.viz.look import policy_colour
from ttp.viz.plots.gantt import gantt

__all__ = [
    "gantt",
    "policy_colour",
]
__getattr__ = _released.names_of(__all__, "viz.plots", "viz.look")
