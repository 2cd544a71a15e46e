"""One round of column generation, on a case small enough for pencil and paper."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from ttp.problem.cost import route_cost, schedule
from ttp.problem.instance import Instance
from ttp.problem.plan import Route
from ttp.study.examples import describe

_MINUTES_ALONG = {"T1": 0, "A": 2, "C": 8, "B": 10, "T2": 16}
_SERVICE = {"A": 10, "B": 4, "C": 6}


class RouteLabel(NamedTuple):
    """The first part of a route, with all that matters for the rest of it."""

    calls: tuple[str, ...]
    free: float  # when the last service ends
    reduced_cost: float

    def dominates(self, other: "RouteLabel") -> bool:
        """Whether every way to go on from the other label is open to this one, and no dearer."""
        return (
            self.calls[-1:] == other.calls[-1:]
            and self.free <= other.free
            and self.reduced_cost <= other.reduced_cost
            and set(self.calls) <= set(other.calls)
        )


def one_road() -> Instance:
    """Two technicians at the ends of a road, and three calls along it, with α = φ = 1."""
    places = _MINUTES_ALONG.values()
    return Instance.from_dict(
        {
            "start": 0,
            "weights": {"waiting": 1, "travel": 1},
            "zones": [{"name": name} for name in _MINUTES_ALONG],
            "travel": [[abs(here - there) for there in places] for here in places],
            "technicians": [{"id": name, "zone": name} for name in ("T1", "T2")],
            "calls": [
                {"id": name, "zone": name, "time": 0, "service": minutes}
                for name, minutes in _SERVICE.items()
            ],
        }
    )


def travel_table(instance: Instance) -> pd.DataFrame:
    """t_ij, with a row for each origin."""
    names = list(instance.zone_index)
    return pd.DataFrame(instance.travel, names, names).convert_dtypes()


def route_of(instance: Instance, technician: str, *calls: str) -> Route:
    """The timed route of a technician through some calls, all given by their ids."""
    technicians = {each.id: each for each in instance.technicians}
    by_id = {call.id: call for call in instance.calls}
    return schedule(instance, technicians[technician], [by_id[call] for call in calls])


def master_table(instance: Instance, routes: Sequence[Route]) -> pd.DataFrame:
    """The master's matrix: a column for each route, with C_r above the rows (3.15) and (3.16)."""
    columns = {}
    for route in routes:
        served = {stop.call for stop in route.stops}
        columns[describe(route)] = {
            "cost": route_cost(instance, route),
            **{f"route of {t.id}": int(t.id == route.technician) for t in instance.technicians},
            **{f"serves {call.id}": int(call.id in served) for call in instance.calls},
        }
    return pd.DataFrame(columns).convert_dtypes()


def grow_labels(
    instance: Instance, technician: str, pi: float, gamma: Mapping[str, float]
) -> dict[RouteLabel, bool]:
    """Pricing by labelling, without idle points or limits: each label made, and if it was kept."""

    def label_of(calls: tuple[str, ...]) -> RouteLabel:
        route = route_of(instance, technician, *calls)
        earned = pi + sum(gamma[call] for call in calls)
        free = max((stop.finish or 0.0 for stop in route.stops), default=instance.start)
        return RouteLabel(calls, free, route_cost(instance, route) - earned)

    waiting = [label_of(())]
    made: dict[RouteLabel, bool] = {}
    while waiting:
        label = min(waiting, key=lambda label: label.free)
        waiting.remove(label)
        made[label] = not any(earlier.dominates(label) for earlier in made)
        if made[label]:
            waiting += [label_of((*label.calls, c)) for c in gamma if c not in label.calls]
    return made
