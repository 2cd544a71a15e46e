"""What maps and charts both say about a plan: its timed stops, and their names and colours."""

from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Instance
from ttp.problem.plan import Plan, Route

COLOURS = {
    "lateness": "#b2182b",
    "waiting": "#f2b134",
    "travel": "#555555",
    "deferred": "#aa4499",
    "service": "#7fb2e5",
    "idle trip": "#44aa99",
    "done": "#a8a8a8",
    "off": "#dedede",
    "wait": "#c4c4c4",
    "made": "#333333",
    "earlier": "#888888",
    "appointment": "#117733",
    "due": "#e03030",
    "later": "#eeaaaa",
}


def timed_routes(instance: Instance, plan: Plan) -> list[Route]:
    """A route for every technician, with the details that a plan's file may leave out."""
    calls = {call.id: call for call in instance.calls}
    index = instance.zone_index
    given = {route.technician: route.stops for route in plan.routes}
    stops = [stop for route in plan.routes for stop in route.stops]
    for kind, names, known in (
        ("technician", list(given), [technician.id for technician in instance.technicians]),
        ("call", [s.call for s in stops if s.call] + [d.call for d in plan.deferred], list(calls)),
        ("zone", [str(s.idle) for s in stops if not s.call], list(index)),
    ):
        if strangers := [name for name in names if name not in known]:
            raise InputError(
                f"the plan is not of this instance: {unknown(kind, strangers[0], known)}"
            )
    routes = []
    for technician in instance.technicians:
        timed = []
        today = None
        for stop in given.get(technician.id, ()):
            if instance.calendar.date(stop.depart) != today:  # each day starts at home
                today = instance.calendar.date(stop.depart)
                here = technician.zone
            call = calls.get(stop.call or "")
            zone = call.zone if call else str(stop.idle)
            details = {
                "zone": zone,
                "finish": stop.arrive + (call.service if call else 0.0),
                "travel": min(instance.travel[index[here]][index[zone]], stop.arrive - stop.depart),
                "lateness": max(0.0, stop.arrive - instance.due(call)) if call else 0.0,
            }
            timed.append(stop.model_copy(update=details))
            here = zone
        routes.append(Route(technician=technician.id, stops=tuple(timed)))
    return routes
