"""The playground, and the report on a user's log. ``nb.report`` is this module too."""

from ttp import _released
from ttp.report.own_data import Report, checked
from ttp.report.own_findings import believable, gain
from ttp.report.playground import STATIC, Playground, draw, run

__all__ = [
    "STATIC",
    "Playground",
    "Report",
    "believable",
    "checked",
    "draw",
    "gain",
    "run",
]
__getattr__ = _released.names_of(__all__, "report")
