"""Gains split into causes, on shifts small enough to work out on paper."""

from pytest import approx

import ttp
from ttp.problem.cost import make_plan, schedule
from ttp.study import causes
from ttp.study.runner import Study

MINUTES = {"West": 0, "Centre-west": 10, "Centre-east": 20, "East": 30}
ROAD = ttp.Instance.from_dict(
    {
        "start": 0,
        "zones": [{"name": name} for name in MINUTES],
        "travel": [[max(abs(a - b), 5) for b in MINUTES.values()] for a in MINUTES.values()],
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


def driven(instance, *routes):
    """A plan from each technician's stops: the ids of calls, and the names of idle points."""
    calls = {call.id: call for call in instance.calls}
    timed = [
        schedule(instance, technician, [calls.get(stop, stop) for stop in stops])
        for technician, stops in zip(instance.technicians, routes, strict=True)
    ]
    return make_plan(instance, timed, static=False)


def with_costs(costs, instances=None):
    """A study whose plans have these costs, by policy."""
    count = len(next(iter(costs.values())))
    instances = instances or {str(n): ROAD for n in range(count)}
    plan = driven(ROAD, "AB", "CN")
    plans = {
        (name, policy): plan.model_copy(update={"cost": cost})
        for policy, values in costs.items()
        for name, cost in zip(instances, values, strict=True)
    }
    return Study(instances, plans)


def test_only_trips_that_start_after_the_last_call_are_last_trips():
    calls = [ROAD.calls[0], dict(ROAD.calls[3]) | {"time": 50}]
    shift = ROAD.replace(calls=calls)
    # T1 leaves for East at 105 (30 min). T2 leaves for West at 10, while a call could still come.
    plan = driven(shift, ["A", "East"], ["West", "N", "Centre-east"])
    assert causes.last_trips(shift, plan) == 30 + 10
    assert causes.last_trips(shift, driven(shift, ["A", "N"], ["West"])) == 0
    study = Study({"s": shift}, {("s", "p"): plan})
    assert causes.net_costs(study, "p") == approx([plan.cost - 0.25 * 40])
