"""OR-Tools' guided local search on our objective, from a cheapest-insertion plan."""

import math
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from ttp import Instance, Plan
from ttp.fast.grain import tick
from ttp.fast.kernels.columns import FIRST, LENGTH
from ttp.fast.local_search import local_search
from ttp.fast.packed import PackedInstance
from ttp.problem.cost import make_plan, on_time, schedule

SCALE = 100  # OR-Tools wants whole costs; ours have two decimals
FOR_EVER = 10**6  # minutes


def _add_breaks(
    instance: Instance, model: Any, manager: Any, travel: np.ndarray, minute: Callable[[float], int]
) -> None:
    """A job ends before its technician's break, or the trip to it starts after.

    OR-Tools' own breaks may fall on the road, which ours may not.
    """
    solver = model.solver()
    pauses = [[*pairwise(instance.hours(technician))] for technician in instance.technicians]
    if not any(pauses):
        return
    if any(len(own) != 1 or own[0][0].since > instance.start for own in pauses):
        raise ValueError("the peer takes one break for everybody, or none, and no late start")
    # Vehicle -1, which stands for deferral, has an empty break.
    stops = [0, *(minute(own[0][0].until) for own in pauses)]
    resumes = [0, *(minute(own[0][1].since) for own in pauses)]
    nodes = [manager.IndexToNode(index) for index in range(model.Size())]
    before = [
        solver.IntVar(0, model.Size() + len(pauses)) for _ in range(model.Size() + len(pauses))
    ]
    solver.Add(
        solver.InversePermutationConstraint(
            [
                *(model.NextVar(i) for i in range(model.Size())),
                *(solver.IntConst(model.Start(k)) for k in range(len(pauses))),
            ],
            before,
        )
    )
    for j, call in enumerate(instance.calls):
        node = manager.NodeToIndex(j)
        who = (model.VehicleVar(node) + 1).Var()
        trips = [round(travel[i, j]) for i in nodes] + [0] * len(pauses)
        trip = solver.Element(trips, before[node])
        for key in ("opens", "due"):
            arrive = model.GetDimensionOrDie(key).CumulVar(node)
            early = solver.IsLessOrEqualVar(
                arrive + round(call.service), solver.Element(stops, who)
            )
            late = solver.IsGreaterOrEqualVar(arrive - trip, solver.Element(resumes, who))
            solver.Add(early + late + (1 - model.ActiveVar(node)) >= 1)


def or_tools(instance: Instance, seconds: float) -> Plan:
    """Solve a backlog in whole minutes, and cost the routes with our own checker."""
    problem, weights = PackedInstance(instance), instance.weights
    s, n, fleet = problem.arrays, len(instance.calls), len(instance.technicians)
    if instance.idle_points or tick(s) % 1:
        raise ValueError("the peer takes whole minutes, and no idle points")
    zone = np.append(s.calls["zone"], s.technicians["zone"])
    travel = np.pad(s.travel[np.ix_(zone, zone)], (0, 1))  # the last node is a free end
    busy = np.concatenate([s.calls["service"], s.technicians["ready"] - instance.start, [0]])
    manager = pywrapcp.RoutingIndexManager(
        len(travel), fleet, list(range(n, n + fleet)), [n + fleet] * fleet
    )
    model = pywrapcp.RoutingModel(manager)

    def matrix(values: np.ndarray) -> int:
        return model.RegisterTransitMatrix(np.rint(values).astype(int).tolist())

    def minute(time: float) -> int:
        return round(min(max(time - instance.start, 0), FOR_EVER))

    model.SetArcCostEvaluatorOfAllVehicles(matrix(SCALE * weights.travel * travel))
    # α for each minute after the call opens, and 1 - α more for each after it is due.
    clock = matrix(travel + busy[:, None])
    may_wait = FOR_EVER * bool(instance.may_defer or (s.calls["opens"] > instance.start).any())
    for key, price in (("opens", weights.waiting), ("due", 1 - weights.waiting)):
        model.AddDimension(clock, may_wait, FOR_EVER, True, key)
        time = model.GetDimensionOrDie(key)
        for j, call in enumerate(s.calls):
            node = manager.NodeToIndex(j)
            time.CumulVar(node).SetRange(minute(call["opens"]), minute(call["latest"]))
            if math.isfinite(call[key]):
                dear = round(SCALE * price * call["priority"])
                time.SetCumulVarSoftUpperBound(node, minute(call[key]), dear)
        for k, technician in enumerate(instance.technicians):
            spans = instance.hours(technician)
            time.CumulVar(model.End(k)).SetMax(minute(spans[-1].until))
    _add_breaks(instance, model, manager, travel, minute)
    for j, call in enumerate(instance.calls):
        node = manager.NodeToIndex(j)
        able = [
            k for k, technician in enumerate(instance.technicians) if technician.can_serve(call)
        ]
        model.VehicleVar(node).SetValues([-1, *able])
        if instance.may_defer:
            model.AddDisjunction([node], round(SCALE * weights.deferral * call.priority))

    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    model.CloseModelWithParameters(search)
    inserted = local_search(problem, 0, np.random.default_rng(0))[0]
    start = [[manager.NodeToIndex(int(j)) for j in r[FIRST : FIRST + r[LENGTH]]] for r in inserted]
    found = model.SolveFromAssignmentWithParameters(
        model.ReadAssignmentFromRoutes(start, True), search
    )

    routes = []
    for k, technician in enumerate(instance.technicians):
        calls, at = [], found.Value(model.NextVar(model.Start(k)))
        while not model.IsEnd(at):
            calls.append(instance.calls[manager.IndexToNode(at)])
            at = found.Value(model.NextVar(at))
        routes.append(schedule(instance, technician, calls))
    plan = make_plan(instance, routes, static=True)
    if not all(on_time(instance, route) for route in routes):
        raise RuntimeError("OR-Tools breaks a rule")
    if not math.isclose(plan.cost, found.ObjectiveValue() / SCALE):
        raise RuntimeError(f"OR-Tools has another objective: {found.ObjectiveValue()}, {plan.cost}")
    return plan
