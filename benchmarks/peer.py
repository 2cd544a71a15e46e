"""OR-Tools' guided local search on our objective, from a cheapest-insertion plan."""

import math

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from ttp import Instance, Plan
from ttp.fast.grain import tick
from ttp.fast.kernels.columns import FIRST, LENGTH
from ttp.fast.local_search import local_search
from ttp.fast.packed import PackedInstance
from ttp.problem.cost import make_plan, schedule

SCALE = 100  # OR-Tools wants whole costs; ours have two decimals


def or_tools(instance: Instance, seconds: float) -> Plan:
    """Solve a backlog in whole minutes, and cost the routes with our own checker."""
    problem, weights = PackedInstance(instance), instance.weights
    s, n, fleet = problem.arrays, len(instance.calls), len(instance.technicians)
    if instance.idle_points or instance.may_defer or tick(s) % 1:
        raise ValueError("the peer takes whole minutes, and no idle points, end or max_wait")
    zone = np.append(s.calls["zone"], s.technicians["zone"])
    travel = np.pad(s.travel[np.ix_(zone, zone)], (0, 1))  # the last node is a free end
    busy = np.concatenate([s.calls["service"], s.technicians["ready"] - instance.start, [0]])
    manager = pywrapcp.RoutingIndexManager(
        len(travel), fleet, list(range(n, n + fleet)), [n + fleet] * fleet
    )
    model = pywrapcp.RoutingModel(manager)

    def matrix(values: np.ndarray) -> int:
        return model.RegisterTransitMatrix(np.rint(values).astype(int).tolist())

    model.SetArcCostEvaluatorOfAllVehicles(matrix(SCALE * weights.travel * travel))
    # α for each minute after the call is known, and 1 - α more for each after it is due.
    clock = matrix(travel + busy[:, None])
    for key, price in (("opens", weights.waiting), ("due", 1 - weights.waiting)):
        model.AddDimension(clock, 0, 10**6, True, key)
        for j, since in enumerate(s.calls[key] - instance.start):
            if math.isfinite(since):
                bound = manager.NodeToIndex(j), round(since), round(SCALE * price)
                model.GetDimensionOrDie(key).SetCumulVarSoftUpperBound(*bound)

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
    if not math.isclose(plan.cost, found.ObjectiveValue() / SCALE):
        raise RuntimeError(f"OR-Tools has another objective: {found.ObjectiveValue()}, {plan.cost}")
    return plan
