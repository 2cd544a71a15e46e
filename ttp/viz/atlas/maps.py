"""The maps. Each has a legend, tooltips and layers, and needs no tile server."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import TYPE_CHECKING

import folium
import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from ttp.problem.coverage import moments
from ttp.problem.errors import InputError, unknown
from ttp.problem.instance import Call, Instance, Zone
from ttp.problem.plan import Plan, Route, Stop
from ttp.viz.atlas.outlines import km_per_degree
from ttp.viz.atlas.scene import Scene, State
from ttp.viz.look import GREY, INK, PALETTE, clock
from ttp.viz.timeline import COLOURS, timed_routes
from ttp.viz.wording import ENGLISH, Wording

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_GROUND = "#f1efe9"
_UNCOVERED = "#f6c48f"


def demand_map(
    zones: Sequence[Zone], outlines: "GeoDataFrame | None" = None, *, label: Wording = ENGLISH
) -> folium.Map:
    """Each zone's share of the calls."""
    scene = Scene(label("Demand by zone", "Demanda por zona"), zones, outlines, label)
    _shade_demand(scene, "Blues", label)
    for zone, centre in zip(zones, scene.centres, strict=True):
        tip = f"{zone.name}\n{_share(zone.demand, label)}"
        scene.mark(label("Centres", "Centros"), "dot", centre, [(None, INK, tip)], size=7)
    scene.key("dot", INK, label("Zone centre", "Centro de zona"))
    return scene.to_map()


def idle_points_map(
    zones: Sequence[Zone],
    layers: Mapping[str, Sequence[str]],
    outlines: "GeoDataFrame | None" = None,
    *,
    label: Wording = ENGLISH,
) -> folium.Map:
    """Sets of idle points over the demand, as rings of different sizes so that all show at once."""
    scene = Scene(label.word("idle points"), zones, outlines, label)
    _shade_demand(scene, "Greys", label)
    index = {zone.name: z for z, zone in enumerate(zones)}
    # Largest first, so that the small rings lie on top and can be pointed at.
    for rank, (name, colour) in enumerate(zip(layers, cycle(PALETTE))):
        scene.key("ring", colour, name)
        for zone, count in Counter(layers[name]).items():
            if zone not in index:
                raise InputError(f"idle points {name!r}: {unknown('zone', zone, index)}")
            tip = f"{zone}\n{name}" + (f" × {count}" if count > 1 else "")
            size = 3 + 5 * (len(layers) - rank) if len(layers) > 1 else 12
            scene.mark(name, "ring", scene.centres[index[zone]], [(None, colour, tip)], size=size)
    return scene.to_map()


def routes_map(
    instance: Instance,
    plan: Plan,
    outlines: "GeoDataFrame | None" = None,
    *,
    label: Wording = ENGLISH,
) -> folium.Map:
    """A plan's routes, as straight lines from stop to stop."""
    scene = Scene(label("Routes", "Rutas"), instance.zones, outlines, label)
    scene.view("", _summary(plan, label))
    _ground(scene, label)
    places, routes = _Places(instance, scene), timed_routes(instance, plan)
    for route, colour in zip(routes, cycle(PALETTE)):
        path = places.path(route)
        who = f"{label.word('technician')} {route.technician}"
        for stop, here, there in zip(route.stops, path, path[1:], strict=False):
            trip = f"{who}\n{clock(stop.depart)}–{clock(stop.arrive)} → {stop.zone}"
            shape = "line" if stop.call else "dashes"
            scene.mark(label.word("trips"), shape, [here, there], [(None, colour, trip)], size=2.5)
            if stop.call:
                tip = f"{label.word('call')} {stop.call}\n{stop.zone}\n{_visit(route, stop, label)}"
                scene.mark(label.word("calls"), "dot", there, [(None, colour, tip)], size=11)
            else:
                tip = f"{label.word('idle point')}: {stop.zone}\n{who}"
                scene.mark(label.word("idle points"), "ring", there, [(None, colour, tip)], size=15)
        scene.mark(label.word("technicians"), "square", path[0], [(None, colour, who)], size=11)
    zone_of = {call.id: call.zone for call in instance.calls}
    for left in plan.deferred:
        tip = f"{label.word('call')} {left.call}\n{zone_of[left.call]}\n{label.word('deferred')}"
        scene.mark(
            label.word("deferred"), "dot", places.calls[left.call], [(None, GREY, tip)], size=11
        )
    scene.key("title", "", label("Coloured by technician:", "Color según el técnico:"))
    scene.key("square", INK, label("Start", "Inicio"))
    scene.key("dot", INK, label.word("call"))
    scene.key("line", INK, label.word("travel"))
    if any(stop.idle for route in routes for stop in route.stops):
        scene.key("dashes", INK, label.word("idle trip"))
        scene.key("ring", INK, label.word("idle point"))
    if plan.deferred:
        scene.key("dot", GREY, label.word("deferred"))
    return scene.to_map()


def shift_map(
    instance: Instance,
    plans: Mapping[str, Plan],
    outlines: "GeoDataFrame | None" = None,
    *,
    label: Wording = ENGLISH,
) -> folium.Map:
    """A shift on a time slider. The reader switches between policies at any moment of it."""
    if not plans:
        raise InputError("plans: a map of a shift needs at least one")
    scene = Scene(
        label("A shift, as dispatched", "Despacho de un turno"), instance.zones, outlines, label
    )
    _ground(scene, label)
    places = _Places(instance, scene)
    last = max([instance.start, *(call.time for call in instance.calls)])
    for policy, plan in plans.items():
        view = scene.view(policy, f"{policy}: {_summary(plan, label)}")
        routes = timed_routes(instance, plan)
        visits = {stop.call: (route, stop) for route in routes for stop in route.stops}
        for call in instance.calls:
            states = _call_states(instance, call, visits.get(call.id), label)
            scene.mark(
                label.word("calls"), "dot", places.calls[call.id], states, size=15, view=view
            )
        for route in routes:
            _move_technician(scene, view, route, places.path(route), instance.start, label)
            last = max([last, *(stop.finish or stop.arrive for stop in route.stops)])
    scene.key("title", "", f"{label.word('call')}:")
    for state in ("waiting", "lateness", "service", "done"):
        scene.key("dot", COLOURS[state], _call_word(state, label))
    scene.key("square", INK, label.word("technician"))
    scene.key("line", INK, label.word("travel"))
    scene.key("dashes", INK, label.word("idle trip"))
    # A minute more than the shift, so that the last step shows every call done.
    scene.slider(instance.start, 1, math.ceil(last - instance.start) + 1, seconds=30)
    return scene.to_map()


def coverage_map(
    instance: Instance,
    layers: Mapping[str, np.ndarray],
    outlines: "GeoDataFrame | None" = None,
    *,
    label: Wording = ENGLISH,
) -> folium.Map:
    """Technicians covering each zone, block by block. An outline shows the mean of its zones."""
    times = moments(instance)
    if instance.time_space is None or not layers:
        raise InputError("a coverage map needs an instance with time_space, and an array to draw")
    counts = {name: np.asarray(count, dtype=float) for name, count in layers.items()}
    for name, count in counts.items():
        if count.shape != (len(instance.zones), len(times)) or not np.isfinite(count).all():
            raise InputError(
                f"coverage {name!r}: needs a number for each of {len(instance.zones)} zones × "
                f"{len(times)} blocks, got an array of shape {count.shape}"
            )
    scene = Scene(
        label("Coverage over time", "Cobertura en el tiempo"), instance.zones, outlines, label
    )
    scene.key("title", "", label("Technicians in reach:", "Técnicos al alcance:"))
    scene.key("area", _UNCOVERED, "0")
    most = max(1, *(count.max() for count in counts.values()))
    edges = list(MaxNLocator(6, integer=True).tick_values(0, most)[1:])
    colours = _classes(scene, edges, "Blues", whole=True)
    for name, count in counts.items():
        view = scene.view(name, name)
        for a, area in enumerate(scene.areas):
            states: list[State] = []
            for time, mean in zip(times, count[area.zones].mean(axis=0), strict=True):
                colour = colours[np.searchsorted(edges, mean)] if mean > 0 else _UNCOVERED
                tip = f"{area.name}\n{mean:.3g} {label('in reach', 'al alcance')}"
                if not states or states[-1][1:] != (colour, tip):
                    states.append((float(time), colour, tip))
            scene.mark(label.word("zones"), "area", a, states, view=view)
    scene.slider(instance.start, instance.time_space.block, len(times) - 1, seconds=len(times))
    return scene.to_map()


class _Places:
    """Where to draw things. Only zones have coordinates, so those in one spiral out from it."""

    def __init__(self, instance: Instance, scene: Scene) -> None:
        self._centres = dict(zip(instance.zone_index, scene.centres, strict=True))
        scale = km_per_degree(scene.centres)
        self._step = max(np.ptp(scene.centres * scale, axis=0).max(), 6.0) / 75 / scale
        self._taken: Counter[str] = Counter()
        self.calls = {call.id: self._next(call.zone) for call in instance.calls}
        self._homes = {t.id: (t.zone, self._next(t.zone)) for t in instance.technicians}

    def path(self, route: Route) -> list[np.ndarray]:
        """Where a technician starts, and then each stop."""
        zone, spot = self._homes[route.technician]
        path = [spot]
        for stop in route.stops:
            if stop.call:
                spot = self.calls[stop.call]
            elif stop.travel or stop.zone != zone:
                spot = self._centres[str(stop.zone)]
            zone = str(stop.zone)
            path.append(spot)
        return path

    def _next(self, zone: str) -> np.ndarray:
        self._taken[zone] += 1
        turn = 2.4 * self._taken[zone]  # the golden angle, in radians
        offset = math.sqrt(self._taken[zone]) * np.array([math.cos(turn), math.sin(turn)])
        return self._centres[zone] + offset * self._step


def _ground(scene: Scene, label: Wording) -> None:
    for a, area in enumerate(scene.areas):
        scene.mark(label.word("zones"), "area", a, [(None, _GROUND, area.name)])


def _shade_demand(scene: Scene, ramp: str, label: Wording) -> None:
    shares = [sum(scene.zones[z].demand for z in area.zones) for area in scene.areas]
    scene.key("title", "", label("Share of calls (%):", "Parte de los llamados (%):"))
    # A few zones make most calls, so each class is about twice the one before.
    series = [unit * 10.0**power for power in range(-2, 14) for unit in (1, 2, 5)]
    edges = series[: np.searchsorted(series, max(shares)) + 1][-5:]
    colours = _classes(scene, edges, ramp)
    for a, (area, share) in enumerate(zip(scene.areas, shares, strict=True)):
        state = (
            None,
            colours[np.searchsorted(edges, share)],
            f"{area.name}\n{_share(share, label)}",
        )
        scene.mark(label.word("zones"), "area", a, [state])


def _classes(scene: Scene, edges: Sequence[float], ramp: str, whole: bool = False) -> list[str]:
    """The colour of each class up to and including an edge, put in the legend too."""
    shades = np.linspace(0.2, 0.85, len(edges)) * (0.55 if ramp == "Greys" else 1)
    colours = [to_hex(colormaps[ramp](shade)) for shade in shades]
    for below, high, colour in zip([0, *edges], edges, colours, strict=False):
        low = below + whole
        scene.key("area", colour, f"{high:g}" if low == high else f"{low:g}–{high:g}")
    return colours


def _share(percent: float, label: Wording) -> str:
    return f"{percent:.2f}% {label('of calls', 'de los llamados')}"


def _summary(plan: Plan, label: Wording) -> str:
    minutes = [
        f"{label.word(p).lower()} {getattr(plan, p):.0f}" for p in ("lateness", "waiting", "travel")
    ]
    deferred = f", {label.word('deferred').lower()}: {len(plan.deferred)}" if plan.deferred else ""
    return f"{label('cost', 'costo')} {plan.cost:.1f} ({', '.join(minutes)} min{deferred})"


def _visit(route: Route, stop: Stop, label: Wording) -> str:
    hours = f"{clock(stop.arrive)}–{clock(stop.finish or stop.arrive)}"
    late = f"\n{label.word('lateness')}: {stop.lateness:.0f} min" if stop.lateness else ""
    return f"{label.word('technician')} {route.technician}, {hours}{late}"


def _call_word(state: str, label: Wording) -> str:
    return {
        "waiting": label("Waiting", "En espera"),
        "lateness": label("Overdue", "Atrasado"),
        "service": label("Being served", "En atención"),
        "done": label("Done", "Atendido"),
    }[state]


def _call_states(
    instance: Instance, call: Call, visit: tuple[Route, Stop] | None, label: Wording
) -> list[State]:
    changes = [(instance.known(call), "waiting")]
    if instance.due(call) < (visit[1].arrive if visit else math.inf):
        changes.append((instance.due(call), "lateness"))
    if visit:
        changes += [(visit[1].arrive, "service"), (visit[1].arrive + call.service, "done")]
    outcome = _visit(*visit, label) if visit else label.word("deferred")
    tip = f"{label.word('call')} {call.id}\n{call.zone}\n{outcome}"
    return [(time, COLOURS[state], tip) for time, state in changes]


def _move_technician(
    scene: Scene, view: int, route: Route, path: list[np.ndarray], start: float, label: Wording
) -> None:
    who = f"{label.word('technician')} {route.technician}"
    times, spots = [start], [path[0]]
    for stop, here, there in zip(route.stops, path, path[1:], strict=False):
        reached = stop.depart + (stop.travel or 0.0)
        times += [round(stop.depart, 2), round(reached, 2)]
        spots += [here, there]
        states: list[State] = [(times[-2], INK, f"{who} → {stop.zone}"), (times[-1], None, "")]
        shape = "line" if stop.call else "dashes"
        scene.mark(label.word("trips"), shape, [here, there], states, size=2, view=view)
    always = [(None, INK, who)]
    scene.mark(label.word("technicians"), "square", spots, always, size=9, view=view, times=times)
