"""A user's constraint on every route, against the best plan of the routes that obey it."""

import pyomo.environ as pyo
import pytest
from pytest import approx

import ttp
from tests.models.every_route import every_route
from tests.random_shifts import random_shift
from tests.support import case, independent_faults
from ttp.models.highs import solve_model
from ttp.models.master import build_master


def two_calls(route):
    route.few = pyo.Constraint(expr=sum(route.serves.values()) <= 2)


def c0_is_t1s(route):
    route.pinned = pyo.Constraint(expr=route.serves["c0"] <= route.driver["T1"])


def c1_not_before_130(route):  # a MIP would obey this by dawdling, if it could
    route.late = pyo.Constraint(expr=route.arrival["c1"] >= 130 * route.serves["c1"])


def c0_follows_c2(route):
    route.next = pyo.Constraint(expr=route.drives["c2", "c0"] == route.serves["c0"])


def short_drive(route):
    route.short = pyo.Constraint(expr=route.travel <= 40)


def even_calls(route):
    route.pairs = pyo.Var(domain=pyo.NonNegativeIntegers)
    route.even = pyo.Constraint(expr=sum(route.serves.values()) == 2 * route.pairs)


def not_at_z0(route):
    route.elsewhere = pyo.Constraint(expr=route.ends_at["z0"] <= route.driver["T0"])


def calls(route):
    return [stop.call for stop in route.stops if stop.call]


# Each constraint again, in plain Python.
OBEYS = {
    two_calls: lambda r: len(calls(r)) <= 2,
    c0_is_t1s: lambda r: r.technician == "T1" or "c0" not in calls(r),
    c1_not_before_130: lambda r: all(s.arrive >= 130 for s in r.stops if s.call == "c1"),
    c0_follows_c2: lambda r: "c0" not in calls(r) or "c2c0" in "".join(calls(r)),
    short_drive: lambda r: sum(stop.travel for stop in r.stops) <= 40,
    even_calls: lambda r: len(calls(r)) % 2 == 0,
    not_at_z0: lambda r: r.technician == "T0" or all(stop.idle != "z0" for stop in r.stops),
}


def binding_shift(constraint):
    """The first shift that the constraint makes dearer, and its LP and optimum under it."""
    for seed in range(100):
        instance = random_shift(seed, 3, 2).replace(end=400)
        if constraint is not_at_z0:
            instance = instance.replace(idle_points=["z0", "z1"])
        routes = every_route(instance)
        allowed = list(filter(OBEYS[constraint], routes))
        free = solve_model(build_master(instance, routes, integer=True)).objective
        optimum = solve_model(build_master(instance, allowed, integer=True)).objective
        if optimum > free + 1:
            return instance, solve_model(build_master(instance, allowed)).objective, optimum
    raise AssertionError("the constraint never binds")


@pytest.mark.parametrize("constraint", OBEYS, ids=lambda constraint: constraint.__name__)
def test_both_methods_obey_and_prove_their_bound(constraint):
    instance, lp, optimum = binding_shift(constraint)
    compact = ttp.solve(instance, method="compact", constraint=constraint)
    columns = ttp.solve(instance, engine="pyomo", constraint=constraint)
    assert (compact.status, compact.objective) == ("optimal", approx(optimum, abs=1e-4))
    assert lp - 1e-4 <= columns.lower_bound <= optimum + 1e-4
    assert columns.objective == approx(optimum, abs=1e-4)
    for plan in (compact, columns):
        assert all(map(OBEYS[constraint], plan.routes))
        assert independent_faults(instance, plan) == []


@pytest.mark.parametrize("how", [{"method": "compact"}, {"engine": "pyomo"}])
def test_a_constraint_that_no_plan_obeys_is_an_error(how):
    def no_calls(route):
        route.idle = pyo.Constraint(expr=sum(route.serves.values()) == 0)

    with pytest.raises(ttp.InputError, match=r"no plan (that )?obeys it"):
        ttp.solve(case("figure-5-1-equal"), constraint=no_calls, **how)


def squared(route):
    route.square = pyo.Constraint(expr=route.travel**2 <= 4)


@pytest.mark.parametrize(
    ("constraint", "message"),
    [
        ("travel <= 60", "should be a function"),
        (lambda route: route.travel <= 60, "added no constraint"),
        (squared, "square is not linear"),
    ],
)
def test_a_faulty_constraint_is_refused(constraint, message):
    with pytest.raises(ttp.InputError, match=message):
        ttp.solve(case("figure-5-1-equal"), engine="pyomo", constraint=constraint)
