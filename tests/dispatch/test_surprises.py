"""Days that do not go to plan: each rule on paper, all of them at random, and what stays hidden."""

import math

import pytest
from pytest import approx

import ttp
from tests.dispatch.road import line, visited
from tests.dispatch.test_rules import over_days
from tests.dispatch.test_simulator import Answer, to_the_first
from tests.random_shifts import MIXES, SURPRISES, random_shift, with_surprises
from tests.support import case, independent_faults
from ttp.dispatch.durations import Durations
from ttp.policies import POLICIES
from ttp.study.trial import STATIC, Trial, ceiling


class Cheapest:
    """A student's first policy, which knows of no surprise."""

    def decide(self, view):
        routes = {name: list(visits) for name, visits in view.routes.items()}
        for call in view.new:
            added = {k: view.cost(k, [*r, call]) - view.cost(k, r) for k, r in routes.items()}
            if added[best := min(added, key=added.get)] < math.inf:
                routes[best].append(call)
        return routes


class SolveAgain:
    def decide(self, view):
        calls = {call.id: call for call in view.instance.calls}
        routes = ttp.solve(view.instance.replace(idle_points=(), time_space=None)).routes
        return {route.technician: [calls[stop.call] for stop in route.stops] for route in routes}


class Watched:
    """A policy, with all that it was shown and its answers."""

    def __init__(self, policy):
        self.policy = policy()
        self.when_free = getattr(policy, "when_free", False)
        self.seen = []

    def decide(self, view):
        answer = self.policy.decide(view)
        driven = {who: list(stops) for who, stops in view.driven.items()}
        shown = (view.instance, view.roster, view.timetable.rules, view.new, view.routes, driven)
        self.seen.append((view.now, shown, answer))
        return answer


EVERY = POLICIES | {"cheapest": Cheapest}


def unruly(seed):
    """One shift or several days, with a mix of the older rules and all the surprises."""
    rules = MIXES[-1] if seed < 2 else MIXES[seed % len(MIXES)]
    shift = random_shift(seed, 7, 2 + seed % 2, later=0.6, rules=rules)
    return with_surprises(over_days(shift) if seed % 2 else shift, seed)


@pytest.mark.parametrize("policy", EVERY)
def test_every_policy_keeps_the_rules_and_never_beats_hindsight(policy):
    for seed in range(10):
        instance = unruly(seed)
        plan = ttp.simulate(instance, EVERY[policy]())
        assert independent_faults(instance, plan, dynamic=True) == []
        if not instance.day:
            assert plan.cost >= ttp.solve(ceiling(instance)).lower_bound - 1e-4


def test_a_students_policy_can_solve_what_it_sees():
    for instance in map(unruly, range(2)):
        assert (
            independent_faults(instance, ttp.simulate(instance, SolveAgain()), dynamic=True) == []
        )


def altered(instance, plan):
    """Copies with one hidden key changed, each with the first moment at which that can show."""

    def changed(kind, k, **keys):
        items = [dict(item) for item in getattr(instance, kind)]
        items[k] |= keys
        return instance.replace(**{kind: items})

    stops = {stop.call: stop for route in plan.routes for stop in route.stops}
    j, call = max(enumerate(instance.calls), key=lambda c: (c[1].id in stops, c[1].service))
    if stop := stops.get(call.id):
        closing = instance.calendar.closing(instance.calendar.date(stop.depart))
        longer = stop.finish - stop.arrive + 70
        yield changed("calls", j, actual=longer), min(stop.finish, closing)
    moment = call.time + 25
    yield changed("calls", j, cancelled=moment), min(moment, call.cancelled or math.inf)
    absent = instance.technicians[0].absent
    yield changed("technicians", 0, absent=[[160, 900]]), min([160, *(a for a, _ in absent)])


@pytest.mark.parametrize("policy", EVERY)
def test_a_hidden_key_alters_nothing_before_it_is_learnt(policy):
    compared = differed = 0
    for seed in range(4):
        usual = Watched(EVERY[policy])
        for instance, learnt in altered(unruly(seed), ttp.simulate(unruly(seed), usual)):
            ttp.simulate(instance, other := Watched(EVERY[policy]))
            before = [[step for step in run.seen if step[0] < learnt] for run in (usual, other)]
            assert before[0] == before[1]
            compared += len(before[0])
            differed += usual.seen != other.seen
    assert compared > 30 and differed > 5


def test_no_view_holds_a_hidden_key():
    ttp.simulate(unruly(1), watched := Watched(Cheapest))
    for _, (shift, roster, rules, *_), _ in watched.seen:
        assert shift.surprises == [] and roster.surprises == rules.surprises == ["traffic", "lunch"]


def test_a_trip_changes_speed_at_a_border_and_traffic_repeats():
    rush = [{"from": 10, "to": 30, "factor": 4}]
    plan = ttp.simulate(line([("C", 0, 5), ("C", 100, 5)], traffic=rush, day=100), "insertion")
    # Ten minutes at full speed, five in the twenty of the rush, and the last five after it.
    assert visited(plan) == [("c0", 35), ("c1", 135)] and plan.travel == 70


def test_lunch_waits_for_the_job_to_end():
    eater = [("A", {"lunch": {"from": 30, "minutes": 45}})]
    busy = ttp.simulate(line([("A", 0, 50), ("A", 40, 5)], eater), "ttp-greedy")
    idle = ttp.simulate(line([("A", 0, 5), ("A", 40, 5)], eater), "ttp-greedy")
    assert (visited(busy)[1], visited(idle)[1]) == (("c1", 52 + 45 + 2), ("c1", 75 + 2))


def test_overtime_is_paid_for_and_worked_in_the_night():
    instance = line([("C", 0, 50, {"actual": 130}), ("B", 60, 5)], day=100, weights={"overtime": 3})
    plan = ttp.simulate(instance, "reoptimise")
    assert visited(plan) == [("c0", 20), ("c1", 110)] and plan.overtime == 50
    assert plan.cost == 0.5 * (20 + 50) + 0.25 * 30 + 3 * 50 == plan.to_frame()["cost"].sum()


def test_a_cancelled_call_costs_its_wait_unless_somebody_has_set_out():
    calls = [("C", 0, 50, {"cancelled": 5}), ("A", 10, 5, {"due": 30, "cancelled": 40})]
    plan = ttp.simulate(line(calls), "ttp-dcg")
    assert visited(plan) == [("c0", 20)] and plan.cancelled == ("c1",)
    assert (plan.waiting, plan.lateness) == (20 + 20, 10)


def test_the_calls_of_somebody_absent_are_new_again():
    people = [("A", {"absent": [[20, 500]]}), "C"]
    plan = ttp.simulate(line([("A", 0, 20), ("A", 15, 5)], people), Cheapest())
    assert (visited(plan, 0), visited(plan, 1)) == ([("c0", 2)], [("c1", 40)])


@pytest.mark.parametrize("policy", POLICIES)
def test_somebody_whose_job_overruns_is_not_about_to_be_free(policy):
    assert visited(ttp.simulate(case("surprises/overrun"), policy), 1) == [("urgent", 76)]


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize(("factor", "service"), [(3, 75), (0.5, 89)])
def test_a_job_goes_to_the_only_one_whom_traffic_lets_finish_it(policy, factor, service):
    people = [("B", {"hours": [[0, 100]]}), ("C", {"hours": [[100, 198]]})]
    if factor < 1:  # by the matrix, it fits nobody's day
        people = [("A", {"hours": [[0, 100]]})]
    traffic = [{"from": 0, "to": 100, "factor": factor}]
    calls = [("C", 0, service), ("A", 150, 5), ("C", 160, service)]
    instance = line(calls, people, day=200, traffic=traffic)
    plan = ttp.simulate(instance, policy)
    assert not plan.deferred and independent_faults(instance, plan, dynamic=True) == []


def test_a_job_is_expected_to_last_as_those_that_got_as_far():
    durations = Durations()
    assert durations.expect(60, 59) == 60 and durations.expect(60, 100) == 151
    for lasted in (5, 20, 30):
        durations.learn(10, lasted)
    assert durations.expect(60, 40) == approx((120 + 180 + 60) / 3)


def test_a_policy_sees_the_trips_made_but_not_how_the_last_will_end():
    views = []
    instance = line([("A", 0, 10, {"actual": 5}), ("B", 1, 30, {"actual": 99}), ("B", 20, 5)])
    ttp.simulate(instance, Answer(lambda view: views.append(view) or to_the_first(view)))
    driven = {view.now: [(s.call, s.finish) for s in view.driven["T0"]] for view in views}
    assert (driven[0], driven[7], driven[20]) == ([], [("c0", 7)], [("c0", 7), ("c1", None)])


def test_weeks_on_one_clock_limit_only_the_calls_that_wait():
    hours = [[100 * k, 100 * k + 60] for k in range(200)]
    calls = [("AB"[j % 2], 10 * j, 30) for j in range(2000)]
    instance = line(calls, [("A", {"hours": hours})], max_wait=30)
    views = []
    policy = Cheapest()
    plan = ttp.simulate(instance, Answer(lambda view: views.append(view) or policy.decide(view)))
    assert len(plan.deferred) > 1500 and len(plan.routes[0].stops) >= 200
    assert len(views[-1].instance.technicians[0].hours) < 30
    with pytest.raises(ttp.InputError, match="overloaded: at minute 0"):
        ttp.simulate(line([("A", 0, 30)] * 1501), "nearest")


@pytest.mark.parametrize("key", SURPRISES)
def test_solve_refuses_each_by_name_and_a_file_keeps_it(key):
    instance = with_surprises(case("small-plain"), 3, [key])
    with pytest.raises(ttp.InputError, match=f"^{key}: solve plans"):
        ttp.solve(instance)
    assert Trial(instance, STATIC, 0).run().cost == ttp.solve(case("small-plain")).cost
    assert ttp.Instance.from_dict(instance.to_dict()) == instance
    assert key not in str(instance.as_planned().to_dict())


@pytest.mark.parametrize(
    ("call", "technician", "traffic", "message"),
    [
        ({}, {}, [(0, 60, 1), (50, 90, 2)], r"traffic\[1\]: starts at 50, before"),
        ({}, {}, [(0, 60, 0)], r"traffic\[0\].factor: should be greater than 0"),
        ({}, {}, [(60, 60, 2)], r"traffic\[0\]: to \(60\) must be later"),
        ({"cancelled": 4}, {}, [], r"calls\[0\] \('c0'\): cancelled \(4\) is before"),
        ({"actual": -1}, {}, [], r"calls\[0\].actual \('c0'\): should be greater"),
        ({}, {"absent": [[9, 3]]}, [], r"technicians\[0\] \('T0'\): absent\[0\]: to \(3\)"),
        ({}, {"lunch": {"from": 9}}, [], r"technicians\[0\].lunch \('T0'\): the key 'minutes'"),
        ({}, {"lunch": {"form": 9, "minutes": 5}}, [], "did you mean 'from'"),
    ],
)
def test_bad_input_names_the_place(call, technician, traffic, message):
    spans = [dict(zip(("from", "to", "factor"), span, strict=True)) for span in traffic]
    with pytest.raises(ttp.InputError, match=message):
        line([("A", 5, 10, call)], [("A", technician)], traffic=spans)
