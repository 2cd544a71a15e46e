"""A Gantt chart as pieces, which matplotlib and the maps' pages both draw."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ttp.problem.instance import Call, Instance, Technician
from ttp.problem.plan import Plan, Route, Stop
from ttp.viz.look import clock
from ttp.viz.timeline import timed_routes
from ttp.viz.wording import Wording

# The kinds of piece, from the bottom up. A marker is a moment, and the others last a while.
BARS = ("off", "wait", "travel", "idle trip", "service", "lateness")
MARKERS = ("made", "earlier", "appointment", "due", "later")
_TICK_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720)
# Heights in a row, which runs from -0.5 at its top to 0.5.
_SERVICE = (-0.42, 0.04)
_TRIP = (-0.3, -0.08)
_LANES = (0.15, 0.28, 0.41)  # consecutive calls take turns, so that their waits stay apart
_MOST_MARKED = 25  # with more calls in a row, their markers could not be told apart


class Piece(NamedTuple):
    """A bar or a marker in a technician's row, and the call that it belongs to."""

    kind: str
    since: float
    until: float
    top: float
    bottom: float
    call: Call | None = None


class Schedule:
    """The pieces in each technician's row, between minutes ``first`` and ``last``."""

    def __init__(self, instance: Instance, plan: Plan, last: float | None = None) -> None:
        self._instance = instance
        self.routes = timed_routes(instance, plan)
        self.first = instance.start
        self.last = max(self.first + 10, last or -math.inf, finish(self.routes, self.first))
        self._marked = max(len(route.stops) for route in self.routes) <= _MOST_MARKED
        self.rows = [
            [*self._time_off(technician), *self._work(route)]
            for technician, route in zip(instance.technicians, self.routes, strict=True)
        ]

    def kinds(self, label: Wording) -> dict[str, str]:
        """The kinds of piece that occur, each with its name for a legend."""
        names = {
            "travel": label.word("travel"),
            "service": label.word("service"),
            "lateness": label("Late service", "Servicio atrasado"),
            "idle trip": label.word("idle trip"),
            "off": label("Break or off duty", "Pausa o fuera de turno"),
            "made": label("Call made", "Llamado hecho"),
            "earlier": label("Made earlier", "Hecho antes"),
            "appointment": label("Appointment", "Cita"),
            "due": label("Due", "Plazo"),
            "later": label("Due later", "Plazo posterior"),
        }
        used = {piece.kind for row in self.rows for piece in row}
        return {kind: name for kind, name in names.items() if kind in used}

    def ticks(self, most: float, label: Wording) -> list[tuple[float, str]]:
        """At most so many round times, with their names. Over several days, each day's start."""
        wanted = (self.last - self.first) / most
        calendar = self._instance.calendar
        if calendar.day and self.last > calendar.closing(0):
            days = range(0, calendar.date(self.last) + 1, math.ceil(wanted / calendar.day))
            return [(calendar.morning(d), f"{label('Day', 'Día')} {d + 1}") for d in days]
        step = next((minutes for minutes in _TICK_MINUTES if minutes >= wanted), wanted)
        counts = range(math.ceil(self.first / step), math.floor(self.last / step) + 1)
        return [(count * step, clock(count * step)) for count in counts]

    def _work(self, route: Route) -> Iterator[Piece]:
        calls = {call.id: call for call in self._instance.calls}
        for order, stop in enumerate(route.stops):
            call = calls.get(stop.call or "")
            reached = stop.depart + (stop.travel or 0.0)
            yield Piece("travel" if call else "idle trip", stop.depart, reached, *_TRIP, call)
            if call:
                kind = "lateness" if stop.lateness else "service"
                yield Piece(kind, stop.arrive, stop.arrive + call.service, *_SERVICE, call)
            if call and self._marked:
                yield from self._promise(call, stop, _LANES[order % len(_LANES)])

    def _promise(self, call: Call, stop: Stop, lane: float) -> Iterator[Piece]:
        """A call's wait, as a line that joins its service, and its moments along that line."""
        made = max(call.time, self.first)
        moments = {"earlier" if call.time < self.first else "made": made}
        if call.earliest is not None:
            moments["appointment"] = max(call.earliest, self.first)
        if call.due is not None:
            due = self._instance.due(call)
            moments["later" if due > self.last else "due"] = min(due, self.last)
        yield Piece("wait", made, max(stop.arrive, moments.get("due", made)), lane, lane, call)
        yield Piece("wait", stop.arrive, stop.arrive, _SERVICE[1], lane, call)
        for kind, moment in moments.items():
            yield Piece(kind, moment, moment, lane, lane, call)

    def _time_off(self, technician: Technician) -> Iterator[Piece]:
        """The time before a technician is ready, and the gaps between their spans of work."""
        instance = self._instance
        days = [instance.calendar.offset(d) for d in range(instance.calendar.date(self.last) + 1)]
        hours = instance.hours(technician)
        spans = [(span.since + later, span.until + later) for later in days for span in hours]
        drawn = self.first  # the row is accounted for up to here
        for since, until in [*spans, (self.last, math.inf)]:
            back = min(max(since, instance.ready(technician)), self.last)
            if back < until:
                if drawn < back:
                    yield Piece("off", drawn, back, -0.5, 0.5)
                drawn = until


def finish(routes: list[Route], start: float) -> float:
    """When the last technician is done."""
    return max([start, *(stop.finish or stop.arrive for route in routes for stop in route.stops)])
