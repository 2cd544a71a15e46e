"""Many instances under many policies, and the statistics that compare them."""

from ttp import _released
from ttp.study.runner import Study, as_policies
from ttp.study.service import responses
from ttp.study.statistics import Interval, detectable, mean_interval, percent_change, wilson
from ttp.study.trial import HINDSIGHT, STATIC, at_start, ceiling

__all__ = [
    "HINDSIGHT",
    "STATIC",
    "Interval",
    "Study",
    "as_policies",
    "at_start",
    "ceiling",
    "detectable",
    "mean_interval",
    "percent_change",
    "responses",
    "wilson",
]
__getattr__ = _released.names_of(__all__, "study")
