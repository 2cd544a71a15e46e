"""One step of dynamic column generation, on a case small enough to check on paper."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import permutations

import pandas as pd

from ttp.problem.cost import route_cost, schedule
from ttp.problem.instance import Call, Instance, Weights
from ttp.problem.plan import Route
from ttp.study.examples import describe

_ROAD = {"West": 0, "Centre-west": 10, "Centre-east": 20, "East": 30}  # minutes from the west end
_INSIDE_A_ZONE = 5


def road_example(weights: Weights) -> Instance:
    """Four zones on a road, with a technician at each end who is free at minute 10.

    Calls A, B and C wait at the start, and N is made at minute 5. The numbers are chosen so that
    appending, inserting and DCG give three different plans under the thesis's weights.
    """
    trips = [[max(abs(a - b), _INSIDE_A_ZONE) for b in _ROAD.values()] for a in _ROAD.values()]
    return Instance.from_dict(
        {
            "start": 0,
            "weights": dict(weights),
            "zones": [{"name": name} for name in _ROAD],
            "travel": trips,
            "technicians": [
                {"id": "T1", "zone": "West", "ready": 10},
                {"id": "T2", "zone": "East", "ready": 10},
            ],
            "calls": [
                {"id": "A", "zone": "West", "time": 0, "service": 90},
                {"id": "B", "zone": "Centre-west", "time": 0, "service": 60},
                {"id": "C", "zone": "Centre-east", "time": 0, "service": 40},
                {"id": "N", "zone": "East", "time": 5, "service": 40},
            ],
        }
    )


def calls_and_trips(instance: Instance) -> pd.DataFrame:
    """A row for each call: its zone and times, and the trip from there to each zone."""
    index = instance.zone_index
    rows = [
        {"call": call.id, "zone": call.zone, "made at": call.time, "service": call.service}
        | {f"to {zone}": instance.travel[index[call.zone]][z] for zone, z in index.items()}
        for call in instance.calls
    ]
    return pd.DataFrame(rows).set_index("call").convert_dtypes()


def every_route(instance: Instance) -> list[Route]:
    """Every order of every subset of the calls, for each technician. Only for a few calls."""
    return [
        schedule(instance, technician, calls)
        for technician in instance.technicians
        for length in range(len(instance.calls) + 1)
        for calls in permutations(instance.calls, length)
    ]


def with_call(instance: Instance, route: Route, new: Call) -> Route:
    """The route with one more call, at the place where the route then costs least."""
    technician = next(t for t in instance.technicians if t.id == route.technician)
    by_id = {call.id: call for call in instance.calls}
    calls = [by_id[stop.call] for stop in route.stops if stop.call]
    orders = ([*calls[:k], new, *calls[k:]] for k in range(len(calls) + 1))
    routes = (schedule(instance, technician, order) for order in orders)
    return min(routes, key=lambda longer: route_cost(instance, longer))


def column_table(instance: Instance, routes: Iterable[Route]) -> pd.DataFrame:
    """A row for each route: its calls, its minutes of waiting and of travel, and its cost."""
    rows = [
        {
            "column": describe(route),
            "waiting": sum(stop.waiting or 0.0 for stop in route.stops),
            "travel": sum(stop.travel or 0.0 for stop in route.stops),
            "cost": route_cost(instance, route),
        }
        for route in routes
    ]
    return pd.DataFrame(rows)


def plan_table(instance: Instance, plans: Mapping[str, Sequence[Route]]) -> pd.DataFrame:
    """A row for each named plan: its routes, and their totals."""
    rows = {}
    for name, routes in plans.items():
        columns = column_table(instance, routes).sort_values("column").set_index("column")
        rows[name] = {"routes": ", ".join(columns.index), **columns.sum()}
    return pd.DataFrame.from_dict(rows, orient="index")


def pool_table(steps: Sequence[tuple[float, int, int]]) -> pd.DataFrame:
    """``DCG.steps``, by the time of each new call."""
    table = pd.DataFrame(steps, columns=["call made at", "columns kept", "columns made"])
    return table.set_index("call made at")
