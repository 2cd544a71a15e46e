"""All the routes of a small instance, which pricing and column generation must never need."""

from itertools import permutations

from ttp.problem.cost import on_time, schedule


def every_route(instance):
    endings = [[point] for point in dict.fromkeys(instance.idle_points)] or [[]]
    lengths = range(len(instance.calls) + 1)
    orders = [order for length in lengths for order in permutations(instance.calls, length)]
    routes = []
    for technician in instance.technicians:
        routes += [schedule(instance, technician, [*o, *end]) for o in orders for end in endings]
        if instance.idle_points and instance.may_rest(technician):
            routes.append(schedule(instance, technician, []))
    return [route for route in routes if on_time(instance, route)]
