"""Many instances under many policies, and the statistics that compare them."""

from ttp import _released
from ttp.study.by_zone import (
    clustered_mean,
    coverage_changes,
    idle_trip_changes,
    response_changes,
    response_levels,
)
from ttp.study.carry_over import batch_outcomes, daily_outcomes, service_levels
from ttp.study.causes import last_trips, net_change, net_costs
from ttp.study.claims import (
    claims_table,
    dynamic_claims,
    static_claims,
    weight_claims,
    without_points,
)
from ttp.study.examples import describe, figure_5_1, race, small_case
from ttp.study.runner import Study, as_policies, sample
from ttp.study.service import responses
from ttp.study.size import trend
from ttp.study.statistics import (
    Interval,
    detectable,
    jackknife,
    mean_interval,
    percent_change,
    percent_of,
    wilson,
)
from ttp.study.trial import HINDSIGHT, STATIC, at_start, ceiling

__all__ = [
    "HINDSIGHT",
    "STATIC",
    "Interval",
    "Study",
    "as_policies",
    "at_start",
    "batch_outcomes",
    "ceiling",
    "claims_table",
    "clustered_mean",
    "coverage_changes",
    "daily_outcomes",
    "describe",
    "detectable",
    "dynamic_claims",
    "figure_5_1",
    "idle_trip_changes",
    "jackknife",
    "last_trips",
    "mean_interval",
    "net_change",
    "net_costs",
    "percent_change",
    "percent_of",
    "race",
    "response_changes",
    "response_levels",
    "responses",
    "sample",
    "service_levels",
    "small_case",
    "static_claims",
    "trend",
    "weight_claims",
    "wilson",
    "without_points",
]
__getattr__ = _released.names_of(__all__, "study")
