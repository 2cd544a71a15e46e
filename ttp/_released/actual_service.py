"""A shift's real repair times, apart from its instance. Calls now carry them, as ``actual``."""

from ttp.demand.assumptions import Assumptions
from ttp.demand.shifts import _names, instance
from ttp.demand.synthetic import actual_minutes
from ttp.problem.errors import InputError, unknown


def actual_service(assumptions: Assumptions, name: str) -> dict[str, float]:
    """The minutes that each call of a shift really takes, where its instance holds the mean."""
    names = _names(assumptions)
    if name not in names:
        raise InputError(unknown("instance", name, names))
    minutes = actual_minutes(assumptions)
    calls = instance(assumptions, *names[name]).calls
    return {call.id: float(minutes[call.id]) for call in calls}
