"""The cost, on cases small enough for paper."""

import math

from pytest import approx

from tests.support import case
from ttp.problem.calendar import Calendar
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
    assert list(plan.to_frame()["cost"]) == [15 + 0.5 * 5, 9 + 20 + 0.5 * 4]


def test_stops_are_costed_at_the_prices_of_their_plan():
    instance = case("figure-5-1-waiting")
    route = schedule(instance, instance.technicians[0], instance.calls)
    plan = make_plan(instance.replace(weights={"waiting": 0, "travel": 2}), [route], static=True)
    assert [stop.cost for stop in plan.routes[0].stops] == [10, 8] and plan.cost == 18


def test_the_calendar_keeps_each_morning_in_its_own_day():
    calendar = Calendar(start=420.1, day=0.7)
    assert [calendar.date(calendar.morning(date)) for date in range(999)] == list(range(999))
    assert calendar.date(calendar.closing(3)) == 4 and calendar.date(0) == 0
    assert Calendar(420, 720).time_of_day(1200) == 480
    assert (Calendar(420).date(1e6), Calendar(420).closing(0)) == (0, math.inf)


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
