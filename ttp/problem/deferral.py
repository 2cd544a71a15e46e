"""Why a call is not served: the rule that shuts it out, or its price."""

import math

from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.visit import ALWAYS, SLACK, Visit, visit


def why_deferred(instance: Instance, call: Call, static: bool, by_choice: bool = True) -> str:
    """Try the rules one at a time, on technicians who do nothing but go to this call."""
    skilled = [technician for technician in instance.technicians if technician.can_serve(call)]
    if not skilled:
        return f"no technician has the skill {call.skill!r}"
    nobody = "no technician"
    if call.skill is not None:
        nobody += f" with the skill {call.skill!r}"
    if instance.day is not None:
        return f"{nobody} sent straight from home can fit it into their hours in one day"

    terms = instance.terms(call)
    if instance.end is not None and call.earliest is not None:
        too_late = call.earliest + call.service > instance.end + SLACK
        if too_late:
            return "its appointment (earliest) leaves no time to finish by end"

    index = instance.zone_index

    def straight_there(technician: Technician, with_hours: bool) -> Visit:
        free = instance.ready(technician)
        if not static:  # a dispatcher cannot send anybody before the call is made
            free = max(free, call.time)
        hours = instance.hours(technician) if with_hours else ALWAYS
        travel = instance.travel[index[technician.zone]][index[call.zone]]
        return visit(terms, free, travel, hours, instance.weights, 0.0)

    soonest = min(straight_there(technician, False).arrive for technician in skilled)
    if instance.end is not None and soonest + call.service > instance.end + SLACK:
        return f"{nobody} sent straight there finishes by end"
    if soonest > terms.latest + SLACK:
        return f"{nobody} sent straight there arrives within max_wait"
    limits = " and ".join(instance.limits)
    if all(straight_there(technician, True).cost == math.inf for technician in skilled):
        return f"{nobody} sent straight there can fit it within {limits}"
    if not by_choice:
        return f"as the day went, it was left until it no longer fitted within {limits}"
    verdict = f"serving it would cost more than deferring it, given the other calls and {limits}"
    return verdict if static else f"the policy judged that {verdict}"
