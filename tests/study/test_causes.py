"""Gains split into causes, on shifts small enough to work out on paper."""

import numpy as np
from pytest import approx

import ttp
from ttp.demand.assumptions import preset
from ttp.problem.cost import make_plan, schedule
from ttp.study import causes, claims, robustness, size
from ttp.study.runner import Study
from ttp.study.trial import STATIC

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


def test_a_fixed_gap_has_a_trend_only_in_percent():
    shifts = {str(n): ROAD.replace(calls=ROAD.calls[:n]) for n in (1, 2, 3, 4)}
    base = np.array([100, 120, 140, 160])
    study = with_costs({"a": base + 10, "b": base, "c": 1.1 * base}, shifts)
    assert size.trend(study, "a", "b") == (0, 0, 0)
    assert size.trend(study, "a", "b", percent=True).sign == -1
    assert size.trend(study, "c", "b").change == approx(20)  # 2 for each node


def test_routes_that_only_change_hands_are_no_less_even():
    even = driven(ROAD, "A", "BCN")
    swapped = driven(ROAD, "BCN", "A")
    plain = Study(dict.fromkeys("xy", ROAD), {(name, STATIC): even for name in "xy"})
    dearer = Study(claims.without_points(plain.instances, 4), dict.fromkeys(plain.plans, swapped))
    spread, _ = claims.weight_claims(plain, dearer)
    assert spread.verdict == "no difference seen" and "0 plans of 2" in spread.measure
    assert {claim.verdict for claim in claims.weight_claims(dearer, plain)} == {
        "not tested by these weights"
    }


def test_each_variant_runs_other_shifts():
    seen = []

    def run(instances, policies, service=None):
        seen.append((instances, service))
        return with_costs({policy: [1] * len(instances) for policy in policies}, instances)

    table = robustness.across_variants(run, preset("quick"), ["a", "b"], 2)
    assert len(table) == len(seen) == 9 and all(seen.count(each) == 1 for each in seen)
    table = robustness.across_variants(run, preset("quick", max_wait=600), ["a", "b"], 2)
    assert "uncertain service" not in set(table["variant"])
    robustness.across_fleets(run, preset("quick"), ["a", "b"], None, fleets=[2], speeds=[0.4])
    shift = next(iter(seen[-1][0].values()))
    assert (len(seen[-1][0]), len(shift.technicians), shift.coverage_radius) == (4, 10, 15)
