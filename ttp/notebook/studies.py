"""Many instances under many policies, and the statistics that compare them."""

from ttp import _released
from ttp.study.by_zone import clustered_mean, response_changes
from ttp.study.causes import last_trips, net_change
from ttp.study.claims import (
    claims_table,
    dynamic_claims,
    static_claims,
    weight_claims,
    without_points,
)
from ttp.study.runner import Study, as_policies
from ttp.study.service import responses
from ttp.study.size import trend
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
    "claims_table",
    "clustered_mean",
    "detectable",
    "dynamic_claims",
    "last_trips",
    "mean_interval",
    "net_change",
    "percent_change",
    "response_changes",
    "responses",
    "static_claims",
    "trend",
    "weight_claims",
    "wilson",
    "without_points",
]
__getattr__ = _released.names_of(__all__, "study")
