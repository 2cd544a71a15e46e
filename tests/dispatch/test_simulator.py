"""The simulator with a user's own policy."""

import pytest
from pytest import approx

import ttp
from tests.support import case


class Answer:
    def __init__(self, decide):
        self.decide = decide


def to_the_first(view):
    first = view.instance.technicians[0].id
    return {first: [*view.routes[first], *view.new]}


def test_a_view_holds_no_future_call():
    views = []
    ttp.simulate(case("small-future"), Answer(lambda v: views.append(v) or to_the_first(v)))
    assert len(views) == 6
    assert all(call.time <= view.now for view in views for call in view.instance.calls)


@pytest.mark.parametrize(
    ("decide", "message"),
    [
        (lambda v: None, "must return a dict"),
        (lambda v: {}, "is on no route"),
        (lambda v: {"T9": []}, "unknown technician 'T9'"),
        (lambda v: {"T1": ["c1"]}, "list of calls and Idle"),
        (lambda v: {"T1": v.new, "T2": v.new}, "planned 2 times"),
        (lambda v: {"T1": [*v.new, ttp.Idle("Mars")]}, "unknown zone 'Mars'"),
        (lambda v: {"T1": case("small-future").calls}, "not yet made"),
    ],
)
def test_a_broken_rule_is_named(decide, message):
    with pytest.raises(ttp.PolicyError, match=f"policy Answer, at minute 420: .*{message}"):
        ttp.simulate(case("small-future"), Answer(decide))


def test_a_route_past_the_end_is_refused():
    with pytest.raises(ttp.PolicyError, match="T1's route runs past end"):
        ttp.simulate(case("small-deferral"), Answer(to_the_first))


@pytest.mark.parametrize("policy", ["ttp-dgc", Answer, object()])
def test_what_is_not_a_policy(policy):
    with pytest.raises(ttp.InputError, match="policy"):
        ttp.simulate(case("small-plain"), policy)


def test_a_real_service_time_is_learnt_only_when_the_job_ends():
    instance = case("figure-5-1-equal")
    instance = instance.replace(
        calls=[dict(instance.calls[0]), dict(instance.calls[1]) | {"time": 20}]
    )
    views = []
    policy = Answer(lambda v: views.append(v) or to_the_first(v))
    plan = ttp.simulate(instance, policy, service={"C": 50})
    # C is reached at 15 and expected to end at 25. It really ends at 65, and D is 4 minutes on.
    # Each time that it is overdue, it is thought to last half as long again, and a minute.
    assert [(v.now, v.instance.technicians[0].ready) for v in views] == [
        (0, 10),
        (20, 25),
        (25, approx(31)),
        (approx(31), approx(40)),
        (approx(40), approx(53.5)),
        (approx(53.5), approx(73.75)),
        (65, 65),
    ]
    assert [stop.arrive for stop in plan.routes[0].stops] == [15, 69]


def test_reassignments_are_counted():
    def alternate(view):
        return {"T1": [], "T2": []} | {f"T{1 + view.decision % 2}": view.instance.calls}

    instance = case("figure-5-1-equal")
    late = instance.replace(calls=[instance.calls[0], dict(instance.calls[1]) | {"time": 5}])
    assert ttp.simulate(late, Answer(alternate)).reassignments == 1
