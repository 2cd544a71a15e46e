"""The playground, and the report on a user's log. ``nb.report`` is this module too."""

from ttp import _released
from ttp.report.own_data import Report
from ttp.report.playground import Playground

__all__ = [
    "Playground",
    "Report",
]
__getattr__ = _released.names_of(__all__, "report")
