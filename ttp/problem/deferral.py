"""Why a call is not served: the rule that shuts it out, or its price."""

import math
from collections.abc import Sequence

from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Route, Stop
from ttp.problem.visit import ALWAYS, SLACK, Stretch, Visit, visit


def why_deferred(
    instance: Instance,
    call: Call,
    static: bool,
    by_choice: bool = True,
    routes: Sequence[Route] = (),
) -> str:
    """Try the rules one at a time, on technicians who do nothing but go to this call.

    If it passes them all, try to add it to the plan's ``routes``.
    """
    skilled = [technician for technician in instance.technicians if technician.can_serve(call)]
    if not skilled:
        return f"no technician has the skill {call.skill!r}"
    nobody = "no technician"
    if call.skill is not None:
        nobody += f" with the skill {call.skill!r}"
    terms = instance.terms(call)
    touch = "as it would cross the border between two spans of hours that touch; join them"
    if instance.day is not None:
        if any(_spans_touch(instance, technician, call) for technician in skilled):
            return f"{nobody} can fit it into their hours, {touch}"
        return f"{nobody} sent straight from home can fit it into their hours in one day"

    if instance.end is not None and call.earliest is not None:
        too_late = call.earliest + call.service > instance.end + SLACK
        if too_late:
            return "its appointment (earliest) leaves no time to finish by end"

    index = instance.zone_index

    def straight_there(technician: Technician, hours: Sequence[Stretch]) -> Visit:
        free = instance.ready(technician)
        if not static:  # a dispatcher cannot send anybody before the call is made
            free = max(free, call.time)
        travel = instance.travel[index[technician.zone]][index[call.zone]]
        return visit(terms, free, travel, hours, instance.weights, 0.0)

    soonest = min(straight_there(technician, ALWAYS).arrive for technician in skilled)
    if instance.end is not None and soonest + call.service > instance.end + SLACK:
        return f"{nobody} sent straight there finishes by end"
    if soonest > terms.latest + SLACK:
        return f"{nobody} sent straight there arrives within max_wait"
    limits = " and ".join(instance.limits)
    if all(straight_there(t, instance.hours(t)).cost == math.inf for t in skilled):
        if any(straight_there(t, _joined(instance.hours(t))).cost < math.inf for t in skilled):
            return f"{nobody} can fit it into their hours, {touch}"
        return f"{nobody} sent straight there can fit it within {limits}"
    if not by_choice:
        return f"as the day went, it was left until it no longer fitted within {limits}"

    stops = {route.technician: route.stops for route in routes}
    price = instance.weights.deferral * call.priority
    calls = {other.id: other for other in instance.calls}
    added = min(
        _added(instance, t, stops.get(t.id, ()), call, static, index, calls) for t in skilled
    )
    if added == math.inf:
        return (
            f"it fits no route that stands, given the other calls and {limits}; "
            "it needs more time, another technician, or other calls to move"
        )
    if added < price - SLACK:
        return "it was left out, though a route had room for it at less than the price of deferral"
    verdict = "serving it would cost more than deferring it; raise its priority or weights.deferral"
    return verdict if static else f"the policy judged that {verdict}"


def _joined(hours: Sequence[Stretch]) -> list[Stretch]:
    """The same hours, with one span in place of any that touch."""
    joined = [hours[0]]
    for span in hours[1:]:
        if span.since <= joined[-1].until:
            span = Stretch(joined.pop().since, span.until)
        joined.append(span)
    return joined


def _spans_touch(instance: Instance, technician: Technician, call: Call) -> bool:
    """Whether a trip from home and the job would fit in one day, if spans that touch were one."""
    index = instance.zone_index
    needed = instance.travel[index[technician.zone]][index[call.zone]] + call.service
    hours = instance.hours(technician)
    return any(s.until - s.since >= needed for s in _joined(hours) if s not in hours)


def _added(
    instance: Instance,
    technician: Technician,
    stops: Sequence[Stop],
    call: Call,
    static: bool,
    index: dict[str, int],
    calls: dict[str, Call],
) -> float:
    """The least that a call adds to a route. In a simulation, earlier trips stay as they were."""
    hours = instance.hours(technician)
    least = math.inf
    for k in range(len(stops) + 1):
        is_after_the_end = static and k and stops[k - 1].idle
        if is_after_the_end or (not static and k < len(stops) and stops[k].depart < call.time):
            continue
        here = str(stops[k - 1].zone) if k else technician.zone
        free = (stops[k - 1].finish or 0.0) if k else instance.ready(technician)
        free = free if static else max(free, call.time)
        # A dispatcher may give up a trip to an idle point.
        rest = [stop for stop in stops[k:] if static or stop.call]
        total = -math.fsum(stop.cost or 0.0 for stop in stops[k:])
        for target in (call, *(calls[s.call] if s.call else str(s.idle) for s in rest)):
            there = target if isinstance(target, str) else target.zone
            terms = instance.terms(target)
            travel = instance.travel[index[here]][index[there]]
            made = visit(terms, free, travel, hours, instance.weights, 0.0)
            total += made.cost
            if total == math.inf:
                break
            here, free = there, made.arrive + terms.service
        least = min(least, total)
    return least
