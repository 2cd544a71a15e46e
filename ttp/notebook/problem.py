"""Instances, plans, and the one rule that times and costs a visit."""

from ttp import _released
from ttp.problem.calendar import Calendar
from ttp.problem.cost import make_plan, on_time, route_cost, schedule
from ttp.problem.coverage import block_coverage, block_demand, moments, reward
from ttp.problem.errors import InputError
from ttp.problem.instance import Call, Instance, Technician, TimeSpace, Weights, Zone
from ttp.problem.plan import Plan, Route, Stop

__all__ = [
    "Calendar",
    "Call",
    "InputError",
    "Instance",
    "Plan",
    "Route",
    "Stop",
    "Technician",
    "TimeSpace",
    "Weights",
    "Zone",
    "block_coverage",
    "block_demand",
    "make_plan",
    "moments",
    "on_time",
    "reward",
    "route_cost",
    "schedule",
]
__getattr__ = _released.names_of(__all__, "problem")
