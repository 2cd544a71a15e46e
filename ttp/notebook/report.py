"""The playground, and the report on a user's log. ``nb.report`` is this module too."""

from ttp import _released
from ttp.report.own_data import Report, checked
from ttp.report.own_verdicts import as_list, cheapest, service_verdict, verdict, zone_verdict
from ttp.report.playground import STATIC, Playground, draw, run

__all__ = [
    "STATIC",
    "Playground",
    "Report",
    "as_list",
    "cheapest",
    "checked",
    "draw",
    "run",
    "service_verdict",
    "verdict",
    "zone_verdict",
]
__getattr__ = _released.names_of(__all__, "report")
