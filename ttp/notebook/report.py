"""The playground, and the report on a user's log. ``nb.report`` is this module too."""

from ttp import _released
from ttp.report.own_data import Report, checked
from ttp.report.own_verdicts import as_list, cheapest, service_verdict, verdict, zone_verdict
from ttp.report.playground import Playground

__all__ = [
    "Playground",
    "Report",
    "as_list",
    "cheapest",
    "checked",
    "service_verdict",
    "verdict",
    "zone_verdict",
]
__getattr__ = _released.names_of(__all__, "report")
