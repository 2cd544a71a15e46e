"""``relocate`` moves only where the move earns its cost, and knows only the past."""

import numpy as np
import pytest
from pytest import approx

import ttp
from tests.dispatch.road import line, visited
from tests.support import independent_faults
from ttp.demand import shifts
from ttp.demand.assumptions import preset
from ttp.fast.policies import relocation
from ttp.problem.errors import InputError
from ttp.study import steady
from ttp.study.statistics import percent_change
from ttp.study.steady import steady_days

RARE = [{"from": 0, "to": 1000, "calls": 2}]


def road(phi, calls=(("C", 500, 10),), forecast=RARE, **more):
    return line(calls, weights={"waiting": 0.5, "travel": phi}, forecast=forecast, **more)


def moves(instance, k=0):
    stops = ttp.simulate(instance, "relocate").routes[k].stops
    return [(stop.idle, stop.depart) for stop in stops if stop.idle]


def test_a_move_is_made_only_while_it_earns_its_cost():
    # From A to C cuts the next trip from 20 to 2: it gains 18·(0.5 + φ) − 20·φ, less
    # 0.5·0.6·0.002·20²/2 = 0.12 for the calls on the way. Half way, it gains 10·0.5 − 0.03.
    assert visited(ttp.simulate(road(0), "relocate")) == [("C", 20), ("c0", 502)]
    assert moves(road(1.9)) == [("C", 0)]
    assert moves(road(2.0)) == [("B", 0)]
    to_the_side = road(0).replace(travel=[[2, 10, 20], [10, 2, 19], [20, 19, 2]])
    assert moves(to_the_side.replace(weights={"waiting": 0.5, "travel": 4.3})) == [("C", 0)]
    assert moves(to_the_side.replace(weights={"waiting": 0.5, "travel": 4.5})) == []


def test_nobody_moves_without_a_forecast_or_a_past_or_after_the_last_call_is_expected():
    assert moves(road(0, forecast=[])) == []
    assert moves(road(0, zones=[{"name": name} for name in "ABC"])) == []
    job = [("A", 0, 100)]
    assert moves(road(0, job)) == [("C", 102)]
    assert moves(road(0, job, forecast=[{"from": 0, "to": 100, "calls": 2}])) == []


def test_a_neighbour_fills_the_gap_that_a_call_leaves():
    assert moves(road(1, technicians="CA", calls=[("C", 500, 100)]), 1)[0][1] == 0
    dear = road(3, technicians="CA", calls=[("C", 100, 400)])
    assert [depart for _, depart in moves(dear, 1)] == [100]


def test_the_mean_trip_by_hand():
    city = relocation.city_of(road(0).minutes, np.array([0.0, 0.0, 7.0]), 0.5, 0)
    zones = np.array([0, 1])
    # The colleague in B is 10 minutes from C, and 3 more for the 30 that remain of their job.
    found = relocation.mean_trips(city, np.arange(3), zones, np.array([5.0, 35.0]), 0)
    assert found == approx([0.55 * 13 + 0.45 * 20, 10, 2])


def test_it_saves_on_quiet_days_and_keeps_the_rules():
    runs = [steady_days(preset("full", seed=5, phi=0), 0.3, 150, run) for run in range(5)]
    moving, staying = ([ttp.simulate(r, name) for r in runs] for name in ("relocate", "reoptimise"))
    assert percent_change([p.cost for p in moving], [p.cost for p in staying]).high < 0
    assert independent_faults(runs[0], moving[0], dynamic=True) == []


def test_no_trip_depends_on_a_later_call():
    days = steady_days(preset("full", seed=5, phi=0), 0.3, 60)
    cut = days.calls[30].time
    far = days.zones[0].name
    other = days.replace(calls=[c if c.time < cut else dict(c) | {"zone": far} for c in days.calls])
    one, two = (
        [stop for route in plan.routes for stop in route.stops if stop.depart < cut]
        for plan in (ttp.simulate(days, "relocate"), ttp.simulate(other, "relocate"))
    )
    assert one == two and sum(bool(stop.idle) for stop in one) > 10


def test_steady_days_learn_the_demand_from_earlier_days_only(monkeypatch):
    assumed = preset("full")
    usual = steady_days(assumed, 0.3, 50)
    past, now = shifts.history(assumed)
    shares = 100 * past["zone"].value_counts(normalize=True)
    assert {zone.name: zone.demand for zone in usual.zones if zone.demand} == approx(dict(shares))

    year = steady.synthetic_year(assumed).copy()
    year.loc[year["time"] >= now, "zone"] = usual.zones[0].name
    for module in (steady, shifts):
        monkeypatch.setattr(module, "synthetic_year", lambda _: year)
    moved = steady_days(assumed, 0.3, 50)
    assert {call.zone for call in moved.calls} == {usual.zones[0].name}
    assert (moved.zones, moved.technicians) == (usual.zones, usual.technicians)


def test_steady_days_have_the_load_that_was_asked_for():
    days = steady_days(preset("full", fleet=10), 0.4, 4000)
    open_minutes = days.day * len(days.forecast)
    assert sum(call.service for call in days.calls) / (10 * open_minutes) == approx(0.4, rel=0.05)
    assert sum(span.calls for span in days.forecast) == approx(len(days.calls), rel=0.05)
    with pytest.raises(InputError, match="load"):
        steady_days(preset("full"), 0, 100)
