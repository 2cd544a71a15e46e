"""Maps of plans: routes along the roads, at a glance or on a clock."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ttp.problem.errors import InputError
from ttp.problem.instance import Call, Instance
from ttp.problem.plan import Plan, Route, Stop
from ttp.viz.atlas.page import Map
from ttp.viz.atlas.roads import km_per_degree
from ttp.viz.atlas.scene import Clock, Scene, State
from ttp.viz.look import GREY, INK, clock, technician_colour
from ttp.viz.schedule import Schedule, finish
from ttp.viz.timeline import COLOURS, timed_routes
from ttp.viz.wording import ENGLISH, Wording

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_GOLDEN_ANGLE = 2.4  # radians
_MOST_STEPS = 900  # of a clock, which otherwise moves by the minute


def routes_map(
    instance: Instance,
    plan: Plan,
    outlines: "GeoDataFrame | None" = None,
    *,
    roads: "GeoDataFrame | None" = None,
    gantt: bool = False,
    label: Wording = ENGLISH,
) -> Map:
    """A plan's routes, each in its technician's colour, and with ``gantt`` its chart."""
    scene = Scene(label("Routes", "Rutas"), instance.zones, outlines, label, roads=roads)
    scene.view("", _summary(plan, label), _chart(instance, plan, None, label) if gantt else None)
    _ground(scene, instance)
    places = _Places(instance, scene)
    routes = timed_routes(instance, plan)
    for who, route in enumerate(routes):
        colour = technician_colour(who)
        name = _name(route, label)
        for stop, line in zip(route.stops, places.trips(route), strict=True):
            trip = [(None, colour, _trip(instance, route, stop, label))]
            scene.mark(label.word("trips"), _style(stop), line, trip, size=3, who=who)
            there = np.array(scene.shapes[line].coords[-1])
            if stop.call:
                visit = _visit(instance, route, stop, label)
                tip = f"{label.word('call')} {stop.call}\n{stop.zone}\n{visit}"
                scene.mark(
                    label.word("calls"), "dot", there, [(None, colour, tip)], size=11, who=who
                )
            else:
                idle = [(None, colour, f"{label.word('idle point')}: {stop.zone}\n{name}")]
                scene.mark(label.word("idle points"), "ring", there, idle, size=13, who=who)
        home = places.homes[route.technician]
        scene.mark(
            label.word("technicians"), "square", home, [(None, colour, name)], size=11, who=who
        )
    zone_of = {call.id: call.zone for call in instance.calls}
    for left in plan.deferred:
        tip = f"{label.word('call')} {left.call}\n{zone_of[left.call]}\n{label.word('deferred')}"
        spot = places.calls[left.call]
        scene.mark(label.word("deferred"), "dot", spot, [(None, GREY, tip)], size=11)
    scene.key("title", "", label("Coloured by technician:", "Color según el técnico:"))
    scene.key("square", INK, label("Start", "Inicio"))
    scene.key("dot", INK, label.word("call"))
    scene.key("line", INK, label.word("travel"))
    if any(stop.idle for route in routes for stop in route.stops):
        scene.key("dashes", INK, label.word("idle trip"))
        scene.key("ring", INK, label.word("idle point"))
    if plan.deferred:
        scene.key("dot", GREY, label.word("deferred"))
    return Map(scene)


def shift_map(
    instance: Instance,
    plans: Mapping[str, Plan],
    outlines: "GeoDataFrame | None" = None,
    *,
    roads: "GeoDataFrame | None" = None,
    gantt: bool = False,
    label: Wording = ENGLISH,
) -> Map:
    """A shift under two of ``plans``, side by side on one clock. Either side can show any plan.

    It opens on the first two, when the last call is made. With ``gantt``, each has its chart.
    """
    if not plans:
        raise InputError("plans: a map of a shift needs at least one")
    title = label("A shift, as dispatched", "Despacho de un turno")
    scene = Scene(title, instance.zones, outlines, label, roads=roads)
    scene.panes = min(2, len(plans))
    _ground(scene, instance)
    places = _Places(instance, scene)
    last_call = max([instance.start, *(call.time for call in instance.calls)])
    routes_of = {policy: timed_routes(instance, plan) for policy, plan in plans.items()}
    last = max(finish(routes, last_call) for routes in routes_of.values())
    for policy, plan in plans.items():
        chart = _chart(instance, plan, last, label) if gantt else None
        view = scene.view(policy, _summary(plan, label), chart)
        _show_calls(scene, view, instance, plan, places)
        for who, route in enumerate(routes_of[policy]):
            _move_technician(scene, view, who, instance, route, places)
    scene.key("title", "", f"{label.word('call')}:")
    for state in ("waiting", "lateness", "service", "done"):
        scene.key("dot", COLOURS[state], _call_word(state, label))
    scene.key("square", INK, label.word("technician"))
    scene.key("line", INK, label.word("travel"))
    scene.key("dashes", INK, label.word("idle trip"))
    step = max(1, math.ceil((last - instance.start) / _MOST_STEPS))
    # A step more than the shift, so that the last one shows every call done.
    steps = math.ceil((last - instance.start) / step) + 1
    now = instance.start + step * math.ceil((last_call - instance.start) / step)
    scene.clock = Clock(instance.start, step, steps, seconds=30, now=now, day=instance.day)
    return Map(scene)


class _Places:
    """Where to draw things. Only zones have coordinates, so those in one spiral out from it."""

    def __init__(self, instance: Instance, scene: Scene) -> None:
        self._instance = instance
        self._scene = scene
        self._centres = dict(zip(instance.zone_index, scene.centres, strict=True))
        scale = km_per_degree(scene.centres)
        km_across = max(np.ptp(scene.centres * scale, axis=0).max(), 6.0)
        self._step = km_across / 85 / scale
        self._taken: Counter[str] = Counter()
        self._lines: dict[tuple[float, ...], int] = {}  # policies make many of the same trips
        # A crowded zone packs its marks closer, so that they stay near it.
        self._crowd = Counter(call.zone for call in instance.calls)
        self._crowd.update(person.zone for person in instance.technicians)
        self.calls = {call.id: self._next(call.zone) for call in instance.calls}
        self.homes = {person.id: self._next(person.zone) for person in instance.technicians}
        self._home_zones = {person.id: person.zone for person in instance.technicians}

    def trips(self, route: Route) -> list[int]:
        """The scene's line for each trip of a route. Each day starts at the technician's home."""
        lines = []
        today = None
        for stop in route.stops:
            if self._instance.calendar.date(stop.depart) != today:
                today = self._instance.calendar.date(stop.depart)
                zone = self._home_zones[route.technician]
                here = self.homes[route.technician]
            if stop.call:
                there = self.calls[stop.call]
            elif stop.travel or stop.zone != zone:
                there = self._centres[str(stop.zone)]
            else:
                there = here
            lines.append(self.line(here, there))
            zone = str(stop.zone)
            here = there
        return lines

    def line(self, here: np.ndarray, there: np.ndarray) -> int:
        """The scene's line between two spots: along the roads, if the city has any."""
        ends = (*here, *there)
        if ends not in self._lines:
            roads = self._scene.city.roads
            path = roads.path(here, there) if roads else shapely.LineString([here, there])
            self._lines[ends] = self._scene.line(path)
        return self._lines[ends]

    def _next(self, zone: str) -> np.ndarray:
        self._taken[zone] += 1
        turn = _GOLDEN_ANGLE * self._taken[zone]
        radius = math.sqrt(self._taken[zone] / max(1, self._crowd[zone] / 16))
        return (
            self._centres[zone] + radius * np.array([math.cos(turn), math.sin(turn)]) * self._step
        )


def _ground(scene: Scene, instance: Instance) -> None:
    """What every map of a plan has."""
    label = scene.label
    scene.technicians = [technician.id for technician in instance.technicians]
    scene.hint = label(
        "Click a technician, or choose one from the list, to light up their route.",
        "Haga clic en un técnico, o elíjalo en la lista, para destacar su ruta.",
    )
    scene.blank_zones()
    scene.notes.append(
        label(
            "A trip's path and a call's place in its zone are drawings: "
            "the minutes come from the travel matrix.",
            "El trazado de un viaje y el lugar de un llamado en su zona son dibujos: "
            "los minutos vienen de la matriz de viajes.",
        )
    )


def _show_calls(scene: Scene, view: int, instance: Instance, plan: Plan, places: _Places) -> None:
    label = scene.label
    visits = {
        stop.call: (who, route, stop)
        for who, route in enumerate(timed_routes(instance, plan))
        for stop in route.stops
    }
    deferred = {left.call for left in plan.deferred}
    for call in instance.calls:
        if call.id not in visits and call.id not in deferred:
            continue  # a static plan knows nothing of the later calls
        who = None
        arrive = math.inf
        outcome = label.word("deferred")
        if call.id in visits:
            who, route, stop = visits[call.id]
            arrive = stop.arrive
            outcome = _visit(instance, route, stop, label)
        tip = f"{_about(instance, call, label)}\n{outcome}"
        changes = [(max(call.time, instance.start), "waiting")]
        if instance.due(call) < arrive:
            changes.append((instance.due(call), "lateness"))
        if call.id in visits:
            changes += [(arrive, "service"), (arrive + call.service, "done")]
        states = [(time, COLOURS[state], tip) for time, state in changes]
        spot = places.calls[call.id]
        scene.mark(label.word("calls"), "dot", spot, states, size=15, view=view, who=who)


def _move_technician(
    scene: Scene, view: int, who: int, instance: Instance, route: Route, places: _Places
) -> None:
    label = scene.label
    colour = technician_colour(who)
    home = places.homes[route.technician]
    mine: dict[str, Any] = {"view": view, "who": who}
    legs = []
    for stop, line in zip(route.stops, places.trips(route), strict=True):
        depart = round(stop.depart, 2)
        reached = round(stop.depart + (stop.travel or 0.0), 2)
        legs.append((depart, reached, line))
        states: list[State] = [(depart, colour, _trip(instance, route, stop, label))]
        if instance.day:
            # Overnight the trails are wiped, and the technician is home again.
            morning = instance.calendar.closing(instance.calendar.date(stop.depart))
            states.append((morning, None, ""))
            legs.append((morning, morning, places.line(home, home)))
        scene.mark(label.word("trips"), _style(stop), line, states, size=3, over=reached, **mine)
    always = [(None, colour, _name(route, label))]
    scene.mark(
        label.word("technicians"), "square", home, always, size=11, legs=sorted(set(legs)), **mine
    )


def _chart(instance: Instance, plan: Plan, last: float | None, label: Wording) -> dict[str, Any]:
    """What gantt.js draws."""
    schedule = Schedule(instance, plan, last)
    rows = []
    for who, (route, pieces) in enumerate(zip(schedule.routes, schedule.rows, strict=True)):
        drawn = [
            (*piece[:5], _about(instance, piece.call, label) if piece.call else "")
            for piece in pieces
        ]
        rows.append((route.technician, technician_colour(who), drawn))
    return {
        "first": schedule.first,
        "last": schedule.last,
        "rows": rows,
        "ticks": schedule.ticks(7, label),
        "legend": list(schedule.kinds(label).items()),
        "colours": COLOURS,
    }


def _style(stop: Stop) -> str:
    return "line" if stop.call else "dashes"


def _summary(plan: Plan, label: Wording) -> str:
    minutes = [
        f"{label.word(p).lower()} {getattr(plan, p):.0f}" for p in ("lateness", "waiting", "travel")
    ]
    deferred = f", {label.word('deferred').lower()}: {len(plan.deferred)}" if plan.deferred else ""
    return f"{label('Cost', 'Costo')} {plan.cost:.1f} ({', '.join(minutes)} min{deferred})"


def _time(instance: Instance, minute: float, label: Wording) -> str:
    return clock(minute, instance.start, instance.day, label)


def _name(route: Route, label: Wording) -> str:
    return f"{label.word('technician')} {route.technician}"


def _about(instance: Instance, call: Call, label: Wording) -> str:
    """A call, with when it was made and when it is due."""
    # The clock skips the nights, so a time before the shift is no time of day.
    made = label("made before the shift", "hecho antes del turno")
    if call.time >= instance.start:
        made = f"{label('made', 'hecho')} {_time(instance, call.time, label)}"
    facts = [made]
    if call.earliest is not None:
        facts.append(f"{label('appointment', 'cita')} {_time(instance, call.earliest, label)}")
    if call.due is not None:
        facts.append(f"{label('due', 'plazo')} {_time(instance, instance.due(call), label)}")
    return f"{label.word('call')} {call.id}\n{call.zone}\n{', '.join(facts).capitalize()}"


def _trip(instance: Instance, route: Route, stop: Stop, label: Wording) -> str:
    leaves = _time(instance, stop.depart, label)
    return f"{_name(route, label)}\n{leaves} → {stop.zone}, {stop.travel:.0f} min"


def _visit(instance: Instance, route: Route, stop: Stop, label: Wording) -> str:
    minutes = (stop.finish or stop.arrive) - stop.arrive
    late = f"\n{label.word('lateness')}: {stop.lateness:.0f} min" if stop.lateness else ""
    return f"{_name(route, label)}, {_time(instance, stop.arrive, label)}, {minutes:.0f} min{late}"


def _call_word(state: str, label: Wording) -> str:
    return {
        "waiting": label("Waiting", "En espera"),
        "lateness": label("Overdue", "Atrasado"),
        "service": label("Being served", "En atención"),
        "done": label("Done", "Atendido"),
    }[state]
