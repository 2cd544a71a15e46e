"""The cost, on cases small enough for paper."""

from pytest import approx

from tests.support import case
from ttp.problem.cost import make_plan, schedule
from ttp.problem.coverage import block_coverage, block_demand


def test_lateness_waiting_and_travel():
    instance = case("figure-5-1-waiting")
    c, d = instance.calls
    instance = instance.replace(calls=[dict(c) | {"time": -60}, dict(d) | {"due": 20}])
    plan = make_plan(
        instance, [schedule(instance, instance.technicians[0], instance.calls)], static=True
    )
    # Ready at 10, at C by 15 (counted from the start, not from -60), at D by 29: 9 past its due.
    assert (plan.lateness, plan.waiting, plan.travel) == (9, 15 + 20, 5 + 4)
    assert plan.cost == 9 + 35 + 0.5 * 9
    assert list(plan.to_frame()["arrive"]) == [15, 29]


def test_a_block_counts_an_arrival_on_its_edge_but_not_a_departure():
    instance = case("figure-5-1-equal").replace(
        time_space={"block": 5, "blocks": 7}, coverage_radius=0
    )
    route = schedule(instance, instance.technicians[0], instance.calls[:1])  # at C from 15 to 25
    assert list(block_coverage(instance, [route])[2]) == [0, 0, 0, 1, 1, 0, 0]


def test_demand_follows_the_forecast_through_the_blocks():
    instance = case("small-idle").replace(time_space={"block": 30, "blocks": 3})
    assert list(block_demand(instance)[1]) == approx([11, 11, 11])
    instance = instance.replace(forecast=[{"from": 435, "to": 480, "calls": 9}])
    assert list(block_demand(instance)[1]) == approx([11, 22, 0])
    assert list(block_demand(instance, origin=450)[1]) == approx([33, 0, 0])
